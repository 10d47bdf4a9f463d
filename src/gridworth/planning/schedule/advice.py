"""What a reader should know beside a schedule: its limits, and why it is empty if it is."""

import math

import numpy as np
import pandas as pd
from scipy import sparse

from gridworth.arrays import Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.proof import amount, per_cent
from gridworth.planning.questions import keeps_to
from gridworth.planning.schedule.backups import in_parallel
from gridworth.planning.schedule.choices import Choices
from gridworth.planning.schedule.component_plans import Planner
from gridworth.planning.schedule.limits import Limits
from gridworth.planning.schedule.objective import Goal, Objective
from gridworth.planning.schedule.results import Schedule
from gridworth.planning.schedule.search import Search, Solution
from gridworth.tables.findings import quoted

_GAP = 0.01
_NOTABLE = 0.005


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
    if objective.aim == "change":
        notes.append(
            "The aim 'change' counts one year of each saving, however long it lasts, so it does little and does it "
            "late. The aim 'horizon' gives the least total cost."
        )
    if objective.order == 1 and choices.hours.any():
        notes.append("At order 1, the risk of a failure while a component is out for work is not counted.")
    return notes


def notes_on_plan(objective: Objective, solution: Solution) -> list[str]:
    choices, schedule = objective.choices, solution.best.schedule
    plan, option, month = choices.actions(schedule)
    most = choices.study.settings["max_actions"]
    spent = ((schedule >= 0).sum(axis=1) == most)[plan]
    is_last = np.append(plan[1:] != plan[:-1], True)[: len(plan)]
    lapses = month + choices.lasts[option] < choices.months
    notes = []
    if count := np.count_nonzero(spent & is_last & lapses):
        notes.append(
            f"On {count:,} of the components an action wears off within the horizon and is not repeated, since "
            f"max_actions is {most}. Raise it to let actions recur."
        )
    return _compounding(choices, schedule) + _worked_on_together(choices, schedule) + notes


def _compounding(choices: Choices, schedule: Ints) -> list[str]:
    """A second overhaul a month after the first halves the rate again in the sums, and hardly in the field."""
    plan, option, month = choices.actions(schedule)
    order = np.lexsort((month, choices.row[option], plan))
    plan, option, month = plan[order], option[order], month[order]
    again = (np.diff(plan) == 0) & (np.diff(choices.row[option]) == 0) & (np.diff(month) < choices.lasts[option[:-1]])
    again &= ((choices.factor < 1) | (choices.repair_factor < 1))[option[1:]]
    again &= ~(choices.required[option[1:]] & choices.required[option[:-1]])
    if not len(found := np.flatnonzero(again)):
        return []
    at = found[np.diff(month)[found].argmin()]
    return [
        f"On {len(np.unique(plan[found])):,} of the components an action is repeated while it still lasts, and its "
        f"factors count again: {_action(choices, option[at])} in months {month[at] + 1} and {month[at + 1] + 1}. "
        "If such a repeat gains nothing, write yes in the column once of actions."
    ]


def _worked_on_together(choices: Choices, schedule: Ints) -> list[str]:
    """Work counts as live where the study says nothing of outages, which its author may not have meant."""
    plan, _, month = choices.actions(schedule)
    if len(plan) < 2 or "outage_hours" in choices.study.tables["actions"]:
        return []
    worked_on, place = np.unique(plan, return_inverse=True)
    when = sparse.csr_array((np.ones(len(plan)), (place, month)), (len(worked_on), choices.months))
    parallel = in_parallel(choices.study, choices.components[worked_on])
    both = when.multiply(parallel @ when).toarray()
    for first, one in np.argwhere(both.T)[:1]:
        other = np.flatnonzero(parallel[[one]].toarray()[0] * both[:, first])[0]
        return [
            f"{choices.name(worked_on[one])} and {choices.name(worked_on[other])} back each other up, and both are "
            f"worked on in month {first + 1}. That counts as live work; give the actions outage_hours to part them."
        ]
    return []


def _action(choices: Choices, option: int) -> str:
    name = choices.study.column("actions", "id")[choices.row[option]]
    return f"{quoted(name)} on {choices.name(int(choices.owner[option]))}"


def notes_on_targets(years: pd.DataFrame, caps: dict[str, float]) -> list[str]:
    """What a target leaves out: the years before the last, and the interruptions of the work itself."""
    notes = []
    for name, cap in caps.items():
        if above := sum(not keeps_to(figure, cap) for figure in years[name].iloc[:-1]):
            notes.append(
                f"The target holds for the last year. {name.upper()} is above it in {above} of the years before, and "
                f"reaches {years[name].max():.5g} in year {years['year'][years[name].idxmax()]}."
            )
        whole = years[name] + years[f"work_{name}"] * 12 / years["months"]
        if whole.iloc[-1] > cap * (1 + _NOTABLE):
            notes.append(
                f"The target counts failures. With the outages for the work itself, the last year's {name.upper()} is "
                f"{whole.iloc[-1]:.5g}. To prevent that, forbid such work in that year in decisions."
            )
        if whole.iloc[:-1].max() > max(years[name].max(), cap) * (1 + _NOTABLE):
            worst = whole.iloc[:-1].idxmax()
            notes.append(
                f"The outages for the work itself take {name.upper()} to {whole[worst]:.5g} in year "
                f"{years['year'][worst]}, which the target does not limit."
            )
    return notes


def note_on_policy(under: dict[str, float], today: dict[str, float]) -> list[str]:
    """The baseline holds the policy plan, so the schedule's own tables show only gains beside it."""
    rises = [
        f"{name.upper()} by {100 * (under[name] / figure - 1):.0f} %"
        for name, figure in today.items()
        if under[name] > figure * (1 + _NOTABLE) > 0
    ]
    return [f"Before any action, the policy plan raises {' and '.join(rises)}."] if rises else []


def note_on_gap(result: Schedule, solution: Solution) -> list[str]:
    """A gap is not a share of the total cost, and so can be wide for a small amount."""
    if result.gap is None or result.gap <= _GAP:
        return []
    of_actions = solution.room > abs(solution.baseline - solution.bound)
    whole = "what the actions cost" if of_actions else "the difference from doing nothing"
    return [f"The gap, {per_cent(result.gap)}, is a share of {whole}. {proven(result)}"]


def proven(result: Schedule) -> str:
    """What the bound says, in money where the objective is half the total cost."""
    if result.bound is None:
        return "Nothing is proven of how good the schedule is."
    missed = result.objective - result.bound
    if not missed:
        return "No schedule is better."
    if result.aim == "horizon" and result.weight == 0.5:
        said = f"No schedule saves more than a further {amount(2 * missed)}"
        return f"{said}, or {per_cent(2 * missed / (result.action_cost + result.outage_cost))} of the total cost."
    said = f"No schedule lowers the objective by more than a further {amount(missed)}"
    return said + (f", or {per_cent(missed / result.objective)} of it." if result.objective > 0 else ".")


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
        return (
            "No action lowers a failure rate, an age or a repair time in a month that decisions, from_month and "
            f"to_month allow, within {choices.months} months."
        )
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
    saves = f"would save {2 * gain:,.0f}" if math.isclose(weight, 0.5) else f"would lower the objective by {gain:,.0f}"
    return (
        f"No action that pays fits the limits: {short} of {_action(choices, int(option))}. "
        f"With that much more, a schedule {saves}."
    )
