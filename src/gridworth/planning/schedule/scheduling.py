"""The schedule at one weight, the sweep over all, and the search for the weight that meets a target."""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real

import numpy as np
import pandas as pd

from gridworth.errors import GridworthError, did_you_mean
from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import OutageModel
from gridworth.planning.schedule.objective import AIMS, Objective
from gridworth.planning.schedule.results import Schedule, Sweep, last_year, sweep_point, to_schedule
from gridworth.planning.schedule.weighted import Search, Solution
from gridworth.study import Study

Progress = Callable[[float], None] | None

_GAP, _GAP_OF_LARGE, _GAP_IN_SWEEP = 0.001, 0.005, 0.01
_SMALL_COMPONENTS, _SMALL_CHOICES, _LARGE_COMPONENTS = 12, 300, 2000
_TARGET_STEPS, _TARGET_HALVINGS = 10, 8
_MOST_WEIGHTS = 1001


def schedule(
    study: Study,
    *,
    weight: float | None = None,
    aim: str = "horizon",
    target_saifi: float | None = None,
    target_saidi: float | None = None,
    order: int = 2,
    gap: float | None = None,
    progress: Progress = None,
) -> Schedule:
    """Which action to do to which component, in which month.

    Minimises (1 - weight) × outage cost + weight × action cost; the default, 0.5, minimises their sum. `aim` is
    "horizon" for the outage cost of all months, or "end" for that of a year at the last month's rates. With a target
    for the last year's SAIFI or SAIDI, the weight is lowered from 1 until the target is met. The search stops at `gap`.
    """
    return schedule_model(
        build_model(study, order),
        weight=weight,
        aim=aim,
        target_saifi=target_saifi,
        target_saidi=target_saidi,
        gap=gap,
        progress=progress,
    )


def schedule_model(
    model: OutageModel,
    *,
    weight: float | None = None,
    aim: str = "horizon",
    target_saifi: float | None = None,
    target_saidi: float | None = None,
    gap: float | None = None,
    progress: Progress = None,
) -> Schedule:
    """`schedule`, for a model that is already built."""
    targets = {name: value for name, value in (("saifi", target_saifi), ("saidi", target_saidi)) if value is not None}
    _check_options(aim, weight=weight, gap=gap)
    for name, target in targets.items():
        if not isinstance(target, Real) or not 0 <= target < math.inf:
            raise GridworthError(f"The {name.upper()} target must be a number of at least 0, not {target!r}.")
    if targets and weight is not None:
        raise GridworthError("Give a weight or a target, not both: a target is met by searching for the weight.")
    search = Search(Objective(model, aim))
    gap = _default_gap(search, _GAP) if gap is None else gap
    if targets:
        solution = _meet(search, targets, gap, progress)
    else:
        solution = search.solve(0.5 if weight is None else float(weight), gap, progress)
    if progress:
        progress(1.0)
    return to_schedule(search.objective, solution, _notes(model, search) + _plan_notes(search, solution))


def sweep(
    study: Study,
    *,
    weights: int = 51,
    aim: str = "horizon",
    order: int = 2,
    gap: float | None = None,
    progress: Progress = None,
) -> Sweep:
    """The cost curves: the best schedule's figures at `weights` even steps from weight 1 to weight 0."""
    return sweep_model(build_model(study, order), weights=weights, aim=aim, gap=gap, progress=progress)


def sweep_model(
    model: OutageModel, *, weights: int = 51, aim: str = "horizon", gap: float | None = None, progress: Progress = None
) -> Sweep:
    """`sweep`, for a model that is already built."""
    _check_options(aim, gap=gap)
    if not isinstance(weights, Integral) or not 2 <= weights <= _MOST_WEIGHTS:
        raise GridworthError(
            f"The number of weights must be a whole number from 2 to {_MOST_WEIGHTS}, not {weights!r}."
        )
    search = Search(Objective(model, aim))
    solutions = []
    for step in range(weights):
        weight = (weights - 1 - step) / (weights - 1)
        solution = search.solve(weight, _GAP_IN_SWEEP if gap is None else gap, thorough=gap is not None)
        solutions.append(replace(solution, best=solution.best.summary()))
        if progress:
            progress((step + 1) / weights)
    # One weight's schedule may be better for another than its own. With the best of all, no curve turns back.
    found = [solution.best for solution in solutions]
    points = [
        sweep_point(search.objective, replace(own, best=min([own.best, *found], key=lambda c: c.value(own.weight))))
        for own in solutions
    ]
    return Sweep(pd.DataFrame(points), aim, model.order, tuple(_notes(model, search)))


