"""One failure in the network as it stands, from the trip until switching can do no more, where power has no limits.

Whether a tie is usable is decided only where it matters, and `focus.vertex` says to whom. With ALL_LOADS each tie that
feeds a load is decided. With a vertex, only the ties on its path are, the profile is right for it alone, and
`focus.end` tells how far the same holds. With ANY_LOAD none is, and `focus.undecided` tells whether one would have
been.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gridworth.flat import Records
from gridworth.jit import entry, short_step, step
from gridworth.network.faults.areas import locate
from gridworth.network.faults.chance import works
from gridworth.network.faults.events import ACTIVE, PLANNED, Events
from gridworth.network.faults.trip import AT_ONCE, IN_THE_END, isolate, trip
from gridworth.network.faults.usage import forget_links
from gridworth.network.faults.workspace import ALL_LOADS, ANY_LOAD, Chance, Islands, Links, Pieces, Profile, Workspace
from gridworth.network.graph.tree import Tree
from gridworth.network.restoration.headroom import surely_fits
from gridworth.network.restoration.islands import find_supply, is_supplied, island_at
from gridworth.network.restoration.limits import Limits, Ratings
from gridworth.network.restoration.profiles import NOT_INTERRUPTED, hours_at, level_profile, settle

NOT_HELD = -np.inf  # in place of a repair time


class Engine(NamedTuple):
    """What one thread needs to follow failures, by `follow` or `restoration.steps.follow_within_limits`."""

    follow: Callable[[Tree, Events, Any, Workspace, int, float], None]
    tree: Tree
    events: Events
    limits: Limits | None
    work: Workspace


@short_step
def respond(engine: Engine, event: int, repair: float) -> None:
    engine.follow(engine.tree, engine.events, engine.limits, engine.work, event, repair)


@entry
def follow(tree: Tree, events: Events, limits: None, work: Workspace, event: int, repair: float) -> None:
    """Leave in the profile who is out until when.

    With a `repair` time, stop at the state in which the network waits for that repair: leave its pieces, the links that
    it uses, and in `work.held` the hours between which it lasts.
    """
    waits, soonest = strike(tree, events, work, event)
    restore_freely(tree, events, limits, 0, work, event, repair, waits, soonest)


@step
def restore_freely(
    tree: Tree,
    events: Events,
    ratings: Ratings | None,
    level: int,
    work: Workspace,
    event: int,
    repair: float,
    waits: bool,
    soonest: float,
) -> bool:
    """After `strike`, restore all that can be reached as soon as it can. Gives up where that may exceed a limit."""
    holds = repair != NOT_HELD
    hours = AT_ONCE if holds and events.event[event].mode != PLANNED else soonest
    while holds or (waits and hours < np.inf):
        freed, settled = isolate(tree, events, work, event, hours), False
        while not settled:
            if holds:
                forget_links(work.links)
            soonest = min(freed, find_supply(tree, work.pieces, work.chance, work.links, work.islands, hours))
            if ratings is not None and not surely_fits(tree, ratings, level, work.pieces, work.islands, work.links):
                return False
            settled = _decide_ties(tree, work.pieces, work.islands, work.links, work.profile, work.chance, work.focus)
        _narrow_focus(tree.vertex, work.pieces, work.islands, work.focus)
        soonest = min(soonest, _next_isolation(work.pieces))
        waits = settle(tree.vertex, work.islands.bounds, work.islands.counts.bounds, hours, work.profile)
        if holds and (hours == IN_THE_END or soonest >= repair):
            work.held.since, work.held.until = hours, soonest
            break
        hours = soonest
    return True


@step
def strike(tree: Tree, events: Events, work: Workspace, event: int) -> tuple[bool, float]:
    """The instant of the event. Returns whether any load is out, and the first hour at which that may change."""
    level_profile(tree.vertex, np.inf, work.profile)
    hours, saving = NOT_INTERRUPTED, True
    while True:
        saved, soonest = trip(tree, events, work, event, saving)
        _narrow_focus(tree.vertex, work.pieces, work.islands, work.focus)
        waits = settle(tree.vertex, work.islands.bounds, work.islands.counts.bounds, hours, work.profile)
        if not (saved and events.event[event].mode == ACTIVE):
            return waits, soonest
        hours, saving = 0.0, False  # the recloser has tried in vain, and now the fuse blows


@step
def _next_isolation(pieces: Pieces) -> float:
    """When the next switch that matters can be operated within the failure's own dead area."""
    soonest = np.inf
    for index in range(pieces.counts.held, pieces.counts.pieces):
        soonest = min(soonest, pieces.piece[index].soonest)
    return soonest


@step
def _decide_ties(
    tree: Tree, pieces: Pieces, islands: Islands, links: Links, profile: Profile, chance: Chance, focus: np.record
) -> bool:
    """Decide the ties that matter to the focus. Returns whether all of them turned out usable."""
    if focus.vertex >= 0:
        place = locate(tree, pieces, focus.vertex)
        comes_back = is_supplied(islands, place) and hours_at(profile, focus.vertex) == np.inf
        index = island_at(islands, place) if comes_back else 0
        while index > 0:
            link = islands.island[index].via
            if not links.link[link].closed and not works(tree.vertex, chance, tree.link[link].near):
                return False
            index = islands.island[index].feeder
        return True
    for index in range(1, islands.counts.islands):
        island = islands.island[index]
        if island.loads > 0 and is_supplied(islands, island.root) and not links.link[island.via].closed:
            spare_node = tree.link[island.via].near
            if focus.vertex == ANY_LOAD:
                focus.undecided |= tree.vertex[spare_node].probability < 1
            elif focus.vertex == ALL_LOADS and not works(tree.vertex, chance, spare_node):
                return False
    return True


@step
def _narrow_focus(vertex: Records, pieces: Pieces, islands: Islands, focus: np.record) -> None:
    count = pieces.counts.pieces
    for index in range(count + islands.counts.islands if focus.vertex >= 0 else 0):
        top = pieces.piece[index].top if index < count else islands.island[index - count].root
        bound = top if top > focus.vertex else vertex[top].end
        if bound > focus.vertex:
            focus.end = min(focus.end, bound)
