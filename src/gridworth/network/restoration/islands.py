"""Who has supply, given what is out: the islands below the pieces, joined to the live network by links."""

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records, sort
from gridworth.jit import short_step, step
from gridworth.network.faults.areas import LIVE, end_of, locate
from gridworth.network.faults.chance import may_work
from gridworth.network.faults.usage import note_link
from gridworth.network.faults.workspace import Chance, Islands, Links, Pieces
from gridworth.network.graph.tree import Tree

NO_TIES = -1.0


@step
def find_supply(tree: Tree, pieces: Pieces, chance: Chance, links: Links, islands: Islands, hours: float) -> float:
    """Feed what closed links can, then close ties that take at most `hours`, fastest first. Undecided ties are usable.

    Leaves the islands, island 0 being the live network, and the bounds of what has no supply. Returns the hours of the
    fastest tie that was wanted and too slow.
    """
    islands.counts.islands = 0
    _enter(tree.vertex, islands, LIVE)
    for index in range(pieces.counts.pieces):
        piece = pieces.piece[index]
        at, stop = tree.vertex[piece.top].first_end, tree.vertex[piece.end].first_end
        while at < stop:
            place = locate(tree, pieces, tree.ends[at].vertex)
            if place > 0:
                _enter(tree.vertex, islands, place)
            at = at + 1 if place == -1 - index else end_of(tree.vertex, pieces, place)
        if piece.top >= tree.first_dark:
            _enter(tree.vertex, islands, tree.vertex[piece.top].origin)
    ties, soonest = _follow_links(tree, pieces, chance, links, islands, hours)
    sort(islands.ties, ties)
    for index in range(ties):
        link = islands.ties[index]
        _join(islands.island, links.link[link].near_island, links.link[link].far_island, link)
    _bound(tree, pieces, islands)
    _orient(islands, links)
    return soonest


@short_step
def island_at(islands: Islands, root: int) -> int:
    """The island with this root, or -1 if it is dead or no link touches it."""
    if root < 0:
        return -1
    index = islands.at_root[root]
    return int(index) if index < islands.counts.islands and islands.island[index].root == root else -1


@step
def is_supplied(islands: Islands, place: int) -> bool:
    index = island_at(islands, place)
    return index >= 0 and _group(islands.island, index) == 0


@step
def _enter(vertex: Records, islands: Islands, root: int) -> int:
    index = island_at(islands, root)
    if index < 0:
        index = islands.at_root[root] = islands.counts.islands
        islands.counts.islands += 1
        island = islands.island[index]
        island.root, island.group = root, index
        island.degree = island.via = island.feeder = 0
        island.loads = _loads_below(vertex, root)
    return index


@short_step
def _loads_below(vertex: Records, v: int) -> int:
    return int(vertex[vertex[v].end].first_load - vertex[v].first_load)


@step
def _follow_links(
    tree: Tree, pieces: Pieces, chance: Chance, links: Links, islands: Islands, hours: float
) -> tuple[int, float]:
    """Join each island to its neighbours until it has supply, and list its ties.

    Returns how many, and the next's hours.
    """
    index, ties, soonest = 1, 0, np.inf
    while index < islands.counts.islands:
        root = islands.island[index].root
        at, stop = tree.vertex[root].first_end, end_of(tree.vertex, pieces, root)
        while at < stop and _group(islands.island, index) != 0:
            end = tree.ends[at]
            link, state = tree.link[end.link], links.link[end.link]
            at += 1
            if not state.closed:
                if not may_work(tree.vertex, chance, link.near):
                    continue
                if link.hours > hours:
                    soonest = min(soonest, link.hours)
                    continue
            place = locate(tree, pieces, end.vertex)
            if place != root:
                at = end_of(tree.vertex, pieces, place)
                continue
            place = locate(tree, pieces, end.other)
            if place < 0 or place == root:
                continue
            other = _enter(tree.vertex, islands, place)
            if state.closed:
                _join(islands.island, index, other, end.link)
            else:
                state.near_island, state.far_island = index, other
                islands.ties[ties] = end.link
                ties += 1
        index += 1
    return ties, soonest


@short_step
def _group(island: Records, index: int) -> int:
    while island[index].group != index:
        island[index].group = island[island[index].group].group
        index = island[index].group
    return index


@step
def _join(island: Records, a: int, b: int, link: int) -> None:
    """Until `_orient`, `via` and `feeder` hold the exclusive or of all of an island's links and neighbours."""
    group_a, group_b = _group(island, a), _group(island, b)
    if group_a != group_b:
        island[max(group_a, group_b)].group = min(group_a, group_b)
        first, second = island[a], island[b]
        first.degree, first.via, first.feeder = first.degree + 1, first.via ^ link, first.feeder ^ b
        second.degree, second.via, second.feeder = second.degree + 1, second.via ^ link, second.feeder ^ a


@short_step
def _orient(islands: Islands, links: Links) -> None:
    """Peel the supplied islands off from the leaves in, which leaves each with the one link that feeds it."""
    for first in range(1, islands.counts.islands):
        index = first
        while index != 0 and islands.island[index].degree == 1 and _group(islands.island, index) == 0:
            island = islands.island[index]
            feeder = islands.island[island.feeder]
            island.degree = 0
            feeder.degree -= 1
            feeder.via ^= island.via
            feeder.feeder ^= index
            feeder.loads += island.loads
            if island.loads > 0 or links.link[island.via].closed:
                note_link(links, island.via)
            index = island.feeder


@short_step
def _bound(tree: Tree, pieces: Pieces, islands: Islands) -> None:
    """Supply ends at each piece under a supplied vertex, and begins again at each supplied island."""
    bounds, count = islands.bounds, 0
    for index in range(pieces.counts.pieces):
        piece = pieces.piece[index]
        above = island_at(islands, locate(tree, pieces, tree.vertex[piece.top].parent))
        if above >= 0:
            islands.island[above].loads -= _loads_below(tree.vertex, piece.top)
            if _group(islands.island, above) == 0 and piece.top < tree.first_dark:
                bounds[count], bounds[count + 1] = piece.top, piece.end
                count += 2
    for index in range(1, islands.counts.islands):
        root = islands.island[index].root
        if _group(islands.island, index) == 0 and root < tree.first_dark:
            bounds[count], bounds[count + 1] = root, tree.vertex[root].end
            count += 2
    islands.counts.bounds = tidy_bounds(bounds, count)


@step
def tidy_bounds(bounds: Ints, count: int) -> int:
    """Sort the bounds, and drop pairs that cancel. Returns how many remain."""
    sort(bounds, count)
    kept = 0
    for index in range(count):
        if kept > 0 and bounds[kept - 1] == bounds[index]:
            kept -= 1
        else:
            bounds[kept] = bounds[index]
            kept += 1
    return kept
