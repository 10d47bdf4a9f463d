"""The front of the plans that leave no load worse off, one budget at a time."""

import heapq
from collections.abc import Callable
from itertools import count

from gridworth.planning.policy.fairness import FairAnswers
from gridworth.planning.policy.front import Front
from gridworth.planning.policy.goal import Goal
from gridworth.planning.policy.integer_program import FEW_MOVES
from gridworth.planning.policy.limited import Limit, OutOfReachError
from gridworth.planning.policy.problem import Proposal

PLANS_OF_LARGE = 20  # each takes an integer program
GAP = 2e-3
_STEP = 1e-7  # costs that differ by less than this share of their range cannot be told apart by HiGHS


def is_small(answers: FairAnswers) -> bool:
    return bool(answers.tradeoff.offered[1:].sum() <= FEW_MOVES / 3)


def find_fair_front(answers: FairAnswers, most: int, progress: Callable[[float], None]) -> Front:
    """At most `most` plans. The widest range of budgets that may hide a plan is halved first."""
    tradeoff, tiebreak = answers.tradeoff, count()
    cheapest = answers.best(Goal(0.0))
    dearest = answers.best(Goal(Limit(float(tradeoff.cost.linear.max(axis=0).sum() + tradeoff.today.cost), True)))
    low, high = tradeoff.point(cheapest.plan), tradeoff.point(dearest.plan)
    step = max(_STEP * (high.cost - low.cost), 4 * tradeoff.cost_tolerance)
    plans: list[Proposal] = [dearest]
    known, proven = {round(high.cost / (step or 1))}, dearest.bound >= high.measure - 100 * tradeoff.measure_tolerance
    # Each entry is a range of budgets, and the next to try in it. The cheapest plan's own cost comes first.
    ranges = [(-float("inf"), next(tiebreak), low.cost, high.cost - step, low.cost)]
    for _ in range(3 * most):
        if not ranges or len(plans) >= most or tradeoff.deadline.is_up():
            break
        *_, first, last, budget = heapq.heappop(ranges)
        try:
            found = answers.best(Goal(Limit(budget, True)))
        except OutOfReachError:
            found = cheapest._replace(bound=-float("inf"), scale=float("nan"))
        point = tradeoff.point(found.plan)
        proven &= found.bound >= point.measure - 1e-9 * abs(tradeoff.today.measure)
        if round(point.cost / (step or 1)) not in known:
            known.add(round(point.cost / (step or 1)))
            plans.append(found)
        is_new = point.cost >= first - tradeoff.cost_tolerance
        for start, end in ((first, point.cost - step), (budget + step, last)):
            if start <= end and step:
                # Where half a range held no plan, one look at its end may show that the rest holds none either.
                heapq.heappush(ranges, (start - end, next(tiebreak), start, end, (start + end) / 2 if is_new else end))
        progress(len(plans) / most)
    if not any(tradeoff.point(found.plan).cost <= low.cost + step for found in plans):
        plans.append(Proposal(cheapest.plan, -float("inf")))
    return Front(plans, proven and not ranges)
