"""The decision diagram of "two terminals are joined" in a mesh whose links and nodes can fail.

The mesh is swept node by node. All that the future needs of the past is how the *frontier*, the swept nodes with links
still to come, is joined up. So the work grows with the width of the mesh, and only in proportion to its length.
"""

import math
from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import NamedTuple

from gridworth.structure.decision_diagram import FAILS, WORKS, Diagram, TooComplexError, unfold
from gridworth.structure.gates import ALWAYS, Part

MAX_FRONTIER = 11
_ORDERS_TRIED = 12

# A state has one byte for each terminal and each node of the frontier. Nodes that are joined have the same byte.
_DEAD, _START, _END, _NEW = 0, 1, 2, 255

Neighbours = Mapping[int, Mapping[int, Part]]


class _Move(NamedTuple):
    """What one layer decides: the link between two places of the state or, where they are equal, the node there."""

    first: int
    second: int
    entering: bytes  # new nodes, which first take places at the end
    kept: tuple[int, ...]  # the places of the frontier that remain afterwards
    spent: tuple[int, ...]  # the terminals that have no links to come


def connection_diagram(
    links: Neighbours, nodes: Mapping[int, Part], start: int, end: int
) -> tuple[Diagram, list[Part]]:
    """The diagram, and the part that each layer decides.

    `links[a][b]` is the part between two nodes; none joins the terminals. `nodes` holds the nodes that can fail.
    """
    moves, parts = _moves(links, nodes, start, end)
    # A link that cannot fail joins a source to its busbar. It has no layer, and follows the move before it.
    deciding = [at for at, part in enumerate(parts) if part is not ALWAYS]
    following = [moves[at + 1 : until] for at, until in pairwise([*deciding, len(moves)])]

    def step(level: int, state: bytes) -> tuple[Hashable, Hashable]:
        fails, works = _decide(state, moves[deciding[level]])
        for move in following[level]:
            fails, works = (_decide(each, move)[WORKS] if isinstance(each, bytes) else each for each in (fails, works))
        return fails, works

    return unfold(len(deciding), step, bytes([_START, _END])), [parts[at] for at in deciding]


def _decide(state: bytes, move: _Move) -> tuple[Hashable, Hashable]:
    state += move.entering
    if move.first == move.second:
        return _tidy(state[:-1] + bytes([_DEAD]), move), _tidy(state, move)
    apart = _tidy(state, move)
    low, high = sorted((state[move.first], state[move.second]))
    if low in (_DEAD, high):
        return apart, apart
    if high == _END:
        return apart, WORKS
    return apart, _tidy(state.replace(bytes([high]), bytes([low])), move)


def _tidy(state: bytes, move: _Move) -> Hashable:
    """Drop the nodes that leave the frontier, and number the groups in order so that equal states look equal."""
    names = {_DEAD: _DEAD, _START: _START, _END: _END}
    frontier = [names.setdefault(state[place], len(names)) for place in move.kept]
    for terminal in move.spent:
        if terminal not in frontier:
            return FAILS
    return bytes([_START, _END, *frontier])


def _moves(links: Neighbours, nodes: Mapping[int, Part], start: int, end: int) -> tuple[list[_Move], list[Part]]:
    inner = {
        node: [other for other in around if other not in (start, end)]
        for node, around in links.items()
        if node not in (start, end)
    }
    to_come = {node: len(around) for node, around in links.items()}
    places, entering = [start, end], b""
    moves: list[_Move] = []
    parts: list[Part] = []
    for node in _sweep_order(inner):
        behind = sorted((other for other in places if other in links[node]), key=to_come.__getitem__)
        places.append(node)
        entering += bytes([_NEW - len(entering)])
        for other in [node, *behind] if node in nodes else behind:
            if other != node:
                to_come[node] -= 1
                to_come[other] -= 1
            kept = tuple(place for place in range(2, len(places)) if to_come[places[place]])
            spent = tuple(name for name, terminal in ((_START, start), (_END, end)) if not to_come[terminal])
            moves.append(_Move(places.index(other), len(places) - 1, entering, kept, spent))
            parts.append(nodes[node] if other == node else links[node][other])
            places, entering = [start, end, *(places[place] for place in kept)], b""
    return moves, parts


def _sweep_order(around: Mapping[int, list[int]]) -> list[int]:
    """The cheapest of a few greedy sweeps, begun at the far ends of the mesh and at nodes spread over it."""
    spread = _breadth_first(around, _breadth_first(around, next(iter(around)))[-1])
    best: list[int] = []
    least = math.inf
    for first in dict.fromkeys([spread[-1], *spread[:: math.ceil(len(spread) / _ORDERS_TRIED)]]):
        order, cost = _greedy_sweep(around, first, least)
        if cost < least:
            best, least = order, cost
    if not best:
        raise TooComplexError
    return best


def _breadth_first(around: Mapping[int, list[int]], first: int) -> list[int]:
    order, seen = [first], {first}
    for node in order:
        fresh = [other for other in around[node] if other not in seen]
        seen.update(fresh)
        order += fresh
    return order


def _greedy_sweep(around: Mapping[int, list[int]], first: int, limit: float) -> tuple[list[int], float]:
    """Always take the node that widens the frontier least. The cost is infinite if the sweep is given up."""
    unswept = {node: len(others) for node, others in around.items()}  # neighbours not yet swept
    order: dict[int, None] = {}
    candidates = {first: None}
    restarts = iter(around)
    width, cost = 0, 0.0

    def widening(node: int) -> int:
        return (unswept[node] > 0) - sum(unswept[other] == 1 for other in around[node] if other in order)

    while len(order) < len(around):
        if not candidates:
            candidates[next(node for node in restarts if node not in order)] = None
        node = min(candidates, key=lambda node: (widening(node), unswept[node] - len(around[node])))
        width += widening(node)
        cost += 4.0**width
        if width > MAX_FRONTIER or cost >= limit:
            return [], math.inf
        del candidates[node]
        order[node] = None
        for other in around[node]:
            unswept[other] -= 1
            if other not in order:
                candidates[other] = None
    return list(order), cost
