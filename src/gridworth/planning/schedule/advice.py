"""What a reader should know beside a schedule: its limits, and why it is empty if it is."""

import math

import numpy as np

from gridworth.planning.deadline import Deadline
from gridworth.planning.schedule.choices import FOR_EVER
from gridworth.planning.schedule.component_plans import Planner
from gridworth.planning.schedule.limits import Limits
from gridworth.planning.schedule.objective import Goal, Objective
from gridworth.planning.schedule.search import Search, Solution
from gridworth.tables.findings import quoted

_GAP = 0.01


def notes_on_study(objective: Objective, planner: Planner) -> list[str]:
    choices, study, settings = objective.choices, objective.choices.study, objective.choices.study.settings
    notes = [*objective.notes, *choices.notes]
    if not len(study.column("actions", "id")):
        notes.append(
            "The study has no actions table, so there is nothing to schedule. The figures are for doing nothing."
        )
    elif not objective.counted_cost.linear.any() and not len(objective.counted_cost.slots):
        notes.append(
            "Outages cost nothing in this study. Give the loads a cost_per_kwh, or the components a corrective_cost."
        )
    if choices.fewest and (left := np.setdiff1d(np.flatnonzero(study.failure_rate), choices.components)).size:
        notes.append(f"min_actions leaves out {len(left):,} failing components to which no action applies.")
    if settings["load_growth_per_year"] and any(
        np.isfinite(study.column(table, "capacity_kw")).any() for table in ("components", "sources")
    ):
        notes.append("Load growth scales energy and cost; capacity_kw is compared with today's load in every month.")
    if planner.stride > 1:
        notes.append(
            f"There are too many plans to search every month, so some actions were tried only every {planner.stride} "
            "months, and there is no bound. Lower max_actions or horizon_months to get one."
        )
    if objective.order == 1 and choices.hours.any():
        notes.append("At order 1, the risk of a failure while a component is out for work is not counted.")
    return notes


def notes_on_plan(objective: Objective, solution: Solution) -> list[str]:
    choices, schedule = objective.choices, solution.best.schedule
    plan, option, month = choices.actions(schedule)
    spent = ((schedule >= 0).sum(axis=1) == choices.asked_most)[plan]
    is_last = np.append(plan[1:] != plan[:-1], True)[: len(plan)]
    lapses = (
        (choices.lasts[option] < FOR_EVER)
        & (month + choices.lasts[option] < choices.months)
        & ~choices.monitors[option]
    )
    notes = []
    if count := np.count_nonzero(spent & is_last & lapses):
        notes.append(
            f"On {count:,} of the components an action wears off within the horizon and is not repeated, since "
            f"max_actions is {choices.asked_most}. Raise it to let actions recur."
        )
    # Where a target or a duty costs about what it saves, a small amount is a large share of the gain.
    value = solution.best.value(solution.weight)
    missed = value - solution.bound
    if _GAP * abs(solution.baseline - solution.bound) < missed < _GAP * value:
        notes.append(
            f"The gap is a share of the small difference from doing nothing. No schedule is better by more than "
            f"{missed:,.0f}, which is {missed / value:.2%} of the objective."
        )
    return notes


def why_nothing(objective: Objective, planner: Planner, solution: Solution, deadline: Deadline) -> str | None:
    """Why the schedule is empty, and what easing a limit would save. None if it has actions."""
    choices, limits, weight = objective.choices, objective.limits, solution.weight
    settings = choices.study.settings
    if (solution.best.schedule >= 0).any():
        return None
    if not len(choices.study.column("actions", "id")):
        return "The study has no actions."
    if not choices.most:
        return "max_actions is 0, which leaves room for no action."
    if not len(choices.components):
        return "No action lowers a failure rate, an age or a repair time in a month that decisions allow."
    cost = objective.counted_cost
    slopes = cost.at(solution.best.schedule, objective.timeline.untouched)[1]
    steps = planner.steps(planner.linear((1 - weight) * slopes), cost.in_steps)
    saving = np.full(choices.allowed.shape, -np.inf)
    for family, table in zip(planner.families, steps, strict=True):
        for option, _ in family.stops[0].steps:
            saving[(family.first + option)[:, None], family.when[option]] = -table[:, family.place[0, option]]
    saving -= weight * objective.price
    pays = choices.allowed & (saving > 1e-12 * abs(solution.baseline))
    if not pays.any():
        return (
            f"{'No' if weight == 0.5 else 'At this weight no'} action pays for itself within {choices.months} months."
        )
    if (pays & limits.open).any():
        if deadline.ran_out:
            return "The time limit ended the search before an action was placed."
        return "No action within the limits saves more than next to nothing."
    capacity, budget = settings["window_capacity"], settings["yearly_budget"]
    too_large = (choices.capacity > capacity)[:, None] & pays
    option, month = np.unravel_index(
        np.lexsort((-saving.ravel(), limits.first_cost.ravel(), too_large.ravel(), ~pays.ravel()))[0], pays.shape
    )
    needs = {
        "window_capacity": (capacity, choices.capacity[option]),
        "yearly_budget": (budget, limits.first_cost[option, month]),
    }
    eased = Limits(
        choices,
        limits.backups,
        max(capacity, float(choices.capacity[option])),
        max(budget, float(limits.first_cost[option, month])),
    )
    found = Search(objective, eased, planner, Goal((cost,), weight), choices.nothing, deadline).solve(weight, _GAP)
    gain = found.baseline - found.best.value(weight)
    short = " and ".join(f"{name} is {need - has:,.10g} short" for name, (has, need) in needs.items() if need > has)
    action = quoted(choices.study.column("actions", "id")[choices.row[option]])
    saves = f"would save {2 * gain:,.0f}" if math.isclose(weight, 0.5) else f"would lower the objective by {gain:,.0f}"
    return (
        f"No action that pays fits the limits: {short} of {action} on {choices.name(int(choices.owner[option]))}. "
        f"With that much more, a schedule {saves}."
    )
