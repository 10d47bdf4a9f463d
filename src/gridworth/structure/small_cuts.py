"""Minimal cuts of up to three components, for many loads at once and in meshes of any density.

Every cut holds a vertex of any one path. So each vertex of a shortest path is taken out in turn, and what then lies on
all remaining paths completes a cut. The work grows with the mesh's size times the path's length, never with its paths.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from gridworth.arrays import Ints
from gridworth.flat import spans, starts_of
from gridworth.structure.decision_diagram import TooComplexError
from gridworth.structure.searches import NONE, ROOT, Flags, Graph, Tree, climb, dominators, shortest_paths, sums_above
from gridworth.structure.supply_graph import Supply

MOST_CUTS = 10_000_000
MOST_STEPS = 1_000_000_000
_STEPS_OF_A_CALL = 1_500  # what a search costs before it has visited anything

WIDTH = 3


def cuts_of_loads(
    supply: Supply, loads: Ints, counted: Flags, order: int, progress: Callable[[float], None] | None
) -> tuple[Ints, Ints, Ints]:
    """The cuts among the `counted` components, and the pairs (position in `loads`, cut) that say whose they are.

    A cut is a row of three components in rising order; a smaller cut begins with NONE. Raises `TooComplexError`.
    """
    components = np.flatnonzero(counted)
    components = components[np.argsort(supply.of_component[components], kind="stable")]
    member_start = starts_of(supply.of_component[components], supply.size)
    can_fail = np.diff(member_start) > 0
    on_the_way = supply.on_the_way(supply.of_load[loads])
    alone = np.flatnonzero(on_the_way & can_fail)
    found = [np.column_stack([alone, np.full((len(alone), WIDTH - 1), NONE), alone])]
    if order > 1:
        found += _in_meshes(supply, np.flatnonzero(on_the_way & supply.is_meshed), can_fail, order, progress)
    rows = np.concatenate(found)
    del found
    for column in range(1, WIDTH + 1):
        rows = _with_components(rows, column, member_start, components)
    cuts, cut = _distinct(np.sort(rows[:, 1:], axis=1))
    owned = np.sort(rows[:, 0] * len(cuts) + cut)
    del rows
    owner, cut = np.divmod(owned[np.diff(owned, prepend=NONE) > 0], max(len(cuts), 1))
    position, at = _inherited(supply.tree, starts_of(owner, supply.size), supply.of_load[loads])
    return cuts, position, cut[at]


def _check_count(cuts: int) -> None:
    if cuts > MOST_CUTS:
        raise TooComplexError(f"There are more than {MOST_CUTS:,} cut sets to list.")


def _inherited(tree: Tree, start: Ints, vertices: Ints) -> tuple[Ints, Ints]:
    """A vertex has its own cuts, which are start[v]:start[v + 1], and those of all that dominate it."""
    own = np.diff(start)
    total, nearest = sums_above(tree, own)
    steps = int(total[vertices].sum())
    _check_count(steps + int(own[vertices].sum()))
    position, above = climb(nearest, vertices, steps)
    position, above = np.append(np.arange(len(vertices)), position), np.append(vertices, above)
    return np.repeat(position, own[above]), spans(start[above], start[above + 1])[0]


def _with_components(rows: Ints, column: int, start: Ints, components: Ints) -> Ints:
    """Put components in the place of one column's vertices. A node with several busbars gives a row for each."""
    vertex = rows[:, column].copy()
    used = vertex != NONE
    count = np.where(used, np.diff(start)[vertex], 1)
    if (count == 1).all():
        rows[used, column] = components[start[vertex[used]]]
        return rows
    _check_count(int(count.sum()))
    rows = np.repeat(rows, count, axis=0)
    rows[np.repeat(used, count), column] = components[spans(start[vertex[used]], start[vertex[used] + 1])[0]]
    return rows


def _distinct(rows: Ints) -> tuple[Ints, Ints]:
    """The different rows, and which of them each row is."""
    code, size = np.zeros(len(rows), np.int64), int(rows.max(initial=0)) + 2
    for column in rows.T:
        code = pd.factorize(code * size + column + 1)[0]
    distinct = np.empty((code.max(initial=-1) + 1, WIDTH), np.int64)
    distinct[code] = rows
    return distinct, code


