"""What one thread knows while it follows a failure. Each part is changed in the one module that is named beside it.

Arrays are used as lists, whose lengths are in the part's `counts`. A kernel takes only the parts that it needs.
"""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records, one, record
from gridworth.network.graph.tree import ALWAYS, Tree

# What is out, as parts of the tree: from `top` down to the barriers of kind `bounded_by` with key <= `threshold`, or to
# another piece. `soonest` is the lowest key that a search in the piece has passed.
PIECE = record(whole="top end bounded_by role", real="threshold soonest")
# What hangs together below a piece. `via` is the link that feeds it from the island `feeder`; `loads` includes the
# islands that it feeds in turn.
ISLAND = record(whole="root group degree via feeder loads")
TRIPPED = record(whole="vertex", real="until")
# The vertices from `start` up to the next step are back after `hours`.
STEP = record(whole="start", real="hours")
DECISION = record(whole="vertex", real="other_probability")
LINK_STATE = record(whole="closed stamp near_island far_island")

# Values of `focus.vertex` that are not a vertex; see `response.py`.
ANY_LOAD, ALL_LOADS = -1, -2


class Pieces(NamedTuple):
    """The dead areas: `areas.py`."""

    counts: np.record  # of the `pieces`, the first `held` are out from earlier failures; `effort` counts steps of work
    piece: Records


class Islands(NamedTuple):
    """Who has supply: `restoration/islands.py`."""

    counts: np.record
    island: Records
    at_root: Ints  # for a vertex, the island that begins there
    bounds: Ints  # the sorted vertices at which having no supply begins and ends
    ties: Ints  # those that could close


class Links(NamedTuple):
    """Which links are closed, and which have mattered since they were last forgotten: `usage.py`."""

    counts: np.record
    link: Records  # of LINK_STATE
    held: Ints  # the ties that earlier failures have closed
    used: Ints


class Tops(NamedTuple):
    """The tops of the pieces that have mattered: `usage.py`."""

    counts: np.record
    stamp: Ints
    top: Ints


class Tripped(NamedTuple):
    """The devices that have opened: `trip.py`."""

    counts: np.record
    device: Records


class Chance(NamedTuple):
    """The outcome that is being followed: `chance.py`."""

    outcome: np.record
    decision: Records
    choice: Ints  # for each vertex


class Profile(NamedTuple):
    """When each vertex is back: `restoration/profiles.py`."""

    counts: np.record
    step: Records  # of STEP, and one more at the end of the tree
    spare: Records


class Workspace(NamedTuple):
    pieces: Pieces
    islands: Islands
    links: Links
    tops: Tops
    tripped: Tripped
    chance: Chance
    profile: Profile
    focus: np.record  # whose ties are decided; see `response.py`
    held: np.record  # the hours `since` and `until` which the state that was last held lasts; see also `steps.py`


def make_profile(tree: Tree) -> Profile:
    return Profile(one(whole="steps"), *(np.empty(len(tree.vertex) + 1, STEP) for _ in range(2)))


def make_workspace(tree: Tree) -> Workspace:
    """Each list has room for the worst case. Memory that is never touched costs nothing."""
    size, link = len(tree.vertex) + 1, np.zeros(len(tree.link), LINK_STATE)
    link["closed"] = tree.link["hours"] == ALWAYS

    def numbers(length: int = size) -> Ints:
        return np.zeros(length, np.int64)

    work = Workspace(
        Pieces(one(whole="pieces held effort"), np.empty(size, PIECE)),
        Islands(one(whole="islands bounds"), np.empty(size, ISLAND), numbers(), numbers(2 * size), numbers()),
        Links(one(whole="held used stamp", real="moved"), link, numbers(), numbers()),
        Tops(one(whole="tops stamp"), numbers(), numbers()),
        Tripped(one(whole="devices"), np.empty(size, TRIPPED)),
        Chance(one(whole="depth seed", real="probability cutoff unresolved"), np.empty(size, DECISION), numbers()),
        make_profile(tree),
        one(whole="vertex end undecided"),
        one(whole="gave_up", real="since until"),
    )
    work.links.counts.stamp = work.tops.counts.stamp = 1
    work.chance.outcome.probability, work.focus.vertex = 1.0, ALL_LOADS
    return work
