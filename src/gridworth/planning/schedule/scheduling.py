"""The schedule for one question, and the sweep over all weights."""

from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

from gridworth.errors import GridworthError, did_you_mean
from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import OutageModel
from gridworth.planning.deadline import Deadline
from gridworth.planning.questions import TODAY, Amount, ask, check_share
from gridworth.planning.schedule import targets
from gridworth.planning.schedule.accounts import Account, to_schedule
from gridworth.planning.schedule.advice import (
    note_on_gap,
    note_on_policy,
    notes_on_plan,
    notes_on_study,
    notes_on_targets,
    why_nothing,
)
from gridworth.planning.schedule.component_plans import Planner
from gridworth.planning.schedule.curves import whole_curves
from gridworth.planning.schedule.feasibility import first_schedule
from gridworth.planning.schedule.objective import AIMS, Goal, Objective
from gridworth.planning.schedule.results import Schedule, Sweep
from gridworth.planning.schedule.search import Progress, Search, Solution
from gridworth.reliability.assessment import assess_model
from gridworth.results import Figures
from gridworth.study import Study

_GAP, _GAP_OF_LARGE, _GAP_IN_SWEEP = 0.001, 0.005, 0.01
_SMALL_COMPONENTS, _SMALL_CHOICES, _LARGE_COMPONENTS = 12, 300, 2000
_MOST_WEIGHTS = 1001


class Searched(NamedTuple):
    """A schedule, with the search that found it, which `curves.curves_through` can take further."""

    schedule: Schedule
    search: Search
    solution: Solution


def schedule(
    study: Study,
    *,
    weight: float | None = None,
    aim: str = "horizon",
    target_saifi: Amount = None,
    target_saidi: Amount = None,
    search_weight: bool = False,
    plan: str | int | None = None,
    order: int = 2,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress = None,
) -> Schedule:
    """Which action to do to which component, in which month.

    Minimises (1 - weight) × outage cost + weight × action cost; the default, 0.5, minimises their sum. `aim` is
    "horizon" for the outage cost of all months, "end" for that of a year at the last month's rates, or "change" for
    the step in yearly cost that each action makes. A target, a number or "today", limits the last year's SAIFI or
    SAIDI; with `search_weight`, the weight is instead lowered from 1 until it is met. `plan` is the label or id of a
    policy plan to start from. The search stops at `gap`, or after `time_limit` seconds.
    """
    _check_options(aim, weight=weight, gap=gap)
    ask(target_saifi=target_saifi, target_saidi=target_saidi)
    deadline = Deadline(time_limit)
    result = schedule_model(
        build_model(_under_plan(study, plan, order, deadline), order),
        weight=weight,
        aim=aim,
        target_saifi=target_saifi,
        target_saidi=target_saidi,
        search_weight=search_weight,
        gap=gap,
        deadline=deadline,
        today=None if plan is None else build_model(study, order),
        progress=progress,
    ).schedule
    return result if plan is None else replace(result, plan=str(plan), notes=(*result.notes, _on_plan(plan)))


def schedule_model(
    model: OutageModel,
    *,
    weight: float | None = None,
    aim: str = "horizon",
    target_saifi: Amount = None,
    target_saidi: Amount = None,
    search_weight: bool = False,
    gap: float | None = None,
    deadline: Deadline | None = None,
    today: OutageModel | None = None,
    progress: Progress = None,
) -> Searched:
    """`schedule`, for a model that is already built. Where that is under a policy plan, `today` is the one without."""
    _check_options(aim, weight=weight, gap=gap)
    question, deadline = ask(target_saifi=target_saifi, target_saidi=target_saidi), deadline or Deadline()
    if search_weight and (weight is not None or not question.targets):
        raise GridworthError("The search for a weight needs a target, and takes no weight.")
    objective = Objective(model, aim)
    planner, given = Planner(objective.timeline), None
    if today is not None:
        system = assess_model(today).system
        given = {name: float(system[name]) for name in ("saifi", "saidi")}
    elif TODAY in question.targets.values():
        given = Account(objective, objective.choices.nothing).today()
    caps, start = question.caps(given or {}), first_schedule(objective.limits, planner, deadline)
    goal = Goal((objective.counted_cost,), 0.5 if weight is None else float(weight))
    if gap is None:
        gap = _default_gap(objective, _GAP_IN_SWEEP if search_weight else _GAP)
    if caps and not search_weight:
        start = targets.schedule_within(objective, planner, caps, start, gap, deadline)
        goal = Goal((*goal.measures, *map(objective.last_year, caps)), goal.weight, tuple(caps.values()))
    search = Search(objective, objective.limits, planner, goal, start, deadline)
    solution = (
        targets.search_weight(search, caps, gap, progress)
        if search_weight
        else search.solve(goal.weight, gap, progress)
    )
    reason = why_nothing(objective, planner, solution, deadline)
    notes = notes_on_study(objective, planner) + notes_on_plan(objective, solution) + deadline.notes
    if reason and len(model.study.column("actions", "id")):
        notes.append(f"Change nothing. {reason}")
    result = to_schedule(objective, solution, deadline, notes, reason)
    if given is not None:
        notes += note_on_policy(dict(result.today), given)
    result = replace(result, notes=(*notes_on_targets(result.years, caps), *note_on_gap(result, solution), *notes))
    if progress:
        progress(1.0)
    return Searched(result if given is None else replace(result, today=Figures(given)), search, solution)


def sweep(
    study: Study,
    *,
    weights: int = 51,
    aim: str = "horizon",
    plan: str | int | None = None,
    order: int = 2,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress = None,
) -> Sweep:
    """The cost curves: the best schedule's figures at `weights` even steps from weight 1 to weight 0."""
    _check_options(aim, weights, gap=gap)
    deadline = Deadline(time_limit)
    objective = Objective(build_model(_under_plan(study, plan, order, deadline), order), aim)
    planner = Planner(objective.timeline)
    start = first_schedule(objective.limits, planner, deadline)
    search = Search(objective, objective.limits, planner, Goal((objective.counted_cost,), 1.0), start, deadline)
    result = whole_curves(search, weights, _default_gap(objective, _GAP_IN_SWEEP) if gap is None else gap, progress)
    return result if plan is None else replace(result, notes=(*result.notes, _on_plan(plan)))


def _under_plan(study: Study, plan: str | int | None, order: int, deadline: Deadline) -> Study:
    if plan is None:
        return study
    from gridworth.planning.policy import study_under_plan

    return study_under_plan(study, plan, order, deadline.part(0.5))


def _on_plan(plan: str | int) -> str:
    return (
        f"The policy plan {plan} is in force, also in the baseline. What its levels cost and save comes on top; "
        f"optimize --plan {plan} lists them."
    )


def _check_options(aim: str, weights: int = 2, **shares: float | None) -> None:
    if aim not in AIMS:
        raise GridworthError(
            f"The aim must be 'horizon', 'end' or 'change', not {aim!r}.{did_you_mean(str(aim), AIMS)}"
        )
    if not isinstance(weights, Integral) or not 2 <= weights <= _MOST_WEIGHTS:
        raise GridworthError(
            f"The number of weights must be a whole number from 2 to {_MOST_WEIGHTS}, not {weights!r}."
        )
    for name, share in shares.items():
        if share is not None:
            check_share(name, share)


def _default_gap(objective: Objective, usual: float) -> float:
    components = len(objective.choices.components)
    if components <= _SMALL_COMPONENTS or objective.choices.allowed.size <= _SMALL_CHOICES:
        return 0.0
    return usual if components <= _LARGE_COMPONENTS else max(usual, _GAP_OF_LARGE)