def _in_meshes(
    supply: Supply, targets: Ints, can_fail: Flags, order: int, progress: Callable[[float], None] | None
) -> list[Ints]:
    """Rows of a target and the vertices of a cut between it and the head of its mesh. A row may come twice."""
    searches = []
    for block, own in _grouped(supply.block[targets], targets):
        mesh = supply.mesh(block)
        searches.append((mesh.vertices, _Search(mesh.graph, can_fail[mesh.vertices], supply.place[own])))
    expected = np.cumsum([search.expected_steps(order) for _, search in searches])
    if len(expected) and expected[-1] > MOST_STEPS:
        raise TooComplexError("The search for cut sets would take too long in this mesh.")
    found, count = [], 0
    for (vertices, search), done in zip(searches, expected, strict=True):
        numbering = np.append(vertices, NONE)
        for rows in search.cuts(order):
            found.append(numbering[rows])
            _check_count(count := count + len(rows))
        if progress and done:
            progress(float(done / expected[-1]))
    return found


def _grouped(keys: Ints, values: Ints) -> Iterator[tuple[int, Ints]]:
    order = np.argsort(keys, kind="stable")
    distinct, first = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(values[order], first[1:]), strict=False)


class _Search:
    """The cuts between the head of one mesh and some of its vertices."""

    def __init__(self, graph: Graph, can_fail: Flags, targets: Ints) -> None:
        self.graph, self.targets, self.size = graph, targets, len(can_fail)
        self.weight = can_fail.astype(np.int64)
        self.weight[ROOT] = 0
        self.on_paths = self._above(shortest_paths(graph, NONE), targets)

    def expected_steps(self, order: int) -> float:
        firsts = len(np.unique(self.on_paths[1]))
        # A second search follows each vertex of the paths that go round the first.
        seconds = len(self.on_paths[1]) + firsts * len(self.on_paths[1]) / len(self.targets) if order > 2 else 0
        return (firsts + min(seconds, firsts**2)) * (len(self.graph.adjacent) / 2 + _STEPS_OF_A_CALL)

    def cuts(self, order: int) -> Iterator[Ints]:
        firsts = list(_grouped(self.on_paths[1], self.on_paths[0]))
        pairs = []
        for first, targets in firsts:
            pairs.append(self._completed(targets, NONE, first))
            yield pairs[-1]
        if order > 2 and pairs:
            rows = np.concatenate(pairs)
            known = np.append(np.sort(self._key(rows[:, 0], rows[:, 2], rows[:, 3])), np.iinfo(np.int64).max)
            for first, targets in firsts:
                yield from self._triples(first, targets, known)

    def _triples(self, first: int, targets: Ints, pairs: Ints) -> Iterator[Ints]:
        def is_pair(target: Ints, one: Ints | int, other: Ints) -> Flags:
            key = self._key(target, one, other)
            return np.asarray(pairs[pairs.searchsorted(key)] == key)

        target, second = self._above(shortest_paths(self.graph, first), targets)
        still_fed = ~is_pair(target, first, second)
        found = [self._completed(own, first, out) for out, own in _grouped(second[still_fed], target[still_fed])]
        if found:
            rows = np.concatenate(found)
            yield rows[~is_pair(rows[:, 0], first, rows[:, 3]) & ~is_pair(rows[:, 0], rows[:, 2], rows[:, 3])]

    def _key(self, target: Ints, one: Ints | int, other: Ints) -> Ints:
        return np.asarray((target * self.size + np.minimum(one, other)) * self.size + np.maximum(one, other))

    def _completed(self, targets: Ints, first: int, second: int) -> Ints:
        target, last = self._above(dominators(self.graph, first, second)[0], targets)
        rows = np.empty((len(last), WIDTH + 1), np.int64)
        rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3] = target, first, second, last
        return rows

    def _above(self, tree: Tree, targets: Ints) -> tuple[Ints, Ints]:
        """Each target, with each of its ancestors that can fail."""
        total, nearest = sums_above(tree, self.weight)
        _check_count(steps := int(total[targets].sum()))
        position, above = climb(nearest, targets, steps)
        return targets[position], above
