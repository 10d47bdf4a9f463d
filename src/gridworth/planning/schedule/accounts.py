"""A schedule's figures and tables, from the full model."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import Array, Floats, Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.schedule.objective import Objective
from gridworth.planning.schedule.results import Schedule
from gridworth.planning.schedule.search import Solution
from gridworth.reliability.worth import SUMMED
from gridworth.results import Figures

_INDICES = ("saifi", "saidi", "maifi", "eens_kwh")
_COSTS = ("interruption_cost", "corrective_cost", "outage_cost")
_HEADLINE = ("saifi", "saidi")


class Account:
    def __init__(self, objective: Objective, schedule: Ints) -> None:
        self._objective, self._schedule, self._choices = objective, schedule, objective.choices
        self._rates, self._found = objective.timeline.rates(schedule), dict[str, Floats]()
        start = self._choices.study.settings["start_year"]
        self._year = np.arange(self._choices.months) // 12
        self._first_year = 1 if math.isnan(start) else int(start)

    def monthly(self, name: str) -> Floats:
        """A year's worth of a figure at each month's rates."""
        objective, months = self._objective, self._choices.months
        every = np.ones(self._rates.shape[1])
        if name in self._found:
            return self._found[name]
        if name == "outage_cost":
            return self.monthly("interruption_cost") + self.monthly("corrective_cost")
        if name == "corrective_cost":
            found = objective.per_failure @ self._rates
        elif name in SUMMED:
            found = objective.index(name, every, every * (name == "interruption_cost")).by_month(self._rates)[0]
        elif self._choices.hours.any():
            index = "interruption_cost" if name == "work_outage_cost" else name.removeprefix("work_")
            found = objective.index(index, 0 * every, every).by_month(self._rates)[0]
        else:
            found = 0 * every
        return self._found.setdefault(name, found[:months])

    @cached_property
    def spending(self) -> Floats:
        return np.asarray(self._objective.limits.by_month(self._schedule).sum(axis=1)[self._choices.months :], float)

    @property
    def action_cost(self) -> float:
        return float(self._objective.discount @ self.spending)

    def discounted(self, name: str) -> float:
        return float(self._objective.discount @ self.monthly(name) / 12)

    def outage_costs(self) -> dict[str, float]:
        last = self.monthly("outage_cost")[-1] - self.monthly("work_outage_cost")[-1]
        costs = {name: self.discounted(name) for name in ("outage_cost", "interruption_cost", "corrective_cost")}
        return costs | {"end_outage_cost": float(self._objective.discount[-1] * last)}

    def last_year(self) -> dict[str, float]:
        return {name: float(self.monthly(name)[self._year == self._year[-1]].mean()) for name in _HEADLINE}

    def today(self) -> dict[str, float]:
        return {name: float(self.monthly(name)[0]) for name in _HEADLINE}

    def residual_value(self) -> float:
        """What the residual years save, less what actions cost to run in them."""
        objective = self._objective
        if not objective.residual_weight or objective.aim == "change":
            return 0.0
        saved = objective.residual_cost(objective.timeline.untouched) - objective.residual_cost(self._rates)
        runs = self._choices.yearly_cost.any()
        return saved - (float(objective.action_costs(self._schedule).sum()) - self.action_cost if runs else 0.0)

    def work_list(self) -> pd.DataFrame:
        choices, study = self._choices, self._choices.study
        owner, option, month = choices.actions(self._schedule)
        columns = {
            "component": study.column("components", "id")[choices.components[owner]],
            "action": study.column("actions", "id")[choices.row[option]],
            "month": month + 1,
            "year": month // 12 + self._first_year,
            "cost": choices.cost[option],
            "capacity": choices.capacity[option],
            "rate_factor": choices.factor[option],
            "pinned": choices.required[option],
            "outage_hours": choices.hours[option],
            "cost_per_year": choices.yearly_cost[option],
        }
        return pd.DataFrame(columns).sort_values("month", kind="stable", ignore_index=True)

    def years(self, nothing: "Account") -> pd.DataFrame:
        year, months = self._year, np.bincount(self._year)
        columns: dict[str, Array] = {
            "year": np.arange(len(months)) + self._first_year,
            "months": months,
            "actions": np.bincount(self._choices.actions(self._schedule)[2] // 12, minlength=len(months)),
            "action_cost": np.bincount(year, self.spending),
        }
        for name in (*_INDICES, *_COSTS):
            for prefix, account in (("", self), ("baseline_", nothing)):
                columns[prefix + name] = np.bincount(year, account.monthly(name)) / (months if name in _INDICES else 12)
        for name in ("work_saifi", "work_saidi", "work_outage_cost"):
            columns[name] = np.bincount(year, self.monthly(name)) / 12
        return pd.DataFrame(columns)

    def months(self) -> pd.DataFrame:
        costs = {"action_cost": self.spending} | {
            n: self.monthly(n) / 12 for n in ("corrective_cost", "interruption_cost")
        }
        columns = {"month": np.arange(len(self._year)) + 1, "year": self._year + self._first_year, **costs}
        return pd.DataFrame(columns | {"total_cost": sum(costs.values())} | {n: self.monthly(n) for n in _HEADLINE})

    def monitoring(self) -> pd.DataFrame:
        """What each way of watching a component would do in a year at today's rates, were it the only change."""
        objective, choices, study = self._objective, self._choices, self._choices.study
        offer = choices.owner * len(study.column("actions", "id")) + choices.row  # a pin is an option of its own
        watching = np.flatnonzero(choices.monitors)
        option, saved = watching[np.unique(offer[watching], return_index=True)[1]], np.zeros(0)
        owner, rows = choices.owner[option], choices.components[choices.owner[option]]
        if len(option):
            first = 1.0 * (objective.timeline.month == 0)
            cost = objective.outage_cost(first, 0 * first)
            slopes, plans = cost.by_month(objective.timeline.untouched)[1], option[:, None] * choices.months
            saved = cost.of_plans(slopes, owner, np.full_like(plans, -1)) - cost.of_plans(slopes, owner, plans)
        _, taken, month = choices.actions(self._schedule)
        begun, net = pd.Series(month + 1.0).groupby(offer[taken]).min(), saved - choices.yearly_cost[option]
        columns = {
            "component": study.column("components", "id")[rows],
            "action": study.column("actions", "id")[choices.row[option]],
            "failure_rate": study.failure_rate[rows],
            "rate_factor": choices.factor[option],
            "remedies_per_year": choices.remedies[option],
            "cost": choices.cost[option],
            "cost_per_year": choices.yearly_cost[option],
            "outage_saving_per_year": saved,
            "net_saving_per_year": net,
            "payback_years": choices.cost[option] / np.where(net > 0, net, np.nan),
            "month": begun.reindex(offer[option]).to_numpy(),
        }
        return pd.DataFrame(columns).sort_values(
            "net_saving_per_year", ascending=False, kind="stable", ignore_index=True
        )


