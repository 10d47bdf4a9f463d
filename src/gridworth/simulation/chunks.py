"""Chunks of years. Each has its own random stream, keyed by the seed and its number, so any worker may run it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records
from gridworth.network.faults.events import Events
from gridworth.network.faults.workspace import make_profile
from gridworth.network.graph.tree import Tree
from gridworth.network.outages.network import make_engine
from gridworth.network.restoration.limits import Ratings
from gridworth.reliability.worth import SAIDI, SAIFI, Worth
from gridworth.simulation import ledger
from gridworth.simulation.clock import TIMER
from gridworth.simulation.history import Script, live_through
from gridworth.simulation.overlaps import OUTAGE, TOUCHED, Scene
from gridworth.units import HOURS_PER_YEAR

_FAILURES, _FAILURES_IF_RARE, _FAILURES_PER_FIGURE = 10**6, 10**4, 10
_MOST_YEARS = 10**7  # beyond this the clock, in hours, would lose digits that matter
_FEWEST_CHUNKS, _BATCHES = 8, 32


class Places:
    """Where each figure lies in the sums of a batch: the arrays of `ledger.Book`, as positions."""

    def __init__(self, loads: int, blames: int, watched: Ints) -> None:
        self.watched = watched
        measures, counts = ledger.MEASURES, ledger.INTERRUPTING + 1
        self._shapes = [(2, measures), (counts,), (2, loads, measures), (blames, 3), (len(watched), blames)]
        self.size = sum(map(math.prod, self._shapes))

    def split(self, batch: np.ndarray) -> list[Any]:
        parts = np.split(batch, np.cumsum([math.prod(shape) for shape in self._shapes])[:-1])
        return [part.reshape(shape) for part, shape in zip(parts, self._shapes, strict=True)]

    def pairs(self, position: Ints) -> Ints:
        """The figures whose ratios are wanted: each account's CAIDI, CAIFI, and both forms of failure criticality."""
        system, counts, of_load, of_blame, begun = self.split(np.arange(self.size))
        of_watched = np.broadcast_to(of_load[ledger.FAULTS, position[self.watched], SAIFI][:, None], begun.shape)
        failures = np.broadcast_to(of_blame[:, ledger.FAILURES], begun.shape)
        above = [system[:, SAIDI], system[ledger.FAULTS, SAIFI], begun, begun]
        below = [system[:, SAIFI], counts[ledger.AFFECTED], of_watched, failures]
        return np.column_stack([np.concatenate(side, axis=None) for side in (above, below)])


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs."""

    script: Script
    tree: Tree
    events: Events
    ratings: Ratings | None
    load: Records
    worth: Worth
    places: Places
    thresholds: tuple[int, float, tuple[float, float, float]]
    failures_a_year: float
    warm_up: int
    seed: int

    def chunks(self, years: int | None) -> Iterator[tuple[int, int]]:
        """The number and the years of each chunk; without end for None."""
        failures = _FAILURES_IF_RARE if self.script.rare else max(_FAILURES, _FAILURES_PER_FIGURE * self.places.size)
        usual = int(np.clip(failures / (self.failures_a_year or 1e-9), _BATCHES, _MOST_YEARS))
        if years is None:
            return ((index, usual) for index in count())
        number = max(-(-years // usual), min(_FEWEST_CHUNKS, -(-years // _BATCHES)))
        return ((index, years // number + (index < years % number)) for index in range(number))


@dataclass(frozen=True, eq=False)
class Tally:
    """What some chunks have found. `exposure` is `years`, corrected for failure biasing."""

    years: int
    exposure: float
    batches: int
    totals: ledger.Totals
    histogram: Floats

    def __add__(self, other: "Tally") -> "Tally":
        totals = ledger.Totals(*map(np.add, self.totals, other.totals))
        counts = self.years + other.years, self.exposure + other.exposure, self.batches + other.batches
        return Tally(*counts, totals, self.histogram + other.histogram)


def run_chunk(job: Job, index: int, years: int) -> Tally:
    now, batch = np.zeros(1, ledger.MOMENT), np.zeros(job.places.size)
    now["weight"], (now["most_interruptions"], now["longest_hours"], yearly_limits) = 1.0, job.thresholds
    histogram = np.zeros((len(ledger.YEARLY), ledger.BINS, 2))
    book = ledger.Book(
        now, job.load.copy(), job.worth, np.array(yearly_limits, float), histogram, batch, *job.places.split(batch)
    )
    totals = ledger.Totals(np.zeros(len(batch)), np.zeros(len(batch)), np.zeros(len(job.script.pairs)))
    room, engine = len(book.of_blame) + len(job.script.item) + 2, make_engine(job.tree, job.events, job.ratings)
    engine.work.chance.outcome.cutoff = np.inf
    lists = np.empty(room, OUTAGE), np.empty((2, room), np.int64), np.empty(len(job.load), TOUCHED)
    heap = np.zeros(room, TIMER)
    heap["time"][1] = np.inf
    batches = min(years, _BATCHES)
    ends = job.warm_up + np.arange(batches + 1) * years // batches
    random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(job.seed, spawn_key=(index,))))
    scene = Scene(engine, make_profile(job.tree), *lists)
    live_through(job.script, scene, book, totals, heap, np.zeros(room), ends, random)
    return Tally(years, years + float(now["extra_hours"][0]) / HOURS_PER_YEAR, batches, totals, histogram)
