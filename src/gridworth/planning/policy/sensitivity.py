"""How much the conclusions depend on two uncertain inputs (Hilber et al. 2007, IV-B)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import pandas as pd

from gridworth.errors import GridworthError
from gridworth.network.outages.build import build_model
from gridworth.planning.deadline import Deadline
from gridworth.planning.policy.limited import Limit, best_within
from gridworth.planning.policy.problem import Problem, mix_of
from gridworth.planning.policy.remarks import NO_LEVELS
from gridworth.planning.questions import check_number
from gridworth.results import Result
from gridworth.study import Study


@dataclass(frozen=True, eq=False)
class Sensitivity(Result):
    """`scenarios` has a row for each pair of factors.

    The *base plan* has the least total cost with the study's own figures. `base_plan_total_cost` is its cost in the
    scenario, and `same_levels` the share of components on which the scenario's own best plan agrees with it.
    """

    scenarios: pd.DataFrame
    order: int
    notes: tuple[str, ...]
    whole_spending: bool = False  # whether the totals hold today's preventive spending


def policy_sensitivity(
    study: Study,
    *,
    corrective_factors: Sequence[float] = (1.0, 0.5, 2.0, 10.0),
    effect_factors: Sequence[float] = (1.0, 0.5, 0.2),
    order: int = 2,
    time_limit: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> Sensitivity:
    """Optimise again with every corrective cost multiplied, and with the share of failures that a level prevents."""
    for factor in (*corrective_factors, *effect_factors):
        check_number("A factor", factor, 0)
    model, mix = build_model(study, order), mix_of(interruption_cost=1)
    rows: list[dict[str, float]] = []
    deadline = Deadline(time_limit)
    base = Problem(model, mix, deadline)
    if not len(base.choices.component):
        raise GridworthError(NO_LEVELS)
    base_plan, scenarios = base.tradeoff.solve(1.0).point.plan, list(product(corrective_factors, effect_factors))
    for corrective, effect in scenarios:
        own_time = deadline.part(1 / (len(scenarios) - len(rows)))
        tradeoff = Problem(model, mix, own_time, corrective, effect).tradeoff
        today, best = tradeoff.today, tradeoff.solve(1.0).point
        same_budget = tradeoff.point(best_within(tradeoff, Limit(today.cost, True), quickly=True).plan)
        rows.append(
            {
                "corrective_factor": float(corrective),
                "effect_factor": float(effect),
                "today_interruption_cost": today.measure,
                "same_budget_interruption_cost": same_budget.measure,
                "today_total_cost": today.at(1.0),
                "least_total_cost": best.at(1.0),
                "base_plan_total_cost": tradeoff.point(base_plan).at(1.0),
                "same_levels": float((best.plan == base_plan).mean()),
            }
        )
        if progress:
            progress(len(rows) / len(scenarios))
    return Sensitivity(pd.DataFrame(rows), model.order, (*model.notes, *deadline.notes), base.choices.has_spending)
