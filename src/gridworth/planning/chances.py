"""How a plan fares when the failure rates are wrong: its chance of beating today, and the items that pay regardless.

The plan is not chosen again. It is held fixed, and its total cost is set against today's in each of the `Cases`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from gridworth.arrays import Floats, Ints, positions_in, ratio
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import OutageModel
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.uncertainty import CASES, HIGH, LOW, Cases, Response, respond
from gridworth.reliability.worth import COST
from gridworth.results import Result
from gridworth.study.periods import mean_factor

if TYPE_CHECKING:
    from gridworth.planning.policy.results import Optimization

NEARLY_EVERY_CASE = 0.95
_ITEMS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Chances(Result):
    """`chance` is the share of cases in which the plan's total cost is below today's.

    `saving` is that difference with the study's own rates, and `low` to `high` its 90 % interval. `items` is the plan's
    work list, with each item's `chance` of paying when the rest is done, and `sure` where that is at least 95 %.
    """

    chance: float
    saving: float
    low: float
    high: float
    items: pd.DataFrame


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
