"""The most power that can reach the loads, and how much of it each vertex's outage removes.

One maximum flow is found. For an outage, the vertex's flow is led round it: what cannot be is the loss. That leaves
another maximum flow, so nothing has to be undone before the next outage.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from gridworth.arrays import Floats, Ints
from gridworth.flat import starts_of
from gridworth.jit import inner, kernel
from gridworth.structure.decision_diagram import TooComplexError
from gridworth.structure.searches import NONE, ROOT, Flags
from gridworth.structure.supply_graph import Supply

MOST_STEPS = 1_500_000_000
_UNITS_PER_KW = 1e6  # floats hold whole units exactly, so a full line is never taken for an overloaded one


class _Arcs(NamedTuple):
    """Arc a ^ 1 is the reverse of arc a. Arc 2v leads through vertex v of the supply graph."""

    start: Ints
    leaving: Ints
    head: Ints
    capacity: Floats
    flow: Floats
    seen: Ints  # for each end, the last search that came there
    via: Ints
    queue: Ints
    steps: Ints  # one counter, which also numbers the searches


class Flow:
    """A maximum flow, in kW, given what each vertex can carry, can be fed by sources, and takes."""

    def __init__(self, supply: Supply, carries: Floats, fed: Floats, takes: Floats) -> None:
        size, from_root = supply.size, supply.first == ROOT
        first, second = supply.first[~from_root], supply.second[~from_root]
        # Pieces that meet only at the root get a source and a sink each, so that no search strays into another.
        pieces, piece = connected_components(coo_array((np.ones(len(first)), (first, second)), (size, size)), False)
        self._piece: Ints = piece.astype(np.int64)
        source, vertex, entries = 2 * (size + self._piece), np.arange(size), supply.second[from_root]
        sinks = np.flatnonzero(takes[1:]) + 1
        tail = np.concatenate([2 * vertex, 2 * first + 1, 2 * second + 1, source[entries], 2 * sinks + 1])
        head = np.concatenate([2 * vertex + 1, 2 * second, 2 * first, 2 * entries, source[sinks] + 1])
        limit = np.ceil(np.concatenate([carries, np.full(2 * len(first), np.inf), fed[entries]]) * _UNITS_PER_KW - 0.01)
        demand = np.floor(takes[sinks] * _UNITS_PER_KW + 0.01)
        capacity = np.column_stack([np.append(limit, demand), np.zeros(len(tail))]).ravel()
        tail, head = np.column_stack([tail, head]).ravel(), np.column_stack([head, tail]).ravel()
        ends = 2 * (size + pieces)
        scratch = (np.zeros(length, np.int64) for length in (ends, ends, ends, 1))
        self._arcs = _Arcs(
            starts_of(tail, ends), np.argsort(tail, kind="stable"), head, capacity, np.zeros(len(tail)), *scratch
        )
        delivered = _fill(self._arcs, np.unique(source[sinks]))
        self._check_effort()
        self.total = delivered / _UNITS_PER_KW
        self.unmet = float(demand.sum() - delivered) / _UNITS_PER_KW

    def short(self) -> tuple[Flags, Flags]:
        """Whether more power at each vertex's entrance, and at its exit, would reach a load that lacks some.

        The vertices at whose exit alone it would are full, and with the full sources they form a minimum cut.
        """
        arcs, size = self._arcs, len(self._piece)
        ends, room = len(arcs.seen), np.flatnonzero(arcs.flow < arcs.capacity)
        sinks = np.arange(2 * size + 1, ends, 2)
        # Backwards along the arcs with room, from one more end that leads to all the sinks.
        tail, head = np.append(arcs.head[room], np.full(len(sinks), ends)), np.append(arcs.head[room ^ 1], sinks)
        graph = coo_array((np.ones(len(tail)), (tail, head)), (ends + 1, ends + 1)).tocsr()
        reached = np.zeros(ends + 1, bool)
        reached[breadth_first_order(graph, ends, return_predecessors=False)] = True
        return reached[: 2 * size : 2], reached[1 : 2 * size : 2]

    def losses(self, vertices: Flags) -> Floats:
        """What the outage of each of these vertices removes; 0 for the others."""
        lost = np.zeros(len(vertices))
        lost[vertices] = _losses(self._arcs, np.flatnonzero(vertices))
        self._check_effort()
        return lost / _UNITS_PER_KW

    def _check_effort(self) -> None:
        if self._arcs.steps[0] > MOST_STEPS:
            raise TooComplexError("The network is too large a mesh to check every outage against its capacities.")


@inner
def _push(arcs: _Arcs, source: int, sink: int, amount: float) -> float:
    """Send up to `amount`, and return what was sent. One breadth-first search serves every way into the sink."""
    sent, before = 0.0, -1.0
    while before < sent < amount and arcs.steps[0] <= MOST_STEPS:
        before = sent
        arcs.steps[0] += 1
        search, done, count = arcs.steps[0], 0, 1
        arcs.queue[0], arcs.seen[source], arcs.via[source] = source, search, NONE
        while done < count and sent < amount:
            end = arcs.queue[done]
            done += 1
            arcs.steps[0] += arcs.start[end + 1] - arcs.start[end]
            for position in range(arcs.start[end], arcs.start[end + 1]):
                arc = arcs.leaving[position]
                head = arcs.head[arc]
                if arcs.flow[arc] >= arcs.capacity[arc] or arcs.seen[head] == search:
                    continue
                if head == sink:
                    sent += _send(arcs, arc, amount - sent)
                else:
                    arcs.queue[count], arcs.seen[head], arcs.via[head] = head, search, arc
                    count += 1
    return sent


@inner
def _send(arcs: _Arcs, last: int, amount: float) -> float:
    arc = last
    while arc != NONE and amount > 0:
        amount = min(amount, arcs.capacity[arc] - arcs.flow[arc])
        arc = arcs.via[arcs.head[arc ^ 1]]
        arcs.steps[0] += 1
    arc = last
    while arc != NONE and amount > 0:
        arcs.flow[arc] += amount
        arcs.flow[arc ^ 1] -= amount
        arc = arcs.via[arcs.head[arc ^ 1]]
    return amount


@inner
def _loss(arcs: _Arcs, vertex: int) -> float:
    arc = 2 * vertex
    carried, capacity = arcs.flow[arc], arcs.capacity[arc]
    arcs.flow[arc] = arcs.flow[arc + 1] = arcs.capacity[arc] = 0.0
    left: float = carried - _push(arcs, 2 * vertex, 2 * vertex + 1, carried)
    arcs.flow[arc], arcs.flow[arc + 1], arcs.capacity[arc] = left, -left, capacity
    return left


@inner
def _fill(arcs: _Arcs, sources: Ints) -> float:
    total = 0.0
    for source in sources:
        total += _push(arcs, source, source + 1, np.inf)
    return total


@kernel
def _losses(arcs: _Arcs, vertices: Ints) -> Floats:
    lost = np.empty(len(vertices))
    for at in range(len(vertices)):
        lost[at] = _loss(arcs, vertices[at])
    return lost
