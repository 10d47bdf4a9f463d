"""The scratch space in which one thread follows failures. Kernels use its arrays as lists, counted in `now`."""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records, record
from gridworth.jit import short_step
from gridworth.network.graph.tree import ALWAYS, Tree

NOW = record(
    whole="""
        pieces held islands tripped bounds steps trail links tops closed
        stamp effort random focus focus_end hinged moved limited
    """,
    real="soonest probability cutoff unresolved",
)
# What is out, as parts of the tree: from `top` down to the barriers of kind `bounded_by` with key <= `threshold`, or to
# another piece. `soonest` is the lowest key that a search in the piece has passed.
PIECE = record(whole="top end bounded_by role", real="threshold soonest")
# What hangs together below a piece. `via` is the link that feeds it from the island `feeder`; `loads` and `power`
# include the islands that it feeds in turn.
ISLAND = record(whole="root group degree via feeder loads power")
TRIPPED = record(whole="vertex", real="until")
# The vertices from `start` up to the next step are back after `hours`.
STEP = record(whole="start", real="hours")
TRAIL = record(whole="vertex", real="other_probability")
MARK = record(whole="island choice stamp")
LINK_STATE = record(whole="closed stamp near_island far_island")

# Values of `focus` that are not a vertex; see `response.py`.
ANY_LOAD, ALL_LOADS = -1, -2


class Workspace(NamedTuple):
    now: Records  # one NOW
    piece: Records  # the first `held` are out from earlier failures
    island: Records
    tripped: Records
    profile: Records  # of STEP, as [row, step]; row 0 is the current one
    trail: Records
    mark: Records  # for each vertex
    link: Records  # for each link
    lists: Ints  # as [BOUNDS, TIES, LINKS, TOPS or CLOSED, item]


# The sorted vertices at which having no supply begins and ends; ties that could close; the links, and the tops of
# pieces, that have mattered since `forget`; and the ties that earlier failures have closed.
BOUNDS, TIES, LINKS, TOPS, CLOSED = range(5)
CURRENT, SPARE, ALONE = range(3)


def make_workspace(tree: Tree) -> Workspace:
    """Each list has room for the worst case. Memory that is never touched costs nothing."""
    size = len(tree.vertex) + 1
    now, link = np.zeros(1, NOW), np.zeros(len(tree.link), LINK_STATE)
    now["stamp"], now["probability"], now["focus"] = 1, 1.0, ALL_LOADS
    link["closed"] = tree.link["hours"] == ALWAYS
    return Workspace(
        now=now,
        piece=np.empty(size, PIECE),
        island=np.empty(size, ISLAND),
        tripped=np.empty(size, TRIPPED),
        profile=np.empty((3, size), STEP),
        trail=np.empty(size, TRAIL),
        mark=np.zeros(size, MARK),
        link=link,
        lists=np.empty((5, 2 * size), np.int64),
    )


@short_step
def forget(work: Workspace) -> None:
    """Empty the lists of what has mattered."""
    now = work.now[0]
    now.stamp += 1
    now.links = now.tops = now.moved = 0


@short_step
def note_link(work: Workspace, link: int) -> None:
    now = work.now[0]
    if work.link[link].stamp != now.stamp:
        work.link[link].stamp = now.stamp
        work.lists[LINKS, now.links] = link
        now.links += 1


@short_step
def note_top(work: Workspace, top: int) -> None:
    now = work.now[0]
    if work.mark[top].stamp != now.stamp:
        work.mark[top].stamp = now.stamp
        work.lists[TOPS, now.tops] = top
        now.tops += 1


@short_step
def keep_closed(work: Workspace, link: int) -> None:
    now = work.now[0]
    if not work.link[link].closed:
        work.link[link].closed = True
        work.lists[CLOSED, now.closed] = link
        now.closed += 1


@short_step
def back_to_normal(work: Workspace) -> None:
    """Nothing is out, and all ties are open."""
    now = work.now[0]
    for index in range(now.closed):
        work.link[work.lists[CLOSED, index]].closed = False
    now.held = now.closed = 0
