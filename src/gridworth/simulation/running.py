"""Running a simulation until it has its years, or its precision."""

import math
import secrets
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from functools import reduce
from numbers import Integral, Real
from operator import add

import numpy as np

from gridworth.arrays import Floats
from gridworth.errors import GridworthError
from gridworth.network.outages.effort import cores
from gridworth.network.outages.model import OutageModel
from gridworth.reliability.worth import COST, SAIDI, SAIFI
from gridworth.simulation import ledger
from gridworth.simulation.chunks import Job, Tally
from gridworth.simulation.effort import affordable_years, refuse_absurd
from gridworth.simulation.estimates import means
from gridworth.simulation.results import Simulation, summarise
from gridworth.simulation.stage import Stage, Thresholds
from gridworth.simulation.workers import on_cluster, on_threads
from gridworth.structure.supply_graph import find_loads
from gridworth.study import Study

Progress = Callable[[float], None] | None

_MOST_YEARS, _MOST_WORKERS = 10**15, 1024
_USUAL_FAILURES, _USUAL_FAILURES_IF_RARE = 3e6, 1e5
# On one core: the most for a run whose years are not given, for one in a report, and for any on a machine or cluster.
_USUAL_SECONDS, _BRIEF_SECONDS, _MOST_SECONDS, _MOST_SECONDS_ON_CLUSTER = 10.0, 1.0, 10 * 86400.0, 300 * 86400.0
_ENOUGH_INTERRUPTIONS = 100
_PATIENCE = 100  # chunks with no interruption, after which no precision is waited for
_MOST_WATCHED_PAIRS, _USUAL_WATCHED_PAIRS = 5_000_000, 20_000


