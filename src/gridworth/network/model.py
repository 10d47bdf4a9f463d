"""The OutageModel: whom each failure interrupts and until when, in flat arrays that do not depend on failure rates.

Loads are numbered in the order of the network's tree, so that those behind one switch form a range. A term's `hours`
is the time at which switching restores its loads: infinite where only a repair does.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridworth.network.causes import Causes
from gridworth.network.feeders import Feeders
from gridworth.network.records import Records
from gridworth.study import Study

__all__ = ["Records"]

HOURS_PER_YEAR = 8760.0
NOT_INTERRUPTED = -1.0

# A cause belongs to a group with the share `share` of its rate, while shortest < its repair time <= longest.
MEMBER = np.dtype([("cause", "i8"), ("share", "f8"), ("shortest", "f8"), ("longest", "f8")])

# With `probability`, any cause of `event` interrupts the loads for min(hours, its repair time).
SINGLE = np.dtype(
    [("event", "i4"), ("first_load", "i4"), ("end_load", "i4"), ("hours", "f8"), ("probability", "f8")], align=True
)

# Any cause i of the states first_state .. end_state - 1 is out, and any cause j of `event` happens. With `probability`,
# j alone would keep the loads out until `hours_alone` (or NOT_INTERRUPTED), and now does so until `hours`.
OVERLAP = np.dtype(
    [
        ("event", "i4"),
        ("first_state", "i4"),
        ("end_state", "i4"),
        ("first_load", "i4"),
        ("end_load", "i4"),
        ("hours_alone", "f8"),
        ("hours", "f8"),
        ("probability", "f8"),
    ],
    align=True,
)

# The three components are a minimal cut set of the loads.
TRIPLE = np.dtype([("first", "i4"), ("second", "i4"), ("third", "i4"), ("first_load", "i4"), ("end_load", "i4")])


class Groups(NamedTuple):
    """Causes with the same effect. Group g holds members[start[g]:start[g + 1]], sorted by repair time."""

    start: NDArray[np.int64]
    members: Records  # of MEMBER


class Terms(NamedTuple):
    """No term joins a component with itself, so every index is linear in each single rate."""

    events: Groups  # ways to fail
    states: Groups  # ways to be out while something else fails
    singles: Records  # of SINGLE, sorted by event
    overlaps: Records  # of OVERLAP, sorted by event
    triples: Records  # of TRIPLE


@dataclass(frozen=True, eq=False)
class Period:
    """A part of the year. Its factors leave planned outages alone. Periods share terms unless capacities bind."""

    share: float
    load_factor: float
    failure_factor: float
    repair_factor: float
    terms: Terms


@dataclass(frozen=True, eq=False)
class OutageModel:
    """Holds for any rates, and for the repair times that the study and its maintenance levels can give."""

    study: Study
    order: int
    causes: Causes
    load_order: NDArray[np.int64]  # the row in the study's loads of each load of the terms
    periods: tuple[Period, ...]
    feeders: Feeders
    notes: tuple[str, ...]
