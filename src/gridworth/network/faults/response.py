"""The rules of trip, isolation and restoration, for one failure in the network as it stands.

Whether a tie is usable is decided only where it matters, and `focus` says to whom. With ALL_LOADS each tie that feeds
a load is decided. With a vertex, only the ties on its path are, the profile is right for it alone, and `focus_end`
tells how far the same holds. With ANY_LOAD none is, and `hinged` tells whether one would have been.
"""

import numpy as np

from gridworth.jit import layer, short_step, step
from gridworth.network.faults.areas import AREA, FAILED, OPEN, flood, locate, spread, take_out
from gridworth.network.faults.chance import works
from gridworth.network.faults.workspace import ALL_LOADS, ANY_LOAD, CURRENT, Workspace
from gridworth.network.graph.tree import BY_PROTECTION, BY_SWITCHES, Tree
from gridworth.network.outages.events import ACTIVE, PASSIVE, PLANNED, TEMPORARY, Events
from gridworth.network.outages.model import NOT_INTERRUPTED
from gridworth.network.restoration.capacity import limit_supply
from gridworth.network.restoration.flow import Limits
from gridworth.network.restoration.islands import NO_TIES, find_supply, is_supplied, island_at
from gridworth.network.restoration.profiles import hours_at, level_profile, settle

AT_ONCE = NO_TIES  # before any switch is operated, even one that takes no time
IN_THE_END = 1e300  # after every switch that can be operated


@layer
def respond(tree: Tree, events: Events, work: Workspace, limits: Limits | None, event: int) -> None:
    """Follow the event until switching can do no more. The current profile then tells who is out until when."""
    waits, now = strike(tree, events, work, limits, event), work.now[0]
    while waits and now.soonest < np.inf:
        waits = restore(tree, events, work, limits, event, now.soonest)


@step
def strike(tree: Tree, events: Events, work: Workspace, limits: Limits | None, event: int) -> bool:
    """The instant of the event. Returns whether any load is out; `soonest` is then the first time to try `restore`."""
    now, mode = work.now[0], events.event[event].mode
    level_profile(tree.vertex, work, CURRENT, np.inf)
    hours, saving, waits = NOT_INTERRUPTED, True, False
    while True:
        now.pieces, now.tripped, now.soonest, saved = now.held, 0, tree.fastest, False
        if mode in (PASSIVE, PLANNED):
            _place_fault(tree, events, work, event, BY_SWITCHES, IN_THE_END, AT_ONCE)
            find_supply(tree, work, NO_TIES)
        else:
            _place_fault(tree, events, work, event, BY_PROTECTION, 0.0, AT_ONCE)
            saved = _trip(tree, work, mode == TEMPORARY, saving)
        if limits is not None:
            limit_supply(tree, work, limits, AT_ONCE, True)
        _narrow_focus(tree, work)
        waits = settle(tree.vertex, work, hours)
        if not (saved and mode == ACTIVE):
            break
        hours, saving = 0.0, False  # the recloser has tried in vain, and now the fuse blows
    for index in range(now.tripped):
        if mode == TEMPORARY or work.tripped[index].until > 0:
            now.soonest = min(now.soonest, work.tripped[index].until)
    if mode == PLANNED:
        now.soonest = IN_THE_END
    return waits


@step
def restore(tree: Tree, events: Events, work: Workspace, limits: Limits | None, event: int, hours: float) -> bool:
    """The network after `hours`. Returns whether any load is still out; `soonest` is when something changes next."""
    now, lasting = work.now[0], events.event[event].mode != TEMPORARY
    now.pieces, now.soonest = now.held, np.inf
    for index in range(now.tripped):
        device = work.tripped[index]
        if device.until > hours:
            now.soonest = min(now.soonest, device.until)
            take_out(tree, work, device.vertex, OPEN)
    reclosable = now.pieces
    if lasting:
        for index in range(now.tripped):
            if tree.barrier[BY_SWITCHES, work.tripped[index].vertex].key > hours:
                take_out(tree, work, work.tripped[index].vertex, OPEN)
        _place_fault(tree, events, work, event, BY_SWITCHES, hours, hours)
        _reclose(tree, work, reclosable)
    find_supply(tree, work, hours)
    while not _decide_ties(tree, work):
        find_supply(tree, work, hours)
    if limits is not None:
        limit_supply(tree, work, limits, hours, False)
    _narrow_focus(tree, work)
    for index in range(now.held, now.pieces):
        now.soonest = min(now.soonest, work.piece[index].soonest)
    return settle(tree.vertex, work, hours)