def to_schedule(
    objective: Objective, solution: Solution, deadline: Deadline, notes: list[str], reason: str | None
) -> Schedule:
    account, nothing = Account(objective, solution.best.schedule), Account(objective, objective.choices.nothing)
    proof = solution.proof(deadline)
    figures: dict[str, Any] = account.outage_costs() | account.last_year()
    return Schedule(
        objective=proof.objective,
        bound=None if math.isnan(proof.bound) else proof.bound,
        gap=None if math.isnan(proof.gap) else proof.gap,
        action_cost=account.action_cost,
        **figures,
        residual_value=account.residual_value(),
        baseline=Figures({"objective": solution.baseline} | nothing.outage_costs() | nothing.last_year()),
        actions=account.work_list(),
        years=account.years(nothing),
        weight=solution.weight,
        aim=objective.aim,
        order=objective.order,
        rounds=solution.rounds,
        notes=tuple(notes),
        status=proof.status,
        reason=reason,
        work_outage_cost=account.discounted("work_outage_cost"),
        today=Figures(nothing.today()),
        months=account.months(),
        monitoring=account.monitoring(),
        _objective=objective,
        _best=solution.best,
    )


def sweep_point(objective: Objective, solution: Solution, deadline: Deadline) -> dict[str, object]:
    account = Account(objective, solution.best.schedule)
    proof, costs = solution.proof(deadline), account.outage_costs()
    return {
        "weight": solution.weight,
        "objective": proof.objective,
        "bound": proof.bound,
        "gap": proof.gap,
        "action_cost": account.action_cost,
        **costs,
        "residual_value": account.residual_value(),
        "total_cost": account.action_cost + costs["outage_cost"],
        "actions": int(np.count_nonzero(solution.best.schedule >= 0)),
        **account.last_year(),
        "status": proof.status,
    }