def simulate(
    study: Study,
    years: int | None = None,
    seed: int | None = None,
    *,
    precision: float | None = None,
    rare: bool = False,
    loads: str | Iterable[str] | None = None,
    interruptions: int = 3,
    hours: float = 12.0,
    saifi_limit: float | None = None,
    saidi_limit: float | None = None,
    cost_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Simulation:
    """Simulate the network failure by failure. One seed gives one result, on any number of workers.

    With `precision` the run stops once the standard errors of SAIFI, SAIDI and cost are that share of their means, or
    else after `years`. `rare` turns failure biasing on. `loads` are those whose failure criticality is wanted; a small
    study gets it for all. Customers count as badly served with more than `interruptions` in a year, or one longer than
    `hours`. For each limit the result has the chance that a year passes it. Ctrl-C returns the result so far.
    """
    years, workers = _whole("years", years, 1, _MOST_YEARS), _whole("workers", workers, 1, _MOST_WORKERS)
    seed = secrets.randbits(31) if seed is None else _whole("seed", seed, 0, math.inf)
    _whole("interruptions", interruptions, 0, 10**9)
    limits = {"saifi_limit": saifi_limit, "saidi_limit": saidi_limit, "cost_limit": cost_limit}
    for name, value in {"hours": hours, **limits}.items():
        if value is not None and not (isinstance(value, Real) and 0 <= value < math.inf):
            raise GridworthError(f"{name} must be a number of at least 0, not {value!r}.")
    if precision is not None and not (isinstance(precision, Real) and 0 < precision < 1):
        raise GridworthError(f"The precision must lie between 0 and 1, such as 0.01 or 1%, not {precision!r}.")
    if rare and any(limit is not None for limit in limits.values()):
        raise GridworthError("Failure biasing gives means, not the chance of passing a limit. Leave one of them out.")

    stage = Stage(study)
    # The margin keeps a SAIFI of exactly 1, summed from shares of the customers, from passing a limit of 1.
    saifi, saidi, cost = (math.inf if limit is None else limit * (1 + 1e-12) for limit in limits.values())
    thresholds = Thresholds(int(interruptions), hours, (saifi, saidi, cost))
    job = stage.job(stage.causes.rate, stage.causes.repair, seed or 0, _watched(study, loads), thresholds, rare)
    if years is None and (precision is None or not job.failures_a_year):
        failures = _USUAL_FAILURES_IF_RARE if rare else _USUAL_FAILURES
        years = 10 ** int(np.clip(round(math.log10(failures / (job.failures_a_year or 1e9))), 3, 9))
        years = min(years, affordable_years(job.seconds_a_year, _USUAL_SECONDS))
    elif years is not None and precision is None:
        advice = "Give fewer years, or a precision such as 1% at which to stop."
        refuse_absurd(
            "years", years, job.seconds_a_year, _MOST_SECONDS_ON_CLUSTER if scheduler else _MOST_SECONDS, advice
        )
    chunks = job.chunks(years)
    tallies = on_cluster(job, chunks, scheduler) if scheduler else on_threads(job, chunks, workers or cores())
    tally, notes = _gather(job, tallies, years, precision, progress)
    if rare and (study.column("components", "failure_shape") != 1).any():
        notes.append("Failure biasing takes times between failures as exponential. Their shape does not change a mean.")
    return summarise(stage, job, tally, [*stage.notes, *notes, *_notes_on_scarcity(job, tally)])


def simulate_model(
    model: OutageModel, years: int | None = None, seed: int = 1, progress: Progress = None
) -> Simulation:
    """As `simulate`, on a network that is laid out already. With no `years` it takes about a second."""
    stage = Stage.of_model(model)
    job = stage.job(stage.causes.rate, stage.causes.repair, seed, _watched(model.study, None))
    years = years or min(affordable_years(job.seconds_a_year, _BRIEF_SECONDS), 10**6)
    tally, notes = _gather(job, on_threads(job, job.chunks(years), cores()), years, None, progress, stoppable=False)
    return summarise(stage, job, tally, [*stage.notes, *notes, *_notes_on_scarcity(job, tally)])


def _whole(name: str, value: int | None, least: int, most: float) -> int | None:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if value is not None and not (is_whole and least <= value <= most):
        span = f"from {least} to {most:,}" if most < math.inf else f"of at least {least}"
        raise GridworthError(f"{name} must be a whole number {span}, not {value!r}.")
    return None if value is None else int(value)


def _watched(study: Study, loads: str | Iterable[str] | None) -> np.ndarray:
    rows = find_loads(study, loads)
    pairs = len(rows) * len(study.failure_rate)
    if loads is not None and pairs > _MOST_WATCHED_PAIRS:
        most = max(1, _MOST_WATCHED_PAIRS // len(study.failure_rate))
        raise GridworthError(
            f"In a study of this size, failure criticality can be counted for {most:,} loads at a time."
        )
    return rows if loads is not None or pairs <= _USUAL_WATCHED_PAIRS else rows[:0]


def _gather(
    job: Job,
    tallies: Generator[Tally, None, None],
    years: int | None,
    precision: float | None,
    progress: Progress,
    stoppable: bool = True,
) -> tuple[Tally, list[str]]:
    """Whether to stop is decided chunk by chunk, in order, so that too does not depend on the workers."""
    total: Tally | None = None
    try:
        with closing(tallies):
            for number, tally in enumerate(tallies, start=1):
                total = total + tally if total else tally
                done = _share_of_precision(job, total, precision) if precision else 0.0
                if progress:
                    progress(min(1.0, max(done, total.years / years if years else 0.0)))
                if done >= 1:
                    return total, []
                if years is None and number >= _PATIENCE and not _interrupting(job, total):
                    break
    except KeyboardInterrupt:
        if total is None or not stoppable:
            raise
        return total, [f"Stopped by the user after {total.years:,} years."]
    assert total is not None
    return total, [f"The precision was not reached in {total.years:,} years."] if precision else []


def _interrupting(job: Job, tally: Tally) -> float:
    return float(job.places.split(tally.sum)[1][ledger.INTERRUPTING])


def _share_of_precision(job: Job, tally: Tally, precision: float) -> float:
    mean, error = (job.places.split(part)[0][ledger.FAULTS, [SAIFI, SAIDI, COST]] for part in means(tally).T[:2])
    spread = np.nan_to_num(error[mean > 0] / mean[mean > 0], nan=np.inf).max(initial=1e-100)
    return float(min(_interrupting(job, tally) / _ENOUGH_INTERRUPTIONS, (precision / spread) ** 2))


def _notes_on_scarcity(job: Job, tally: Tally) -> list[str]:
    advice = "Simulate more years" + ("." if job.rare else ", or use --rare where the supply is redundant.")
    if job.failures_a_year and (seen := _interrupting(job, tally)) < _ENOUGH_INTERRUPTIONS:
        return [f"Only {seen:.0f} failures interrupted a load, so the standard errors are unreliable too. {advice}"]
    of_load = job.places.split(tally.sum)[2][ledger.FAULTS]
    if job.failures_a_year and (spared := np.count_nonzero(~of_load.any(axis=1))):
        return [
            f"{spared:,} of the loads were never interrupted; that zero does not show that they cannot be. {advice}"
        ]
    return []


def caused_means(stage: Stage, rate: Floats, repair: Floats, years: int, seed: int) -> Floats:
    """What each blame causes in a year, in the measures of `worth.SUMMED`, at other rates and times.

    Only SAIFI, SAIDI and cost are known; the rest are NaN.
    """
    job = stage.job(rate, repair, seed)
    tally = reduce(add, on_threads(job, job.chunks(years), cores()))
    system, _, _, of_blame, _ = job.places.split(means(tally)[:, 0])
    caused = np.full((len(of_blame), system.shape[1]), np.nan)
    caused[:, [SAIFI, SAIDI, COST]] = of_blame[:, [ledger.CAUSED_SAIFI, ledger.CAUSED_SAIDI, ledger.CAUSED]]
    return caused
