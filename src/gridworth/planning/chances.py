"""How a plan fares when the failure rates are wrong: its chance of beating today, and the items that pay regardless.

The plan is not chosen again. It is held fixed, and its total cost is set against today's in each of the `Cases`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from gridworth.arrays import Floats, Ints, positions_in, ratio
from gridworth.errors import GridworthError
from gridworth.network.outages.build import build_model
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import OutageModel
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.uncertainty import CASES, HIGH, LOW, Cases, Response, respond
from gridworth.reliability.worth import COST
from gridworth.results import Result
from gridworth.study.periods import mean_factor

if TYPE_CHECKING:
    from gridworth.planning.investments.results import Investment
    from gridworth.planning.policy.results import Optimization
    from gridworth.planning.schedule.results import Schedule

    Planned = Optimization | Schedule | Investment

NEARLY_EVERY_CASE = 0.95
_ITEMS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Chances(Result):
    """`chance` is the share of cases in which the plan's total cost is below today's.

    `saving` is that difference with the study's own rates, and `low` to `high` its 90 % interval. `items` is the plan's
    work list, with each item's `chance` of paying when the rest is done, and `sure` where that is at least 95 %.
    `plan` says which plan of a front it is.
    """

    chance: float
    saving: float
    low: float
    high: float
    items: pd.DataFrame
    plan: int | str | None = None


def chances(result: "Planned", plan: int | str | None = None) -> Chances:
    """How likely a plan is to beat today, given the study's `rate_uncertainty`.

    For a schedule, or for a plan of `optimize` or `invest`: by default the one of the least total cost.
    """
    from gridworth.planning.investments.results import Investment
    from gridworth.planning.policy.results import Optimization
    from gridworth.planning.schedule.results import Schedule

    if isinstance(result, Schedule):
        return schedule_chances(result)
    if not isinstance(result, Optimization | Investment):
        raise GridworthError(f"chances takes a result of optimize, schedule or invest, not {type(result).__name__}.")
    plans = result.plans
    if plan is None:
        plan = int(plans["id"].iloc[plans["total_cost"].argmin()])
    found = investment_chances(result, plan) if isinstance(result, Investment) else policy_chances(result, [plan])[plan]
    return replace(found, plan=plan if len(plans) > 1 else None)


class Standing(NamedTuple):
    """A network under one plan, or today: each cause's rate and repair time, and each component's cost of repairs."""

    rate: Floats
    repair: Floats
    corrective: Floats


class Comparison:
    """Today on a built model, against which plans that change only rates and repair times are tried."""

    def __init__(self, evaluator: Evaluator, today: Standing, years: float = 1.0) -> None:
        """`years` is what a year's interruption cost counts for."""
        self.evaluator, self.today, self.years = evaluator, today, years
        self.cases = Cases(evaluator.model.study)
        self.response = respond(evaluator, self.cases, today.rate, today.repair)
        self.deviation = self._deviation(today, self.response)

    def _deviation(self, standing: Standing, response: Response) -> Floats:
        """How far the cost in each case lies from that with the study's own rates."""
        repairs = self.cases.of_components(standing.corrective) - standing.corrective.sum()
        return np.asarray(self.years * (response.measures[:, COST] - response.value[COST]) + repairs)

    def try_plan(self, plan: Standing, saving: float, components: Ints, spent: Floats) -> tuple[Floats, Floats]:
        """The plan's saving in each case; and the chance that what is `spent` on each of `components` pays."""
        response = respond(self.evaluator, self.cases, plan.rate, plan.repair)
        savings = saving + self.deviation - self._deviation(plan, response)
        return savings, self._item_chances(plan, response, components, spent)

    def _item_chances(self, plan: Standing, response: Response, components: Ints, spent: Floats) -> Floats:
        causes, today, errors = self.evaluator.model.causes, self.today, self.cases.errors
        slope = undone = response.by_rate[:, COST]
        if not np.array_equal(plan.repair, today.repair, equal_nan=True):
            undone = self.evaluator.gradient(plan.rate, today.repair).by_rate[:, COST]
        gain = self.years * np.nan_to_num(today.rate * undone - plan.rate * slope)
        # A cause's gain follows its own rate, and in a mesh also the rates of what it fails together with.
        by_others = np.nan_to_num(ratio(response.by_rate_changes[:, :, COST], slope))
        terms = gain[:, None] * np.column_stack([np.ones(len(gain)), by_others.T])
        item = np.full(len(today.corrective) + 1, -1)  # common causes find the -1 at the end
        item[components] = np.arange(len(components))
        owner, parts = item[causes.component], []
        for is_planned in (False, True):
            rows = np.flatnonzero((owner >= 0) & ((causes.kind == CauseKind.PLANNED) == is_planned))
            summing = sparse.csr_array((np.ones(len(rows)), (owner[rows], rows)), shape=(len(components), len(gain)))
            parts.append(summing @ terms)
        of_faults, of_work = parts
        of_faults[:, 0] += (today.corrective - plan.corrective)[components]
        others = np.vstack([np.ones(CASES), errors[:, response.paired].T])
        own, group = np.vstack([1 + errors.T, np.ones(CASES)]), self.cases.group[components]
        chances = np.empty(len(components))
        for first in range(0, len(components), _ITEMS_AT_ONCE):
            some = slice(first, first + _ITEMS_AT_ONCE)
            gains = own[group[some]] * (of_faults[some] @ others) + of_work[some] @ others
            chances[some] = (gains > spent[some, None]).mean(axis=1)
        return chances


