"""The OutageModel: whom each failure interrupts and until when, in flat arrays that do not depend on failure rates.

Loads are numbered in the order of the network's tree, so that those behind one switch form a range. A term's `hours`
is the time at which switching restores its loads: infinite where only a repair does.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridworth.flat import Records, record
from gridworth.network.graph.feeders import Feeders
from gridworth.network.outages.causes import Causes
from gridworth.study import Study

if TYPE_CHECKING:
    from gridworth.network.outages.network import Network

# A cause belongs to a group with the share `share` of its rate, while shortest < its repair time <= longest.
MEMBER = record(whole="cause", real="share shortest longest")

# With `probability`, any cause of `event` interrupts the loads for min(hours, its repair time).
SINGLE = record(small="event first_load end_load", real="hours probability")

# Any cause i of the states first_state .. end_state - 1 is out, and any cause j of `event` happens. With `probability`,
# j alone would keep the loads out until `hours_alone` (-1: not at all), and now does so until `hours`.
OVERLAP = record(small="event first_state end_state first_load end_load", real="hours_alone hours probability")

# The three components are a minimal cut set of the loads.
TRIPLE = record(small="first second third first_load end_load")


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
    """A part of the year. Its factors leave planned outages alone. Periods share terms unless the study has limits."""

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
    network: "Network"
