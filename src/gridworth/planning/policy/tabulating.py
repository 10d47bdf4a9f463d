"""From the plans that a search found to the table that users see."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridworth.planning.policy.front import undominated
from gridworth.planning.policy.goal import Goal
from gridworth.planning.policy.problem import Problem, Proposal
from gridworth.planning.policy.remarks import dearer_outages, general_notes, side_effects
from gridworth.planning.policy.results import Optimization, component_ids, level_names
from gridworth.planning.policy.tradeoff import ROUNDING
from gridworth.planning.proof import prove
from gridworth.planning.questions import LEAST_TOTAL
from gridworth.results import Figures


def tabulate(
    problem: Problem,
    method: str,
    goal: Goal | None,
    proposals: Sequence[Proposal],
    notes: Sequence[str] = (),
    *,
    complete: bool = False,
    total_cost: float = np.nan,
) -> Optimization:
    """Of the plans that cost no more than `total_cost`, that with the fewest changes is labelled as costing least."""
    today, ids = problem.figures(problem.choices.today), component_ids(problem)
    proposals = sorted(proposals, key=lambda found: np.count_nonzero(found.plan))
    rows = [problem.figures(proposal.plan) for proposal in proposals]
    measure, cost = ([row[name] for row in rows] for name in ("measure", "maintenance_cost"))
    measure_slack = ROUNDING * abs(today["measure"])
    cost_slack = ROUNDING * max(map(abs, [today["maintenance_cost"], *cost]))
    kept = undominated(measure, cost, (measure_slack, cost_slack))
    options = [proposals[at].plan for at in kept]
    plans = pd.DataFrame([rows[at] | _quality(problem, rows[at], today, goal, proposals[at]) for at in kept])
    no_worse = plans["measure"] <= today["measure"] + measure_slack
    no_dearer = plans["maintenance_cost"] <= today["maintenance_cost"] + cost_slack
    better = (plans["measure"] < today["measure"] - measure_slack) | (
        plans["maintenance_cost"] < today["maintenance_cost"] - cost_slack
    )
    plans.insert(0, "id", np.arange(1, len(plans) + 1))
    plans["beats_today"], plans["changes"] = no_worse & no_dearer & better, [np.count_nonzero(p) for p in options]
    plans["labels"] = _labels(plans, no_worse, no_dearer, total_cost) if goal is None else [()] * len(plans)
    plans["levels"] = [dict(zip(ids[p > 0], level_names(problem, p)[p > 0], strict=True)) for p in options]
    same = (np.array(options) == options[0]).all(axis=0) & (len(options) > 1)
    effects = side_effects(plans, today) + dearer_outages(plans, today, goal)
    return Optimization(
        today=Figures(today),
        plans=plans,
        unanimous=dict(zip(ids[same], level_names(problem, options[0])[same], strict=True)),
        complete=complete,
        method=method,
        evaluations=problem.evaluations + len(proposals) + 1,
        order=problem.model.order,
        notes=(*problem.model.notes, *general_notes(problem, today), *notes, *effects),
        _problem=problem,
        _options=options,
        whole_spending=bool(problem.choices.has_spending and (plans["maintenance_cost"] >= -cost_slack).all()),
    )


def _quality(
    problem: Problem, row: dict[str, float], today: dict[str, float], goal: Goal | None, found: Proposal
) -> dict[str, float | str]:
    """A plan of the front counts as the answer to a budget of its own cost, unless its bound is on the cost."""
    weights = goal.weights if goal else (0.0, 1.0) if found.on_cost else (1.0, 0.0)
    objective, baseline = (weights[0] * at["measure"] + weights[1] * at["maintenance_cost"] for at in (row, today))
    return prove(objective, found.bound, baseline, problem.deadline)._asdict() | {"scale": found.scale}


def _labels(plans: pd.DataFrame, no_worse: pd.Series, no_dearer: pd.Series, total_cost: float) -> list[tuple[str, ...]]:
    least = plans[plans["total_cost"] <= np.fmax(total_cost, plans["total_cost"].min())]
    holders = {
        "same_reliability": np.flatnonzero(no_worse)[:1],
        "same_budget": np.flatnonzero(no_dearer)[-1:],
        LEAST_TOTAL: least.sort_values(["changes", "total_cost"]).index[:1],
    }
    return [tuple(label for label, holder in holders.items() if at in holder) for at in range(len(plans))]
