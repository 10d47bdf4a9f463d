"""Who has supply, given what is out: the islands below the pieces, joined to the live network by links."""

from gridworth.arrays import Ints
from gridworth.flat import Records, sort
from gridworth.jit import short_step, step
from gridworth.network.faults.areas import LIVE, end_of, locate
from gridworth.network.faults.chance import FAILS
from gridworth.network.faults.workspace import BOUNDS, TIES, Workspace, note_link
from gridworth.network.graph.tree import Tree

NO_TIES = -1.0


@step
def find_supply(tree: Tree, work: Workspace, hours: float) -> None:
    """Feed what closed links can, then close ties that take at most `hours`, fastest first. Undecided ties are usable.

    Leaves the islands, island 0 being the live network, and the bounds of what has no supply.
    """
    now = work.now[0]
    now.islands = 0
    _enter(tree, work, LIVE)
    for index in range(now.pieces):
        piece = work.piece[index]
        at, stop = tree.vertex[piece.top].first_end, tree.vertex[piece.end].first_end
        while at < stop:
            place = locate(tree, work, tree.ends[at].vertex)
            if place > 0:
                _enter(tree, work, place)
            at = at + 1 if place == -1 - index else end_of(tree, work, place)
        if piece.top >= tree.first_dark:
            _enter(tree, work, tree.vertex[piece.top].origin)
    index, ties = 1, 0
    while index < now.islands:
        ties = _follow_links(tree, work, index, hours, ties)
        index += 1
    sort(work.lists[TIES], ties)
    for index in range(ties):
        link = work.lists[TIES, index]
        _join(work.island, work.link[link].near_island, work.link[link].far_island, link)
    _bound(tree, work)
    _orient(work)


@short_step
def island_at(work: Workspace, root: int) -> int:
    """The island with this root, or -1 if it is dead or no link touches it."""
    if root < 0:
        return -1
    index = work.mark[root].island
    return int(index) if index < work.now[0].islands and work.island[index].root == root else -1


@short_step
def is_supplied(work: Workspace, place: int) -> bool:
    index = island_at(work, place)
    return index >= 0 and _group(work.island, index) == 0


@short_step
def _enter(tree: Tree, work: Workspace, root: int) -> int:
    index = island_at(work, root)
    if index < 0:
        index = work.mark[root].island = work.now[0].islands
        work.now[0].islands += 1
        island = work.island[index]
        island.root, island.group = root, index
        island.degree = island.via = island.feeder = island.power = 0
        island.loads = _loads_below(tree.vertex, root)
    return index


@short_step
def _loads_below(vertex: Records, v: int) -> int:
    return int(vertex[vertex[v].end].first_load - vertex[v].first_load)


@step
def _follow_links(tree: Tree, work: Workspace, index: int, hours: float, ties: int) -> int:
    """Join the island to its neighbours until it has supply, and list its ties. Returns the length of that list."""
    now, root = work.now[0], work.island[index].root
    at, stop = tree.vertex[root].first_end, end_of(tree, work, root)
    while at < stop and _group(work.island, index) != 0:
        end = tree.ends[at]
        link, state = tree.link[end.link], work.link[end.link]
        at += 1
        if not state.closed:
            if tree.vertex[link.near].probability <= 0 or work.mark[link.near].choice == FAILS:
                continue
            if link.hours > hours:
                now.soonest = min(now.soonest, link.hours)
                continue
        place = locate(tree, work, end.vertex)
        if place != root:
            at = end_of(tree, work, place)
            continue
        place = locate(tree, work, end.other)
        if place < 0 or place == root:
            continue
        other = _enter(tree, work, place)
        if state.closed:
            _join(work.island, index, other, end.link)
        else:
            state.near_island, state.far_island = index, other
            work.lists[TIES, ties] = end.link
            ties += 1
    return ties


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
        island[a].degree += 1
        island[b].degree += 1
        island[a].via ^= link
        island[b].via ^= link
        island[a].feeder ^= b
        island[b].feeder ^= a


@short_step
def _orient(work: Workspace) -> None:
    """Peel the supplied islands off from the leaves in, which leaves each with the one link that feeds it."""
    for first in range(1, work.now[0].islands):
        index = first
        while index != 0 and work.island[index].degree == 1 and _group(work.island, index) == 0:
            island = work.island[index]
            feeder = work.island[island.feeder]
            island.degree = 0
            feeder.degree -= 1
            feeder.via ^= island.via
            feeder.feeder ^= index
            feeder.loads += island.loads
            if island.loads > 0 or work.link[island.via].closed:
                note_link(work, island.via)
            index = island.feeder


@short_step
def _bound(tree: Tree, work: Workspace) -> None:
    """Supply ends at each piece under a supplied vertex, and begins again at each supplied island."""
    now, bounds, count = work.now[0], work.lists[BOUNDS], 0
    for index in range(now.pieces):
        piece = work.piece[index]
        above = island_at(work, locate(tree, work, tree.vertex[piece.top].parent))
        if above >= 0:
            work.island[above].loads -= _loads_below(tree.vertex, piece.top)
            if _group(work.island, above) == 0 and piece.top < tree.first_dark:
                bounds[count], bounds[count + 1] = piece.top, piece.end
                count += 2
    for index in range(1, now.islands):
        root = work.island[index].root
        if _group(work.island, index) == 0 and root < tree.first_dark:
            bounds[count], bounds[count + 1] = root, tree.vertex[root].end
            count += 2
    now.bounds = tidy_bounds(bounds, count)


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
