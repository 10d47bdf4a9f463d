"""Chunks of years. Each has its own random stream, keyed by the seed and its number, so any worker may run it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from operator import add
from typing import Any

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, one, records
from gridworth.network.faults.events import Events
from gridworth.network.faults.response import Engine
from gridworth.network.faults.workspace import make_profile
from gridworth.network.graph.tree import Tree, leaves_room_for_chance
from gridworth.network.outages.network import make_engine
from gridworth.network.restoration.limits import Ratings
from gridworth.reliability.worth import COST, EENS, SAIDI, SAIFI, Worth
from gridworth.simulation import ledger
from gridworth.simulation.calendar import Climate, first_timers
from gridworth.simulation.history import Script, live_through
from gridworth.simulation.outcomes import NODE, ROW
from gridworth.simulation.overlaps import OUTAGE, TOUCHED, Scene
from gridworth.simulation.trials import DEEPEST, SAVED, Bias, Saved

_SECONDS, _SHORTEST_SECONDS, _SECONDS_PER_FIGURE = 0.1, 0.02, 1e-6  # of a chunk, by `effort.py`
_MOST_YEARS = 10**7  # beyond this the clock, in hours, would lose digits that matter
_MOST_SPELLS = 3 * 10**5
_FEWEST_CHUNKS, _BATCHES = 8, 32
_FEW_FIGURES = 2000  # with so few, more batches cost nothing and make the errors steadier
_OUTCOMES_OF_AN_EVENT, _ROWS_OF_AN_OUTCOME = 32, 8  # room for so many on average, where there is chance


class Places:
    """Where each figure lies in the sums of a batch: the arrays of `ledger.Book`, as positions."""

    def __init__(self, loads: int, blames: int, watched: Ints) -> None:
        self.watched = watched
        measures, counts = ledger.MEASURES, ledger.INTERRUPTING + 1
        self._shapes = [
            (2, measures),
            (counts,),
            (2, loads, measures),
            (blames, len(ledger.OF_BLAME)),
            (len(watched), blames),
        ]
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

    def derived(self, share: Floats, members: Ints) -> Records:
        """The system's figures from the loads', and what the members of a common cause share of its figures."""
        system, _, of_load, of_blame, _ = self.split(np.arange(self.size))
        weight = np.where(np.isin(np.arange(ledger.MEASURES), (EENS, COST)), 1.0, share[:, None])
        shared = np.delete(of_blame, ledger.FAILURES, axis=1)
        parts = (
            np.broadcast_arrays(system[:, None], of_load, weight),
            np.broadcast_arrays(shared[members[:, 1]], shared[members[:, 0]], 1 / members[:, 2:]),
        )
        target, source, factor = (np.concatenate(both, axis=None) for both in zip(*parts, strict=True))
        return records(ledger.DERIVED, target=target, source=source, factor=factor)


class Scratch:
    """Engines and scenes, lent to one chunk at a time, so that the outcomes and plans they remember serve the next."""

    def __init__(self, tree: Tree, events: Events, ratings: Ratings | None, levels: int) -> None:
        self._tree, self._events, self._ratings, self._levels = tree, events, ratings, levels
        self._idle: list[tuple[Engine, Scene]] = []

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_idle": []}

    @contextmanager
    def lend(self, blames: int, loads: int) -> Iterator[tuple[Engine, Scene]]:
        try:
            pair = self._idle.pop()
        except IndexError:
            pair = self._make(blames + 2, loads)
        yield pair
        self._idle.append(pair)

    def _make(self, room: int, loads: int) -> tuple[Engine, Scene]:
        """Memory that is never touched costs nothing."""
        tree, used = self._tree, one(whole="nodes rows most_rows")
        engine = make_engine(tree, self._events, self._ratings)
        engine.work.chance.outcome.cutoff = np.inf
        used.nodes, used.rows = self._levels * max(len(self._events.event), 1), 1
        outcomes = used.nodes * (_OUTCOMES_OF_AN_EVENT if leaves_room_for_chance(tree) else 1)
        used.most_rows = _ROWS_OF_AN_OUTCOME * outcomes + 2**16
        lists = np.zeros(room, OUTAGE), np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros(loads, TOUCHED)
        known = np.zeros(2 * outcomes, NODE), np.zeros(used.most_rows + 2 * loads + 1, ROW)
        return engine, Scene(make_profile(tree), *lists, *known, used)


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs."""

    script: Script
    bias: Bias | None
    climate: Climate
    scratch: Scratch
    load: Records
    worth: Worth
    places: Places
    pairs: Ints
    derived: Records
    thresholds: tuple[int, float, tuple[float, float, float]]
    failures_a_year: float
    seconds_a_year: float  # by `effort.py`
    warm_up: int
    seed: int

    @property
    def rare(self) -> bool:
        return self.bias is not None

    def chunks(self, years: int | None) -> Iterator[tuple[int, int]]:
        """The number and the years of each chunk; without end for None."""
        seconds = max(_SECONDS, _SECONDS_PER_FIGURE * self.places.size)
        most = min(_MOST_YEARS, _MOST_SPELLS / (self.climate.spells_a_year or 1e-9))
        usual = int(max(min(seconds / self.seconds_a_year, most), _BATCHES))
        if years is None:
            return ((index, usual) for index in count())
        worth_sharing = math.ceil(years * self.seconds_a_year / _SHORTEST_SECONDS)
        number = max(-(-years // usual), min(_FEWEST_CHUNKS, -(-years // _BATCHES), worth_sharing))
        return ((index, years // number + (index < years % number)) for index in range(number))


@dataclass(frozen=True, eq=False)
class Tally:
    """What some chunks have found: see `ledger.Totals`."""

    years: int
    batches: int
    sum: Floats
    square: Floats
    product: Floats
    histogram: Floats

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*map(add, vars(self).values(), vars(other).values()))


def run_chunk(job: Job, index: int, years: int) -> Tally:
    random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(job.seed, spawn_key=(index,))))
    batch, now = np.zeros(job.places.size), one(**ledger.MOMENT)
    batches = min(years, _BATCHES * (4 if len(batch) < _FEW_FIGURES and years > 4 * _BATCHES * job.warm_up else 1))
    now.most_interruptions, now.longest_hours, (now.saifi_limit, now.saidi_limit, now.cost_limit) = job.thresholds
    now.weight, now.horizon, now.due, now.momentary_hours = 1.0, np.inf, -1, job.worth.momentary_hours
    now.last_year = job.warm_up + years
    found = np.zeros(len(batch)), np.zeros(len(batch)), np.zeros(len(job.pairs))
    histogram = np.zeros((len(ledger.YEARLY), ledger.BINS, 2))
    ends = job.warm_up + np.arange(batches + 1) * years // batches
    totals = ledger.Totals(*found, histogram, batch, ends, job.pairs, job.derived)
    book = ledger.Book(job.load.copy(), job.worth.curves, *job.places.split(batch)[1:])
    calendar = job.climate.calendar(job.warm_up + years, random)
    heap = first_timers(job.script.item, calendar, len(book.of_blame) + len(job.script.item) + 2, random)
    with job.scratch.lend(len(book.of_blame), len(job.load)) as (engine, scene):
        kept = (np.empty((DEEPEST, len(each)), each.dtype) for each in (scene.outage, book.load, heap))
        trials = (job.bias, Saved(np.zeros(DEEPEST, SAVED), *kept)) if job.bias else None
        live_through(job.script, calendar, engine, scene, book, totals, heap, trials, now, random)
    return Tally(years, batches, *found, histogram)