def to_chances(saving: float, savings: Floats, items: pd.DataFrame, item_chances: Floats) -> Chances:
    low, high = np.quantile(savings, [LOW, HIGH])
    marked = items.assign(chance=item_chances, sure=item_chances >= NEARLY_EVERY_CASE)
    return Chances(float((savings > 0).mean()), float(saving), float(low), float(high), marked)


def repair_costs(model: OutageModel, rate: Floats) -> Floats:
    """What each component's repairs cost a year at these rates of the model's causes."""
    per_failure = model.study.column("components", "corrective_cost") * mean_factor(model.study)
    return np.asarray(rate[: len(per_failure)] * per_failure)


def policy_chances(optimization: "Optimization", plans: Iterable[int | str] | None = None) -> dict[int | str, Chances]:
    """For the plans with these ids or labels; by default, by id, for those that have a label. Savings are a year's."""
    problem, table = optimization._problem, optimization.plans
    model, choices = problem.model, problem.choices
    if plans is None:
        plans = table["id"][table["labels"].map(bool) | (len(table) == 1)].tolist()

    def standing(options: np.ndarray) -> Standing:
        rate, repair = choices.causes(model, options)
        return Standing(rate, repair, repair_costs(model, rate))

    comparison, found = Comparison(problem.evaluator, standing(choices.today)), {}
    for plan in plans:
        options, work = optimization._choose(plan), optimization.work_list(plan)
        saving = optimization.today["total_cost"] - problem.figures(options)["total_cost"] if len(work) else 0.0
        components = positions_in(model.study.column("components", "id"), work["component"].to_numpy())
        savings, items = comparison.try_plan(standing(options), saving, components, work["level_cost"].to_numpy())
        found[plan] = to_chances(saving, savings, work, items)
    return found


