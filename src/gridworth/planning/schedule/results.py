"""What a schedule and a sweep return, and how their tables are made."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.arrays import Floats
from gridworth.planning.schedule.objective import Candidate, Objective
from gridworth.planning.schedule.timeline import MEASURES
from gridworth.planning.schedule.weighted import Solution
from gridworth.results import Figures, Result

_INDICES = ("saifi", "saidi", "maifi", "eens_kwh")
_COSTS = ("interruption_cost", "corrective_cost")


@dataclass(frozen=True, eq=False)
class Schedule(Result):
    """A multi-year plan. Single costs are discounted sums over the horizon, not weighted; tables are undiscounted.

    `actions`: component, action, month, year, cost, capacity, rate_factor, pinned.
    `years`: year, months, actions, action_cost, then saifi, saidi, maifi, eens_kwh, interruption_cost, corrective_cost
    and outage_cost, each also as baseline_..., for doing nothing. Indices are yearly rates; costs are for `months`.
    `baseline`: objective and the outage costs, for doing nothing.
    """

    objective: float
    bound: float | None
    gap: float | None
    action_cost: float
    outage_cost: float
    interruption_cost: float
    corrective_cost: float
    end_outage_cost: float  # a year at the last month's rates
    residual_value: float
    baseline: Figures[float]
    actions: pd.DataFrame
    years: pd.DataFrame
    weight: float
    aim: str
    order: int
    rounds: int
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    """`points` has a row for each weight from 1 to 0: weight, objective, bound, gap, the discounted costs as in
    `Schedule`, total_cost, the number of actions, and the last year's saifi and saidi."""

    points: pd.DataFrame
    aim: str
    order: int
    notes: tuple[str, ...]


def to_schedule(objective: Objective, solution: Solution, notes: Sequence[str]) -> Schedule:
    best, nothing = solution.best, objective.nothing
    actions = _work_list(objective, best)
    return Schedule(
        *_quality(objective, solution),
        action_cost=best.action_cost,
        **_outage_costs(objective, best),
        residual_value=_residual_value(objective, best),
        baseline=Figures({"objective": nothing.value(solution.weight)} | _outage_costs(objective, nothing)),
        actions=actions,
        years=_years(objective, best, actions),
        weight=solution.weight,
        aim=objective.aim,
        order=objective.order,
        rounds=solution.rounds,
        notes=tuple(notes),
    )


def sweep_point(objective: Objective, solution: Solution) -> dict[str, float]:
    best, costs = solution.best, _outage_costs(objective, solution.best)
    quality = (math.nan if value is None else value for value in _quality(objective, solution))
    return {
        "weight": solution.weight,
        **dict(zip(("objective", "bound", "gap"), quality, strict=True)),
        "action_cost": best.action_cost,
        **costs,
        "residual_value": _residual_value(objective, best),
        "total_cost": best.action_cost + costs["outage_cost"],
        "actions": int(np.count_nonzero(best.schedule >= 0)),
        **{name: last_year(best, name) for name in ("saifi", "saidi")},
    }


def last_year(candidate: Candidate, index: str) -> float:
    """The index in the last row of `Schedule.years`."""
    monthly = candidate.outlook.figures[:, MEASURES.index(index)]
    return float(monthly[(len(monthly) - 1) // 12 * 12 :].mean())


def _quality(objective: Objective, solution: Solution) -> tuple[float, float | None, float | None]:
    value, bound = solution.best.value(solution.weight), solution.bound
    if not math.isfinite(bound):
        return value, None, None
    room = abs(objective.nothing.value(solution.weight) - bound)
    if value - bound <= max(1e-12 * abs(value), 1e-9 * room):  # they differ by rounding
        return value, value, 0.0
    return value, bound, (value - bound) / room if room else None


def _outage_costs(objective: Objective, candidate: Candidate) -> dict[str, float]:
    outlook, discount = candidate.outlook, objective.discount
    return {
        "outage_cost": float(discount @ outlook.cost / 12),
        **{name: float(discount @ outlook.figures[:, MEASURES.index(name)] / 12) for name in _COSTS},
        "end_outage_cost": float(discount[-1] * outlook.cost[-1]),
    }


def _residual_value(objective: Objective, candidate: Candidate) -> float:
    return float(objective.residual_weight * (objective.untouched.cost[-1] - candidate.outlook.cost[-1]))


def _first_year(objective: Objective) -> int:
    start = objective.choices.study.settings["start_year"]
    return 1 if math.isnan(start) else int(start)


def _work_list(objective: Objective, candidate: Candidate) -> pd.DataFrame:
    choices = objective.choices
    study, menu = choices.study, choices.menu
    owner, option, month = choices.actions(candidate.schedule)
    frame = pd.DataFrame(
        {
            "component": study.column("components", "id")[choices.components[owner]],
            "action": study.column("actions", "id")[choices.action_row[option]],
            "month": month + 1,
            "year": month // 12 + _first_year(objective),
            "cost": menu.cost[option],
            "capacity": menu.capacity[option],
            "rate_factor": menu.factor[option],
            "pinned": choices.pinned[option, month] | choices.required[option],
        }
    )
    return frame.sort_values("month", kind="stable", ignore_index=True)


def _years(objective: Objective, candidate: Candidate, actions: pd.DataFrame) -> pd.DataFrame:
    year = np.arange(objective.choices.months) // 12
    months, year_of_action = np.bincount(year), (actions["month"].to_numpy() - 1) // 12
    columns = {
        "year": np.arange(len(months)) + _first_year(objective),
        "months": months,
        "actions": np.bincount(year_of_action, minlength=len(months)),
        "action_cost": np.bincount(year_of_action, actions["cost"].to_numpy(), len(months)).astype(float),
    }
    for name in (*_INDICES, *_COSTS, "outage_cost"):
        for prefix, outlook in (("", candidate.outlook), ("baseline_", objective.untouched)):
            monthly: Floats = outlook.cost if name == "outage_cost" else outlook.figures[:, MEASURES.index(name)]
            columns[prefix + name] = np.bincount(year, monthly) / (months if name in _INDICES else 12)
    return pd.DataFrame(columns)
