"""The best plan that leaves no load worse off than today (Hilber 2008, 4.1).

A load is worse off if its own part of the measure rises; where that is zero today, if its outage hours do.
"""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.planning.policy.answering import Answers
from gridworth.planning.policy.choices import Mask, Plan
from gridworth.planning.policy.constrained import Constrained
from gridworth.planning.policy.goal import Cap, Goal
from gridworth.planning.policy.integer_program import CLOSE_ENOUGH
from gridworth.planning.policy.limited import OutOfReachError
from gridworth.planning.policy.polynomial import moves_from
from gridworth.planning.policy.problem import Problem, Proposal, mix_of
from gridworth.planning.policy.tradeoff import Tradeoff
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import weigh_loads

_ROUNDING = 1e-10
_MOST_MOVES, _MOST_LOADS, _LOADS_A_ROUND = 3000, 400, 40


class FairAnswers(Answers):
    """An integer program gets a row for each load once a plan has made it lose. A large search stops at `gap`."""

    def __init__(self, problem: Problem, tradeoff: Tradeoff, gap: float = CLOSE_ENOUGH) -> None:
        super().__init__(tradeoff)
        self._problem, self._loads, self._gap = problem, _Loads(problem), gap
        moves, self._program = moves_from(problem.choices.today, tradeoff.offered), None
        if len(moves.option) <= _MOST_MOVES:
            self._program = Constrained(tradeoff, problem.choices.today, moves, self._loads.broken)

    def within(self, offered: Mask) -> "FairAnswers":
        return FairAnswers(self._problem, self.tradeoff.within(offered), self._gap)

    def is_fair(self, plan: Plan) -> bool:
        return not len(self._loads.worse(plan))

    def best(self, goal: Goal) -> Proposal:
        free = super().best(goal)
        if self.is_fair(free.plan):
            return free
        cautious, objective = self._without_harm(goal, free.plan), goal.objective(self.tradeoff)
        best, bound = None if isinstance(cautious, OutOfReachError) else cautious, free.bound
        if self._program and self._program.heed(free.plan):
            gain = abs(objective.value(self.tradeoff.today.plan) - (bound if best is None else objective.value(best)))
            best, proven = self._program.solve(goal, best, gain, self._gap)
            bound = max(bound, proven)
        if best is None:
            assert isinstance(cautious, OutOfReachError)
            raise OutOfReachError(cautious.nearest)
        return free._replace(plan=best, bound=min(bound, objective.value(best)))

    def _without_harm(self, goal: Goal, plan: Plan) -> Plan | OutOfReachError:
        """Forbid the harmful levels wherever they matter to a load that loses, and ask again, until none loses."""
        offered = self.tradeoff.offered
        harmless = offered & self._problem.choices.harmless
        while len(losers := self._loads.worse(plan)):
            fewer = np.where(self._loads.touched_by(losers, plan), harmless, offered)
            if (fewer == offered).all():
                # The last resort, which ends the loop, is today's levels alone.
                fewer = offered & (np.arange(len(offered)) == 0)[:, None] if (offered == harmless).all() else harmless
            offered = fewer
            try:
                plan = Answers(self.tradeoff.within(offered)).best(goal).plan
            except OutOfReachError as error:
                return error
        return plan


class _Loads:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        today = self._indices(problem.choices.today)
        self._mix = np.where((today @ problem.mix > 0)[:, None], problem.mix, mix_of(saidi=1))
        self.today: Floats = (today * self._mix).sum(axis=1)
        self._caps: dict[int, Cap] = {}

    def _indices(self, plan: Plan) -> Floats:
        return np.column_stack(self._problem.evaluator.loads(*self._problem.choices.causes(self._problem.model, plan)))

    def rise(self, plan: Plan) -> Floats:
        return np.asarray((self._indices(plan) * self._mix).sum(axis=1) - self.today)

    def worse(self, plan: Plan) -> Ints:
        """The loads that lose by the plan, the hardest hit first."""
        rise = self.rise(plan)
        losers = np.flatnonzero(rise > _ROUNDING * self.today)
        return losers[np.argsort(self.today[losers] / rise[losers], kind="stable")]

    def broken(self, plan: Plan) -> list[Cap] | None:
        """The limits of some of the loads that lose; None if that would make too many in all."""
        losers, model = self.worse(plan).tolist(), self._problem.model
        fresh = [load for load in losers if load not in self._caps][:_LOADS_A_ROUND]
        if len(self._caps) + len(fresh) > _MOST_LOADS:
            return None
        for load in fresh:
            worth = weigh_loads(model.study, model.load_order, load)
            figure = self._problem.coefficients.polynomial(worth, self._mix[load])
            self._caps[load] = Cap(f"load {load}", figure, self.today[load] * (1 + _ROUNDING / 2))
        return [self._caps[load] for load in losers if load in self._caps]

    def touched_by(self, loads: Ints, plan: Plan) -> np.ndarray:
        """For each component with a choice, whether it matters to any of the loads."""
        model, choices = self._problem.model, self._problem.choices
        rate, repair = choices.causes(model, plan)
        matters = Evaluator(model, only_load=loads).gradient(rate, repair).by_rate.any(axis=1)
        return np.isin(np.arange(len(plan)), choices.owner[matters])
