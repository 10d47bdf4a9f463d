"""Answering one question exactly: the search that fits it, and then a plan without trifles."""

from contextlib import suppress

import numpy as np

from gridworth.planning.policy.capped import best_capped
from gridworth.planning.policy.choices import Mask, Plan, pick
from gridworth.planning.policy.goal import Goal
from gridworth.planning.policy.limited import Limit, OutOfReachError, best_within
from gridworth.planning.policy.problem import Proposal
from gridworth.planning.policy.tradeoff import Tradeoff
from gridworth.planning.policy.trifles import Trifles

_SLIGHT_LOSS = 1e-3  # of the possible gain


class Answers:
    """The best plans, whoever loses by them."""

    def __init__(self, tradeoff: Tradeoff) -> None:
        self.tradeoff = tradeoff

    def within(self, offered: Mask) -> "Answers":
        return Answers(self.tradeoff.within(offered))

    def is_fair(self, plan: Plan) -> bool:
        return True

    def best(self, goal: Goal) -> Proposal:
        """Raises OutOfReachError if no plan is found that keeps the limits."""
        tradeoff, main = self.tradeoff, goal.main
        if isinstance(main, Limit):
            free = best_within(tradeoff, main)
        else:
            corner = tradeoff.solve(main) if main else tradeoff.cheapest
            free = Proposal(corner.point.plan, corner.point.at(main) - corner.doubt, main)
        return free if all(cap.holds(free.plan) for cap in goal.caps) else best_capped(tradeoff, goal, free)


def worthwhile(answers: Answers, goal: Goal, trifles: Trifles) -> tuple[Proposal, int]:
    """The best plan without trifles, with a bound that holds for all plans, and how many trifles it left out.

    Trifles stay where they are what lets the plan keep a limit, and doing without them would cost much more.
    """
    found, tradeoff = answers.best(goal), answers.tradeoff
    plan = trifles.undo(found.plan, goal, answers.is_fair)
    left_out = np.count_nonzero(plan != found.plan)
    if goal.limits(tradeoff) and (count := np.count_nonzero(pick(trifles.options, plan))):
        with suppress(OutOfReachError):
            other = answers.within(tradeoff.offered & ~trifles.options).best(goal).plan
            other, value = trifles.undo(other, goal, answers.is_fair), goal.objective(tradeoff).value
            each = float(np.dot(goal.weights, trifles.least[1::-1]))
            gain = abs(value(tradeoff.today.plan) - value(plan))
            if value(other) - value(plan) <= max(count * each, _SLIGHT_LOSS * gain):
                plan, left_out = other, left_out + count
    return found._replace(plan=plan), int(left_out)