def _meet(search: Search, targets: dict[str, float], gap: float, progress: Progress) -> Solution:
    """The report's outer loop: down from weight 1 in steps, then halving the step in which the targets were met."""
    loose, tried = max(gap, _default_gap(search, _GAP_IN_SWEEP)), 0
    lowest = dict.fromkeys(targets, math.inf)

    def attempt(weight: float) -> Solution | None:
        nonlocal tried
        solution, tried = search.solve(weight, loose, thorough=loose == gap), tried + 1
        if progress:
            progress(tried / (_TARGET_STEPS + _TARGET_HALVINGS + 2))
        reached = {name: last_year(solution.best, name) for name in targets}
        lowest.update({name: min(lowest[name], reached[name]) for name in targets})
        return solution if all(reached[name] <= targets[name] * (1 + 1e-12) for name in targets) else None

    too_high = 1.0
    for step in range(_TARGET_STEPS, -1, -1):
        if met := attempt(step / _TARGET_STEPS):
            break
        too_high = step / _TARGET_STEPS
    else:
        wanted, best = (" and ".join(f"{n.upper()} {v:.5g}" for n, v in part.items()) for part in (targets, lowest))
        raise GridworthError(
            f"No weight meets the target of {wanted} in the last year: the lowest reached is {best}. "
            "Raise the target, ease window_capacity, yearly_budget or max_actions, or try the aim 'end'."
        )
    low = met.weight
    for _ in range(_TARGET_HALVINGS if low < 1 else 0):
        middle = round((low + too_high) / 2, 4)
        if solution := attempt(middle):
            low, met = middle, min(solution, met, key=lambda found: found.best.action_cost)
        else:
            too_high = middle
    return met


def _check_options(aim: str, **shares: float | None) -> None:
    if aim not in AIMS:
        raise GridworthError(f"The aim must be 'horizon' or 'end', not {aim!r}.{did_you_mean(str(aim), AIMS)}")
    for name, share in shares.items():
        if share is not None and not (isinstance(share, Real) and 0 <= share <= 1):
            raise GridworthError(f"The {name} must be a number from 0 to 1, not {share!r}.")


def _default_gap(search: Search, usual: float) -> float:
    components = len(search.choices.components)
    if components <= _SMALL_COMPONENTS or search.choices.open.size <= _SMALL_CHOICES:
        return 0.0
    return usual if components <= _LARGE_COMPONENTS else max(usual, _GAP_OF_LARGE)


def _notes(model: OutageModel, search: Search) -> list[str]:
    study, choices = model.study, search.choices
    notes = [*model.notes, *choices.notes]
    if not len(study.column("actions", "id")):
        notes.append(
            "The study has no actions table, so there is nothing to schedule. The figures are for doing nothing."
        )
    elif not search.objective.untouched.cost.any():
        notes.append(
            "Outages cost nothing in this study. Give the loads a cost_per_kwh, or the components a corrective_cost."
        )
    if choices.menu.fewest and (left := np.setdiff1d(np.flatnonzero(study.failure_rate), choices.components)).size:
        notes.append(f"min_actions leaves out {len(left):,} failing components to which no action applies.")
    if study.settings["load_growth_per_year"] and any(
        np.isfinite(study.column(table, "capacity_kw")).any() for table in ("components", "sources")
    ):
        notes.append("Load growth scales energy and cost; capacity_kw is compared with today's load in every month.")
    return notes


def _plan_notes(search: Search, solution: Solution) -> list[str]:
    choices = search.choices
    if (solution.best.schedule >= 0).any() or not len(choices.study.column("actions", "id")):
        return []
    if len(choices.components) and not (choices.menu.most and choices.open.any()):
        return ["Change nothing: max_actions, window_capacity, yearly_budget or decisions leave room for no action."]
    return ["Change nothing: at this weight no action within the limits pays for itself."]
