"""Dead areas as pieces of the tree. A piece is known by its top and its threshold, so its size costs nothing."""

import numpy as np

from gridworth.flat import Records
from gridworth.jit import short_step, step
from gridworth.network.faults.usage import note_link
from gridworth.network.faults.workspace import Links, Pieces
from gridworth.network.graph.tree import BY_SWITCHES, ROOT, Tree

# A piece is an area that a fault has spread over, or one vertex: a component that is out, or a device that is open.
AREA, FAILED, OPEN = range(3)
LIVE = ROOT


@step
def locate(tree: Tree, pieces: Pieces, v: int) -> int:
    """Where v is: LIVE with its normal path intact, in the island with this root (> 0), or in piece -1 - result."""
    deepest, top = -1, -1
    pieces.counts.effort += 1 + pieces.counts.pieces // 16
    for index in range(pieces.counts.pieces):
        piece = pieces.piece[index]
        if top < piece.top <= v < piece.end:
            deepest, top = index, piece.top
    if deepest < 0:
        return tree.vertex[v].origin if v >= tree.first_dark else LIVE
    root = first_barrier(tree.vertex, tree.barrier, pieces.piece[deepest], v)
    return root if root >= 0 else -1 - deepest


@short_step
def first_barrier(vertex: Records, barrier: Records, piece: np.record, v: int) -> int:
    """The highest vertex that bounds the piece on the way down from its top to v, or -1."""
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
def _add_piece(vertex: Records, pieces: Pieces, top: int, bounded_by: int, threshold: float, role: int) -> np.record:
    piece: np.record = pieces.piece[pieces.counts.pieces]
    pieces.counts.pieces += 1
    piece.top, piece.end, piece.role = top, vertex[top].end, role
    piece.bounded_by, piece.threshold, piece.soonest = bounded_by, threshold, np.inf
    return piece


@step
def take_out(tree: Tree, pieces: Pieces, v: int, role: int) -> None:
    """Make v alone a piece, unless it is out already."""
    if locate(tree, pieces, v) >= 0:
        _add_piece(tree.vertex, pieces, v, BY_SWITCHES, np.inf, role)


@step
def flood(tree: Tree, pieces: Pieces, v: int, bounded_by: int, threshold: float) -> None:
    """Make a piece of all that a fault at v reaches within the tree."""
    place = locate(tree, pieces, v)
    if place < 0:
        return
    soonest = np.inf
    while tree.barrier[bounded_by, v].key > threshold:
        soonest = min(soonest, tree.barrier[bounded_by, v].key)
        v = tree.barrier[bounded_by, v].above
    _add_piece(tree.vertex, pieces, max(v + 1, place), bounded_by, threshold, AREA).soonest = soonest


@short_step
def end_of(vertex: Records, pieces: Pieces, place: int) -> int:
    """The first link end past all that is below the piece or island."""
    return int(vertex[pieces.piece[-1 - place].end if place < 0 else vertex[place].end].first_end)


@step
def spread(tree: Tree, pieces: Pieces, links: Links, index: int) -> None:
    """Let the faults of the pieces from `index` on cross closed links."""
    while index < pieces.counts.pieces:
        piece = pieces.piece[index]
        at, stop = tree.vertex[piece.top].first_end, tree.vertex[piece.end].first_end
        while piece.role == AREA and at < stop:
            end = tree.ends[at]
            place = locate(tree, pieces, end.vertex)
            if place != -1 - index:
                at = end_of(tree.vertex, pieces, place)
                continue
            if links.link[end.link].closed:
                note_link(links, end.link)
                flood(tree, pieces, end.other, piece.bounded_by, piece.threshold)
            at += 1
        index += 1
