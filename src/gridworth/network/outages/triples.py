"""Minimal cut sets of three components, with usable ties closed.

Whatever else cuts a load off must break the path that supplies it now. So the second member lies on the path that is
left without the first, and the third on the path that is left without both.
"""

import numpy as np
import pandas as pd

from gridworth.arrays import Ints
from gridworth.flat import Records, records, with_room
from gridworth.jit import kernel, short_step, step
from gridworth.network.faults.areas import FAILED, take_out
from gridworth.network.faults.trip import IN_THE_END
from gridworth.network.faults.usage import forget_links
from gridworth.network.faults.workspace import Workspace, make_workspace
from gridworth.network.graph.tree import ROOT, Layout, Tree, can_be_closed, lay_out, on_loops
from gridworth.network.outages.model import TRIPLE
from gridworth.network.restoration.islands import find_supply
from gridworth.study import Study

# Labels of vertices that are not members, and of those whose cuts no label can tell. Random labels are even.
NO_MEMBER, BUSBAR = 1, 3


class TripleSearch:
    def __init__(self, study: Study, layout: Layout) -> None:
        self._tree = layout.tree
        label = _label_loops(study)
        self._component = np.flatnonzero(~np.isnan(study.column("components", "repair_hours")) & (label != 0))
        self._vertex = layout.component[self._component]
        self._label = np.full(len(layout.zone), NO_MEMBER)
        self._label[self._vertex] = label[self._component]
        self.firsts = np.unique(self._vertex)

    def search(self, firsts: Ints, effort: int) -> tuple[Records, int]:
        """The cuts found from these first vertices, as vertices, and the effort spent."""
        work = make_workspace(self._tree)
        return _search(self._tree, work, self._label, firsts, effort), int(work.pieces.counts.effort)

    def as_components(self, found: Records) -> Records:
        """Each cut once, for each choice of components: two busbars may share a vertex."""
        cuts = pd.DataFrame(found).drop_duplicates()
        for member in ("first", "second", "third"):
            components = pd.DataFrame({member: self._vertex, "component": self._component})
            cuts = cuts.merge(components).drop(columns=member).rename(columns={"component": member})
        return records(TRIPLE, **{name: cuts[name] for name in cuts})


def _label_loops(study: Study) -> Ints:
    """Each loop gets random bits, and each component the exclusive or of those that pass it.

    The labels of a cut then cancel. So 0 marks what is on no loop, and two equal labels a cut of two.
    """
    layout = lay_out(study, study.column("components", "normally_open") & ~can_be_closed(study))
    tree = layout.tree
    links = tree.link[tree.link["hours"] < 0]
    bits = 2 * np.random.default_rng(0).integers(1, 2**62, len(links))
    at_vertex = np.zeros(len(tree.vertex), np.int64)
    for end in ("near", "far"):
        np.bitwise_xor.at(at_vertex[1:], links[end], bits)
    before = np.bitwise_xor.accumulate(at_vertex)
    label = before[tree.vertex["end"][:-1]] ^ before[:-1]
    on_loop = on_loops(tree, links)
    on_loop[tree.vertex["parent"][:-1][on_loop]] = True
    return np.asarray(np.where(layout.far_node >= 0, label[layout.component], BUSBAR * on_loop[layout.component]))


@kernel
def _search(tree: Tree, work: Workspace, label: Ints, firsts: Ints, effort: int) -> Records:
    size = len(label)
    seconds, thirds, seen = np.empty(size, np.int64), np.empty(size, np.int64), np.zeros(size, np.int64)
    lost, spare = np.empty(2 * size, np.int64), np.empty(2 * size, np.int64)
    found, count = np.empty(64, TRIPLE), 0
    for a in firsts:
        _cut(tree, work, a, a, a)
        for b in seconds[: _on_paths(tree, work, label, seen, seconds)]:
            if work.pieces.counts.effort > effort:
                return found[:count]
            if b == a or (label[a] == label[b] and label[a] != BUSBAR):
                continue
            _cut(tree, work, a, b, b)
            for c in thirds[: _on_paths(tree, work, label, seen, thirds)]:
                told = label[a] != BUSBAR and label[b] != BUSBAR and label[c] != BUSBAR
                if c in (a, b) or (told and label[a] ^ label[b] ^ label[c] != 0):
                    continue
                bounds = _lost_by_all_three(tree, work, a, b, c, lost, spare)
                if bounds:
                    found = with_room(found, count + bounds)
                for index in range(0, bounds, 2):
                    cut = found[count]
                    cut.first, cut.third = min(a, b, c), max(a, b, c)
                    cut.second = a + b + c - cut.first - cut.third
                    cut.first_load, cut.end_load = lost[index], lost[index + 1]
                    count += 1
    return found[:count]


@step
def _cut(tree: Tree, work: Workspace, a: int, b: int, c: int) -> None:
    forget_links(work.links)
    work.pieces.counts.pieces = 0
    for v in (a, b, c):
        take_out(tree, work.pieces, v, FAILED)
    find_supply(tree, work.pieces, work.chance, work.links, work.islands, IN_THE_END)


@step
def _on_paths(tree: Tree, work: Workspace, label: Ints, seen: Ints, members: Ints) -> int:
    """List the possible members on the way from the links in use to the sources. Returns how many."""
    stamp, count, steps = work.links.counts.stamp, 0, 0
    for index in range(work.links.counts.used):
        link = tree.link[work.links.used[index]]
        for v in (link.near, link.far):
            while v != ROOT and seen[v] != stamp:
                seen[v], steps = stamp, steps + 1
                if label[v] != NO_MEMBER:
                    members[count], count = v, count + 1
                v = tree.vertex[v].parent
    work.pieces.counts.effort += steps // 8
    return count


@step
def _lost_by_all_three(tree: Tree, work: Workspace, a: int, b: int, c: int, lost: Ints, spare: Ints) -> int:
    """Put the bounds of the loads that all three cut off, but no two, into `lost`. Returns how many."""
    lost[0], lost[1], count = 0, tree.vertex[len(tree.vertex) - 1].first_load, 2
    for index, (x, y, z) in enumerate(((a, b, c), (a, b, b), (a, c, c), (b, c, c))):
        if count > 0:
            _cut(tree, work, x, y, z)
            count = _keep(tree.vertex, work, index == 0, lost, count, spare)
    return count


@short_step
def _keep(vertex: Records, work: Workspace, unsupplied: bool, lost: Ints, count: int, spare: Ints) -> int:
    """Of the loads in `lost`, keep those without supply, or else those with it."""
    bounds, bound_count = work.islands.bounds, work.islands.counts.bounds
    index, bound, kept = 0, 0, 0
    while index < count:
        at = lost[index] if bound == bound_count else min(lost[index], vertex[bounds[bound]].first_load)
        index += lost[index] == at
        while bound < bound_count and vertex[bounds[bound]].first_load == at:
            bound += 1
        if (index % 2 == 1 and (bound % 2 == 1) == unsupplied) != (kept % 2 == 1):
            spare[kept], kept = at, kept + 1
    for index in range(kept):
        lost[index] = spare[index]
    return kept
