"""One step of a restoration within limits: which part is switched, and its plan."""

from gridworth.arrays import Ints
from gridworth.flat import Records, mix, mix_hours
from gridworth.jit import short_step, step
from gridworth.network.faults.chance import FAILS
from gridworth.network.faults.workspace import Chance, Links, Pieces, Workspace
from gridworth.network.graph.tree import BY_PROTECTION, BY_SWITCHES, Tree
from gridworth.network.restoration.area import form_buses
from gridworth.network.restoration.choosing import choose_state
from gridworth.network.restoration.headroom import surely_fits
from gridworth.network.restoration.islands import NO_TIES, find_supply
from gridworth.network.restoration.limits import FEW_BLOCKS, Area, Limits, Ratings
from gridworth.network.restoration.loading import healthy_part_holds
from gridworth.network.restoration.nodes import lies_within, list_nodes
from gridworth.network.restoration.plans import (
    RESTRICTED,
    SMALL,
    UNPROVEN,
    note_obstacles,
    plan_of_area,
    plan_of_islands,
    recall,
    remember,
)
from gridworth.network.restoration.worth import is_barred, list_items

# With more switches than these in the dark part, what can have its normal supply back gets it, and is not switched
# further. The second number holds where a tie joins that to the rest.
_FEW_SWITCHES, _SWITCHES_IN_A_LOOP = 2 * FEW_BLOCKS + 2, 64
_PATIENCE_FOR_A_FEEDER = 3 * 10**5


@step
def form_area(tree: Tree, ratings: Ratings, work: Workspace, dark: Ints, hours: float, area: Area) -> None:
    area.counts.lowest = ratings.lowest
    list_nodes(tree, ratings, work.pieces, work.chance, work.links, dark, hours, area)
    form_buses(tree.vertex, ratings.vertex[area.counts.level], work.pieces, area)
    work.pieces.counts.effort += 3 * area.counts.nodes


@step
def plan_step(tree: Tree, limits: Limits, work: Workspace, interrupted: Ints, hours: float, patience: int) -> None:
    """With the pieces as they are after `hours`, leave the step's plan in `limits.plan`."""
    ratings, area, islands, plan, level = (
        limits.ratings,
        limits.area,
        work.islands,
        limits.plan,
        limits.area.counts.level,
    )
    for ties in (hours, NO_TIES):
        find_supply(tree, work.pieces, work.chance, work.links, islands, ties)
        unsupplied = islands.bounds[: islands.counts.bounds]
        allowed = _none_barred(tree.vertex, limits.load, interrupted, unsupplied, hours)
        fits = surely_fits(tree, ratings, level, work.pieces, islands, work.links)
        if ties == hours and allowed and fits:
            plan_of_islands(islands, work.links, plan)
            return
    whole = not allowed or _is_small(tree, ratings.vertex[level], interrupted, unsupplied)
    dark = interrupted if whole else unsupplied
    key, failed_ties = _key(tree, work.pieces, work.chance, work.links, limits.load, dark, hours)
    key ^= _too_slow(tree, ratings, dark if fits else interrupted, hours)
    rarer = min(failed_ties, 3) + (work.pieces.counts.held > 0)
    patience = max(patience >> 3 * rarer, min(patience // 3, _PATIENCE_FOR_A_FEEDER))
    key = mix(mix(mix(key, level), patience), whole)
    for index in range(0 if fits else len(interrupted)):
        key = mix(key, interrupted[index])
    if recall(limits.memory, key, plan):
        return
    while True:
        form_area(tree, ratings, work, dark, hours, area)
        if healthy_part_holds(area, limits.flows) or whole or fits:
            break
        dark, whole = interrupted, True
    restricted = list_items(tree.vertex, ratings.load[level], dark, hours, limits.load, area, limits.search)
    proven = choose_state(area, limits.flows, limits.search, patience)
    work.pieces.counts.effort += limits.search.counts.steps // 8
    note_obstacles(tree.vertex, dark, area, limits.search, limits.load)
    plan_of_area(tree, ratings.vertex[level], area, plan)
    plan[SMALL], plan[RESTRICTED], plan[UNPROVEN] = whole and area.counts.loaded <= FEW_BLOCKS, restricted, not proven
    remember(limits.memory, key, plan)


@step
def _none_barred(vertex: Records, states: Records, interrupted: Ints, unsupplied: Ints, hours: float) -> bool:
    """Whether every load that this supply brings back may come back."""
    for bound in range(0, len(interrupted), 2):
        for index in range(vertex[interrupted[bound]].first_load, vertex[interrupted[bound + 1]].first_load):
            if is_barred(states[index], hours) and not lies_within(unsupplied, states[index].vertex):
                return False
    return True


@short_step
def _is_small(tree: Tree, limit: Records, interrupted: Ints, unsupplied: Ints) -> bool:
    switches = loads = 0
    for bound in range(0, len(interrupted), 2):
        first, end = interrupted[bound], interrupted[bound + 1]
        switches += limit[end].first_switch - limit[first].first_switch
        loads += tree.vertex[end].first_load - tree.vertex[first].first_load
    if switches <= _FEW_SWITCHES or loads <= FEW_BLOCKS:
        return True
    for bound in range(0, len(unsupplied) if switches <= _SWITCHES_IN_A_LOOP else 0, 2):
        for place in range(tree.vertex[unsupplied[bound]].first_end, tree.vertex[unsupplied[bound + 1]].first_end):
            if lies_within(interrupted, tree.ends[place].other) and not lies_within(unsupplied, tree.ends[place].other):
                return True
    return False


@step
def _key(
    tree: Tree, pieces: Pieces, chance: Chance, links: Links, states: Records, dark: Ints, hours: float
) -> tuple[int, int]:
    """A hash of all that the plan depends on, and the number of ties that are known to fail."""
    key = failed_ties = 0
    for index in range(pieces.counts.pieces):
        piece = pieces.piece[index]
        key ^= mix_hours(mix(piece.bounded_by, piece.top), piece.threshold)
    for index in range(links.counts.held):
        key ^= mix(2, links.held[index])
    for index in range(chance.outcome.depth):
        v = chance.decision[index].vertex
        if chance.choice[v] == FAILS and tree.barrier[BY_PROTECTION, v].key > 0:
            key, failed_ties = key ^ mix(3, v), failed_ties + 1
    for bound in range(0, len(dark), 2):
        key = mix(mix(key, dark[bound]), dark[bound + 1])
        for index in range(tree.vertex[dark[bound]].first_load, tree.vertex[dark[bound + 1]].first_load):
            key = mix(key, index) if is_barred(states[index], hours) else key
    return key, failed_ties


@step
def _too_slow(tree: Tree, ratings: Ratings, dark: Ints, hours: float) -> int:
    """A hash of the switches and ties of the dark part, and of the standbys, that cannot be operated yet."""
    key, limit = 0, ratings.vertex[0]
    for bound in range(0, len(dark) + 2, 2):
        first, end = (tree.first_dark, len(limit) - 1) if bound == len(dark) else (dark[bound], dark[bound + 1])
        for index in range(limit[first].first_switch, limit[end].first_switch):
            key = mix(key, index) if tree.barrier[BY_SWITCHES, ratings.switch[index]].key > hours else key
        for index in range(tree.vertex[first].first_end, tree.vertex[end].first_end):
            key = mix(key + 1, index) if tree.link[tree.ends[index].link].hours > hours else key
    return key
