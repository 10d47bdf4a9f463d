"""Dead areas as pieces of the tree. A piece is known by its top and its threshold, so its size costs nothing."""

import numpy as np

from gridworth.flat import Records
from gridworth.jit import short_step, step
from gridworth.network.faults.workspace import Workspace, note_link, note_top
from gridworth.network.graph.tree import BY_SWITCHES, ROOT, Tree

# A piece is an area that a fault has spread over, or one vertex: a component that is out, or a device that is open.
AREA, FAILED, OPEN = range(3)
LIVE = ROOT


@short_step
def locate(tree: Tree, work: Workspace, v: int) -> int:
    """Where v is: LIVE with its normal path intact, in the island with this root (> 0), or in piece -1 - result."""
    place = _locate(tree.vertex, tree.barrier, work.piece, work.now, v)
    return int(tree.vertex[v].origin) if place == LIVE and v >= tree.first_dark else place


@step
def _locate(vertex: Records, barrier: Records, piece: Records, now: Records, v: int) -> int:
    deepest, top = -1, -1
    now[0].effort += 1 + now[0].pieces // 16
    for index in range(now[0].pieces):
        if top < piece[index].top <= v < piece[index].end:
            deepest, top = index, piece[index].top
    if deepest < 0:
        return LIVE
    root = first_barrier(vertex, barrier, piece, deepest, v)
    return root if root >= 0 else -1 - deepest


@short_step
def first_barrier(vertex: Records, barrier: Records, pieces: Records, index: int, v: int) -> int:
    """The highest vertex that bounds the piece on the way down from its top to v, or -1."""
    piece = pieces[index]
    found = -1
    while True:
        head = vertex[v].head
        at = max(head, piece.top + 1)
        while at <= v and barrier[piece.bounded_by, at].key > piece.threshold:
            piece.soonest = min(piece.soonest, barrier[piece.bounded_by, at].key)
            at = barrier[piece.bounded_by, at].after
        if at <= v:
            found = at
        if head <= piece.top:
            return found
        v = vertex[head].parent


@short_step
def _add_piece(tree: Tree, work: Workspace, top: int, bounded_by: int, threshold: float, role: int) -> None:
    piece = work.piece[work.now[0].pieces]
    work.now[0].pieces += 1
    piece.top, piece.end, piece.role = top, tree.vertex[top].end, role
    piece.bounded_by, piece.threshold, piece.soonest = bounded_by, threshold, np.inf
    note_top(work, top)


@step
def take_out(tree: Tree, work: Workspace, v: int, role: int) -> None:
    """Make v alone a piece, unless it is out already."""
    if locate(tree, work, v) >= 0:
        _add_piece(tree, work, v, BY_SWITCHES, np.inf, role)


@step
def flood(tree: Tree, work: Workspace, v: int, bounded_by: int, threshold: float) -> None:
    """Make a piece of all that a fault at v reaches within the tree."""
    place = locate(tree, work, v)
    if place < 0:
        return
    soonest = np.inf
    while tree.barrier[bounded_by, v].key > threshold:
        soonest = min(soonest, tree.barrier[bounded_by, v].key)
        v = tree.barrier[bounded_by, v].above
    _add_piece(tree, work, max(v + 1, place), bounded_by, threshold, AREA)
    work.piece[work.now[0].pieces - 1].soonest = soonest


@short_step
def end_of(tree: Tree, work: Workspace, place: int) -> int:
    """The first link end past all that is below the piece or island."""
    return int(tree.vertex[work.piece[-1 - place].end if place < 0 else tree.vertex[place].end].first_end)


@step
def spread(tree: Tree, work: Workspace, index: int) -> None:
    """Let the faults of the pieces from `index` on cross closed links."""
    while index < work.now[0].pieces:
        piece = work.piece[index]
        at, stop = tree.vertex[piece.top].first_end, tree.vertex[piece.end].first_end
        while piece.role == AREA and at < stop:
            end = tree.ends[at]
            place = locate(tree, work, end.vertex)
            if place != -1 - index:
                at = end_of(tree, work, place)
                continue
            if work.link[end.link].closed:
                note_link(work, end.link)
                flood(tree, work, end.other, piece.bounded_by, piece.threshold)
            at += 1
        index += 1