@step
def _place_fault(
    tree: Tree, events: Events, work: Workspace, event: int, bounded_by: int, threshold: float, hours: float
) -> None:
    """Add the event's dead area. What is out already neither fails nor lets a fault through."""
    now, first_piece = work.now[0], work.now[0].pieces
    first, end = events.event[event].first_seed, events.event[event].end_seed
    for index in range(first, end):
        seed = events.seed[index]
        if seed.isolation_hours <= hours or seed.far_node >= 0:
            take_out(tree, work, seed.vertex, FAILED)
    for index in range(first, end):
        seed = events.seed[index]
        if seed.isolation_hours <= hours:
            continue
        now.soonest = min(now.soonest, seed.isolation_hours)
        if seed.far_node < 0:
            flood(tree, work, seed.vertex, bounded_by, threshold)
            continue
        piece = -1 - locate(tree, work, seed.vertex)
        if piece >= now.held or work.piece[piece].role != FAILED:
            flood(tree, work, tree.vertex[seed.vertex].parent, bounded_by, threshold)
            flood(tree, work, seed.far_node, bounded_by, threshold)
    spread(tree, work, first_piece)


@step
def _trip(tree: Tree, work: Workspace, temporary: bool, saving: bool) -> bool:
    """Decide the devices around the fault, round by round. Returns whether the fault passed a fuse that is saved."""
    now, saved = work.now[0], False
    while True:
        find_supply(tree, work, NO_TIES)
        first = now.tripped
        end = _list_bordering_devices(tree, work)
        for index in range(first, end):
            v = work.tripped[index].vertex
            if saving and tree.vertex[v].saved:
                saved = True
            elif works(tree.vertex, work, v):
                device = work.tripped[now.tripped]
                work.tripped[index].vertex, device.vertex = device.vertex, v
                device.until = tree.vertex[v].clear_hours if temporary else tree.vertex[v].reclose_hours
                now.tripped += 1
        if now.tripped == end:
            return saved
        first_piece = now.pieces
        for index in range(first, end):
            take_out(tree, work, work.tripped[index].vertex, OPEN)
        for index in range(now.tripped, end):
            flood(tree, work, tree.vertex[work.tripped[index].vertex].parent, BY_PROTECTION, 0.0)
            flood(tree, work, work.tripped[index].vertex + 1, BY_PROTECTION, 0.0)
        spread(tree, work, first_piece)


@short_step
def _list_bordering_devices(tree: Tree, work: Workspace) -> int:
    """Put the devices that border the fault and have a source behind them after the tripped ones. Returns the end."""
    now, end = work.now[0], work.now[0].tripped
    for index in range(now.held, now.pieces):
        v = tree.vertex[work.piece[index].top].parent
        protects = work.piece[index].role == AREA and tree.barrier[BY_PROTECTION, v].key <= 0
        if protects and is_supplied(work, locate(tree, work, v)):
            work.tripped[end].vertex, end = v, end + 1
    for index in range(1, now.islands):
        v = work.island[index].root
        if tree.barrier[BY_PROTECTION, v].key == 0 and is_supplied(work, v):
            piece = -1 - locate(tree, work, tree.vertex[v].parent)
            if piece >= now.held and work.piece[piece].role == AREA:
                work.tripped[end].vertex, end = v, end + 1
    return int(end)


@short_step
def _reclose(tree: Tree, work: Workspace, first: int) -> None:
    """Close the tripped devices from piece `first` on again, unless they hold back the dead area above them."""
    now = work.now[0]
    for index in range(now.pieces - 1, first - 1, -1):
        if work.piece[index].role == OPEN and locate(tree, work, tree.vertex[work.piece[index].top].parent) >= 0:
            now.pieces -= 1
            work.piece[index] = work.piece[now.pieces]


@step
def _decide_ties(tree: Tree, work: Workspace) -> bool:
    """Decide the ties that matter to the focus. Returns whether all of them turned out usable."""
    now = work.now[0]
    if now.focus >= 0:
        place = locate(tree, work, now.focus)
        index = island_at(work, place) if is_supplied(work, place) and hours_at(work, now.focus) == np.inf else 0
        while index > 0:
            link = work.island[index].via
            if not work.link[link].closed and not works(tree.vertex, work, tree.link[link].near):
                return False
            index = work.island[index].feeder
        return True
    for index in range(1, now.islands):
        island = work.island[index]
        if island.loads > 0 and is_supplied(work, island.root) and not work.link[island.via].closed:
            spare_node = tree.link[island.via].near
            if now.focus == ANY_LOAD:
                now.hinged |= tree.vertex[spare_node].probability < 1
            elif now.focus == ALL_LOADS and not works(tree.vertex, work, spare_node):
                return False
    return True


@step
def _narrow_focus(tree: Tree, work: Workspace) -> None:
    now = work.now[0]
    for index in range(now.pieces + now.islands if now.focus >= 0 else 0):
        top = work.piece[index].top if index < now.pieces else work.island[index - now.pieces].root
        bound = top if top > now.focus else tree.vertex[top].end
        if bound > now.focus:
            now.focus_end = min(now.focus_end, bound)
