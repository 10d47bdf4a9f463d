"""A mesh between two terminals as a gate: series and parallel steps first, a decision diagram for what they leave."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from gridworth.structure.frontier import connection_diagram
from gridworth.structure.gates import ALWAYS, Gate, Part, in_parallel, in_series

_Links = dict[int, dict[int, Part]]


def connection(links: Iterable[tuple[int, int, Part]], nodes: Mapping[int, Part], start: int, end: int) -> Part:
    """The part that works when `start` and `end` are joined, in a mesh that no single node splits.

    `nodes` holds the parts of the nodes that can fail. Those of the terminals are left to the caller.
    """
    around: _Links = defaultdict(dict)
    for first, second, part in links:
        _join(around, first, second, part)
    pending = list(around)
    while pending:
        node = pending.pop()
        if node in around and len(around[node]) == 2 and node not in (start, end):
            (first, one), (second, other) = around.pop(node).items()
            del around[first][node], around[second][node]
            _join(around, first, second, in_series((one, nodes.get(node, ALWAYS), other)))
            pending += first, second
    ways = [around[start][end]] if end in around[start] else []
    if ALWAYS in ways:
        return ALWAYS
    for mesh in _separate_meshes(around, start, end):
        diagram, parts = connection_diagram(mesh, nodes, start, end)
        ways.append(Gate(diagram, tuple(parts)))
    return in_parallel(ways)


def _join(around: _Links, first: int, second: int, part: Part) -> None:
    if second in around[first]:
        part = in_parallel((around[first][second], part))
    around[first][second] = around[second][first] = part


def _separate_meshes(around: _Links, start: int, end: int) -> Iterable[_Links]:
    """The pieces that meet only at the terminals, and so are in parallel."""
    seen = {start, end}
    for first in around[start]:
        if first in seen:
            continue
        seen.add(first)
        inner = [first]
        for node in inner:
            fresh = [other for other in around[node] if other not in seen]
            seen.update(fresh)
            inner += fresh
        mesh = {node: around[node] for node in inner}
        for terminal in (start, end):
            mesh[terminal] = {node: around[node][terminal] for node in inner if terminal in around[node]}
        yield mesh
