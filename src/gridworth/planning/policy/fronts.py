"""The whole front as users get it: without trifles, and with the answers to the three usual questions in it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.policy import fair_front
from gridworth.planning.policy.answering import Answers
from gridworth.planning.policy.fairness import FairAnswers
from gridworth.planning.policy.front import find_front
from gridworth.planning.policy.goal import Goal
from gridworth.planning.policy.limited import Limit, best_within
from gridworth.planning.policy.problem import Problem, Proposal
from gridworth.planning.policy.tradeoff import Tradeoff
from gridworth.planning.policy.trifles import Trifles
from gridworth.reliability.worth import COST

_MOST_PLANS, _FEWEST_PLANS, _MOST_CELLS = 500, 20, 1_000_000  # a cell is one component's level in one plan
_WIDE_GAP = 0.01


class WholeFront(NamedTuple):
    plans: list[Proposal]
    complete: bool
    total_cost: float  # plans whose total cost is no higher count as having the least; NaN if that is not known


def whole_front(
    problem: Problem, trifles: Trifles, fair: bool, max_plans: int | None, progress: Callable[[float], None]
) -> WholeFront:
    """The usual questions come first, so that their answers are there even if time runs out."""
    tradeoff = problem.tradeoff.within(problem.tradeoff.offered & ~trifles.options)
    most = int(np.clip(_MOST_CELLS // (len(problem.choices.component) + 1), _FEWEST_PLANS, _MOST_PLANS))
    answers = FairAnswers(problem, tradeoff, fair_front.GAP) if fair else Answers(tradeoff)
    keys, total_cost = [], np.nan
    for limit in (Limit(tradeoff.today.cost, True), Limit(tradeoff.today.measure, False)):
        found = answers.best(Goal(limit)) if fair else best_within(tradeoff, limit, quickly=True)
        point = tradeoff.point(found.plan)
        if not limit.on_cost and not fair and found.bound >= point.cost - tradeoff.cost_tolerance:
            found = found._replace(bound=point.measure, on_cost=False)
        keys.append(found)
    if problem.mix[COST]:
        found = answers.best(Goal(1.0))
        point = tradeoff.point(trifles.undo(found.plan, Goal(1.0), answers.is_fair))
        keys.append(Proposal(point.plan, found.bound - point.cost, 1.0))
        total_cost = point.at(1.0) + tradeoff.tolerance(1.0)
    if isinstance(answers, FairAnswers):
        most = most if fair_front.is_small(answers) else fair_front.PLANS_OF_LARGE
        front = fair_front.find_fair_front(answers, max_plans or most, progress)
    else:
        front = find_front(tradeoff, max_plans or most, progress)
    plans = front.plans + keys
    # Without its trifles a fair plan may be unfair, so there the bounds stay those of the plans that have none.
    if (trifles.savings > 0).any() and not fair:
        plans = _bound_with_trifles(plans, tradeoff, trifles.savings)
    return WholeFront(plans, front.complete, total_cost)


def _bound_with_trifles(plans: list[Proposal], tradeoff: Tradeoff, savings: Floats) -> list[Proposal]:
    """Bounds that also hold for the plans with trifles: without them, such a plan is worse by `savings` at most."""
    measure, cost = np.array([tradeoff.point(found.plan)[1:] for found in plans]).T
    own = np.array([-np.inf if found.on_cost else found.bound for found in plans])
    cost_saved, measure_saved = savings.max(axis=1).sum(axis=1)
    lowest = tradeoff.most_reliable.point.measure - tradeoff.most_reliable.doubt / tradeoff.most_reliable.scale
    by_measure = np.where(cost >= cost[:, None] + cost_saved, own, lowest).max(axis=1) - measure_saved
    by_cost, slight = np.full(len(plans), -np.inf), savings[:, :, savings.any(axis=(0, 1))]
    for at, found in enumerate(plans):
        if found.scale > 0:  # every plan lies above this corner's line
            saved = (slight[0] + found.scale * slight[1]).max(axis=0).sum()
            by_measure = np.maximum(by_measure, own[at] + (cost[at] - cost - saved) / found.scale)
            by_cost = np.maximum(by_cost, cost[at] - saved + found.scale * (own[at] - measure))
    # Near today's reliability there is next to no gain in the measure to state a gap by: there the gain is in the cost.
    with np.errstate(divide="ignore", invalid="ignore"):
        gap = (measure - by_measure) / abs(tradeoff.today.measure - by_measure)
        on_cost = (gap > _WIDE_GAP) & ((cost - by_cost) / abs(tradeoff.today.cost - by_cost) < gap)
    bounds = zip(plans, np.where(on_cost, by_cost, by_measure).tolist(), on_cost.tolist(), strict=True)
    return [found._replace(bound=bound, on_cost=flag) for found, bound, flag in bounds]
