"""Running every analysis that a report shows, on one model."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from gridworth.importance.components import Ranking, rank_model
from gridworth.network.outages.model import OutageModel
from gridworth.planning.policy.optimizing import front_of_model
from gridworth.planning.policy.results import Optimization
from gridworth.planning.schedule.results import Schedule, Sweep
from gridworth.planning.schedule.scheduling import schedule_model, sweep_model
from gridworth.reliability.assessment import Assessment, assess_model
from gridworth.results import Result
from gridworth.simulation import Simulation, simulate

OPTIONAL = ("policy", "simulation", "schedule")
_SIMULATED_FAILURES, _FEWEST_YEARS, _MOST_YEARS = 2e6, 200, 10**6
_LARGE = 1000  # failing components, past which the cost curves get fewer weights


@dataclass(frozen=True, eq=False)
class Report(Result):
    """The results behind the two files. A part is None if it was skipped, or if the study has no table for it."""

    assessment: Assessment
    ranking: Ranking
    optimization: Optimization | None
    simulation: Simulation | None
    schedule: Schedule | None
    sweep: Sweep | None
    notes: tuple[str, ...]


def analyse(model: OutageModel, skip: Collection[str], progress: Callable[[float], None]) -> Report:
    study = model.study
    assessment, ranking = assess_model(model), rank_model(model, by="kind", all_measures=True)
    optimization = simulation = schedule = sweep = None
    if "policy" not in skip:
        optimization = front_of_model(model, lambda share: progress(0.3 * share))
    if "simulation" not in skip:
        years = np.clip(_SIMULATED_FAILURES / (model.causes.rate.sum() or 1), _FEWEST_YEARS, _MOST_YEARS)
        simulation = simulate(study, int(float(f"{years:.0e}")), 1, progress=lambda share: progress(0.3 + 0.1 * share))
    if "schedule" not in skip and len(study.column("actions", "id")):
        schedule = schedule_model(model, progress=lambda share: progress(0.4 + 0.2 * share))
        weights = 21 if len(ranking.components) <= _LARGE else 5
        sweep = sweep_model(model, weights=weights, progress=lambda share: progress(0.6 + 0.4 * share))
    notes = [note for part in (assessment, optimization, simulation, schedule) if part for note in part.notes]
    has_plans = optimization and len(study.column("levels", "id"))
    return Report(
        assessment,
        ranking,
        optimization if has_plans else None,
        simulation,
        schedule,
        sweep,
        tuple(dict.fromkeys(notes)),
    )
