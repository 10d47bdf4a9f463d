"""The rules of trip and isolation: which devices open at once, and what is still dead after some hours."""

import numpy as np

from gridworth.jit import short_step, step
from gridworth.network.faults.areas import AREA, FAILED, OPEN, flood, locate, spread, take_out
from gridworth.network.faults.chance import works
from gridworth.network.faults.events import PASSIVE, PLANNED, TEMPORARY, Events
from gridworth.network.faults.usage import note_tops
from gridworth.network.faults.workspace import Islands, Links, Pieces, Tripped, Workspace
from gridworth.network.graph.tree import BY_PROTECTION, BY_SWITCHES, Tree
from gridworth.network.restoration.islands import NO_TIES, find_supply, is_supplied

AT_ONCE = NO_TIES  # before any switch is operated, even one that takes no time
IN_THE_END = 1e300  # after every switch that can be operated


@step
def trip(tree: Tree, events: Events, work: Workspace, event: int, saving: bool) -> tuple[bool, float]:
    """Place the fault, and decide the devices around it round by round. Leaves who has supply.

    Returns whether the fault passed a fuse that is saved, and the first hour at which more may be isolated.
    """
    pieces, tripped, mode, saved = work.pieces, work.tripped, events.event[event].mode, False
    pieces.counts.pieces, tripped.counts.devices = pieces.counts.held, 0
    burns = mode != PASSIVE and mode != PLANNED
    bounded_by, threshold = (BY_PROTECTION, 0.0) if burns else (BY_SWITCHES, IN_THE_END)
    soonest = min(tree.fastest, _place_fault(tree, events, pieces, work.links, event, bounded_by, threshold, AT_ONCE))
    while True:
        find_supply(tree, pieces, work.chance, work.links, work.islands, NO_TIES)
        first = tripped.counts.devices
        end = _list_bordering_devices(tree, pieces, work.islands, tripped) if burns else first
        for index in range(first, end):
            v = tripped.device[index].vertex
            if saving and tree.vertex[v].saved_by > 0 and works(tree.vertex, work.chance, tree.vertex[v].saved_by):
                saved = True
            elif works(tree.vertex, work.chance, v):
                device = tripped.device[tripped.counts.devices]
                tripped.device[index].vertex, device.vertex = device.vertex, v
                device.until = tree.vertex[v].clear_hours if mode == TEMPORARY else tree.vertex[v].reclose_hours
                tripped.counts.devices += 1
                if mode == TEMPORARY or device.until > 0:
                    soonest = min(soonest, device.until)
        if tripped.counts.devices == end:
            note_tops(pieces, work.tops)
            return saved, IN_THE_END if mode == PLANNED else soonest
        first_piece = pieces.counts.pieces
        for index in range(first, end):
            take_out(tree, pieces, tripped.device[index].vertex, OPEN)
        for index in range(tripped.counts.devices, end):
            flood(tree, pieces, tree.vertex[tripped.device[index].vertex].parent, BY_PROTECTION, 0.0)
            flood(tree, pieces, tripped.device[index].vertex + 1, BY_PROTECTION, 0.0)
        spread(tree, pieces, work.links, first_piece)


@step
def isolate(tree: Tree, events: Events, work: Workspace, event: int, hours: float) -> float:
    """Make the pieces what is dead or open after `hours`. Returns when a device or the component is next freed."""
    pieces, tripped, soonest = work.pieces, work.tripped, np.inf
    pieces.counts.pieces = pieces.counts.held
    for index in range(tripped.counts.devices):
        device = tripped.device[index]
        if device.until > hours:
            soonest = min(soonest, device.until)
            take_out(tree, pieces, device.vertex, OPEN)
    reclosable = pieces.counts.pieces
    if events.event[event].mode != TEMPORARY:
        for index in range(tripped.counts.devices):
            if tree.barrier[BY_SWITCHES, tripped.device[index].vertex].key > hours:
                take_out(tree, pieces, tripped.device[index].vertex, OPEN)
        soonest = min(soonest, _place_fault(tree, events, pieces, work.links, event, BY_SWITCHES, hours, hours))
    note_tops(pieces, work.tops)
    # Tripped devices close again, unless they hold back the dead area above them.
    for index in range(pieces.counts.pieces - 1, reclosable - 1, -1):
        piece = pieces.piece[index]
        if piece.role == OPEN and locate(tree, pieces, tree.vertex[piece.top].parent) >= 0:
            pieces.counts.pieces -= 1
            pieces.piece[index] = pieces.piece[pieces.counts.pieces]
    return soonest


@step
def _place_fault(
    tree: Tree,
    events: Events,
    pieces: Pieces,
    links: Links,
    event: int,
    bounded_by: int,
    threshold: float,
    hours: float,
) -> float:
    """Add the event's dead area. What is out already neither fails nor lets a fault through.

    Returns when the next of its components is isolated.
    """
    first_piece, soonest = pieces.counts.pieces, np.inf
    first, end = events.event[event].first_seed, events.event[event].end_seed
    for index in range(first, end):
        seed = events.seed[index]
        if seed.isolation_hours <= hours or seed.far_node >= 0:
            take_out(tree, pieces, seed.vertex, FAILED)
    for index in range(first, end):
        seed = events.seed[index]
        if seed.isolation_hours <= hours:
            continue
        soonest = min(soonest, seed.isolation_hours)
        if seed.far_node < 0:
            flood(tree, pieces, seed.vertex, bounded_by, threshold)
            continue
        piece = -1 - locate(tree, pieces, seed.vertex)
        if piece >= pieces.counts.held or pieces.piece[piece].role != FAILED:
            flood(tree, pieces, tree.vertex[seed.vertex].parent, bounded_by, threshold)
            flood(tree, pieces, seed.far_node, bounded_by, threshold)
    spread(tree, pieces, links, first_piece)
    return soonest


@short_step
def _list_bordering_devices(tree: Tree, pieces: Pieces, islands: Islands, tripped: Tripped) -> int:
    """Put the devices that border the fault and have a source behind them after the tripped ones. Returns the end."""
    end = tripped.counts.devices
    for index in range(pieces.counts.held, pieces.counts.pieces):
        v = tree.vertex[pieces.piece[index].top].parent
        protects = pieces.piece[index].role == AREA and tree.barrier[BY_PROTECTION, v].key <= 0
        if protects and is_supplied(islands, locate(tree, pieces, v)):
            tripped.device[end].vertex, end = v, end + 1
    for index in range(1, islands.counts.islands):
        v = islands.island[index].root
        if tree.barrier[BY_PROTECTION, v].key == 0 and is_supplied(islands, v):
            piece = -1 - locate(tree, pieces, tree.vertex[v].parent)
            if piece >= pieces.counts.held and pieces.piece[piece].role == AREA:
                tripped.device[end].vertex, end = v, end + 1
    return int(end)