def schedule_chances(schedule: "Schedule") -> Chances:
    """Against doing nothing, discounted over the horizon and with the residual value.

    The errors act on each cause's mean rate over the months. The actions on one component share one chance.
    """
    objective, best = schedule._objective, schedule._best
    assert objective is not None
    assert best is not None
    timeline, choices, model = objective.timeline, objective.choices, objective.timeline.model
    weights, size = objective._within + objective._after, len(model.causes.rate)
    years, is_work = float(weights @ timeline.load_growth), timeline.kind == CauseKind.PLANNED

    def standing(rates: Floats) -> Standing:
        faults = rates[:-1] * ~is_work[:, None]
        mean = faults @ (weights * timeline.load_growth) / years
        rate = np.bincount(timeline.cause, mean, size).astype(float)
        hours = np.bincount(timeline.cause, mean * np.where(np.isfinite(timeline.hours), timeline.hours, 0), size)
        changes = np.isfinite(model.causes.repair) & (np.bincount(timeline.cause, minlength=size) > 1) & (rate > 0)
        failures = np.bincount(timeline.cause, faults @ weights, size).astype(float)
        return Standing(rate, np.where(changes, ratio(hours, rate), model.causes.repair), repair_costs(model, failures))

    rates, ids = timeline.rates(best.schedule), model.study.column("components", "id")
    owner, option, month = choices.actions(best.schedule)
    spent = np.bincount(choices.components[owner], objective.price[option, month], len(ids)).astype(float)
    if is_work.any():
        outages = (objective.index("interruption_cost", np.zeros(len(weights)), objective._within).linear * rates)[
            :-1
        ].sum(axis=1)
        spent += np.bincount(model.causes.component[timeline.cause[is_work]], outages[is_work], len(ids))
    saving = schedule.baseline["outage_cost"] - schedule.outage_cost + schedule.residual_value - schedule.action_cost
    components, which = np.unique(positions_in(ids, schedule.actions["component"].to_numpy()), return_inverse=True)
    comparison = Comparison(Evaluator(model), standing(timeline.untouched), years)
    savings, items = comparison.try_plan(standing(rates), saving, components, spent[components])
    return to_chances(saving, savings, schedule.actions, items[which])


class _Exposure(NamedTuple):
    """What a network's yearly costs do in each case."""

    cases: Cases
    deviation: Floats
    interruptions: Floats  # the part of their cost that follows each component's rate
    repairs: Floats


def _exposure(model: OutageModel) -> _Exposure:
    causes, evaluator = model.causes, Evaluator(model)
    today = Standing(causes.rate, causes.repair, repair_costs(model, causes.rate))
    found = Comparison(evaluator, today)
    parts = np.nan_to_num(evaluator.fault_rate * found.response.by_rate[:, COST])
    interruptions = np.bincount(causes.component + 1, parts, len(today.corrective) + 1)[1:].astype(float)
    return _Exposure(found.cases, found.deviation, interruptions, today.corrective)


def investment_chances(
    investment: "Investment", plan: int | str | None = None, model: OutageModel | None = None
) -> Chances:
    """For a plan by id; by default that of the least total cost. Savings are a year's, after the spread cost.

    `model` is today's, if it is at hand. The plan's network is built once; an item's saving errs as its feeder's does.
    """
    study, work = investment.study, investment.work_list(plan)
    saving = investment.today["total_cost"] - investment.plans["total_cost"].iloc[investment.plan_id(plan)]
    model = model or build_model(study, investment.order)
    changed = build_model(investment.to_study(plan), investment.order)
    before, after = _exposure(model), _exposure(changed)
    savings = saving + before.deviation - after.deviation

    # Components keep their rows, and new ones follow. A new breaker may rename a feeder, so the old names stay.
    old = model.feeders.of_component
    new = np.append(old, changed.feeders.of_component[len(old) :])
    rows = positions_in(study.column("components", "id"), work["component"].fillna("").to_numpy(object))
    feeders, chances = np.where(rows >= 0, old[rows], ""), np.zeros(len(work))
    gain, cost = (work[name].to_numpy(float) for name in ("saving", "yearly_cost"))
    for feeder in dict.fromkeys(feeders.tolist()):
        saved, level = np.zeros(CASES), 0.0
        for sign, side, names in ((1, before, old), (-1, after, new)):
            amounts = (side.interruptions + side.repairs) * (not feeder or names == feeder)
            saved, level = saved + sign * side.cases.of_components(amounts), level + sign * amounts.sum()
        if level <= 0:  # the gain lies elsewhere, so the whole plan stands in
            saved, level = savings - saving + cost.sum() + max(saving, 0), cost.sum() + max(saving, 0)
        own = feeders == feeder
        chances[own] = (np.outer(gain[own], saved / (level or 1.0)) > cost[own, None]).mean(axis=1)
    return to_chances(saving, savings, work, np.where(np.isnan(gain), np.nan, chances))
