"""The best plan that leaves no load worse off than today (Hilber 2008, 4.1).

A load is worse off if its own part of the measure rises; where that is zero today, if its outage hours do.
"""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.planning.policy.choices import Plan
from gridworth.planning.policy.integer_program import IntegerProgram
from gridworth.planning.policy.limited import Limit, OutOfReachError, best_within
from gridworth.planning.policy.polynomial import Polynomial, moves_from
from gridworth.planning.policy.problem import Problem, Proposal, mix_of
from gridworth.planning.policy.tradeoff import Tradeoff
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import weigh_loads

_ROUNDING = 1e-10
_MOST_MOVES, _MOST_LOADS, _LOADS_A_ROUND, _ROUNDS = 3000, 400, 40, 40


def answer(tradeoff: Tradeoff, question: Limit | float) -> Proposal:
    """The best plan within a limit, or at a scale, whoever loses by it."""
    if isinstance(question, Limit):
        return best_within(tradeoff, question)
    corner = tradeoff.solve(question) if question else tradeoff.cheapest
    return Proposal(corner.point.plan, corner.point.at(question) - corner.doubt, question)


def fair_answer(problem: Problem, question: Limit | float) -> Proposal:
    """Raises OutOfReachError if no fair plan is found that keeps the limit."""
    loads, free = _Loads(problem), answer(problem.tradeoff, question)
    if not len(loads.worse(free.plan)):
        return free
    cautious = _without_harm(problem, loads, question, free)
    best, bound = None if isinstance(cautious, OutOfReachError) else cautious, free.bound
    if problem.choices.offered[1:].sum() <= _MOST_MOVES:
        best, bound = _by_program(problem, loads, question, free, best)
    if best is None:
        assert isinstance(cautious, OutOfReachError)
        raise cautious
    return free._replace(plan=best, bound=bound)


class _Loads:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        today = self._indices(problem.choices.today)
        self._mix = np.where((today @ problem.mix > 0)[:, None], problem.mix, mix_of(saidi=1))
        self.today: Floats = (today * self._mix).sum(axis=1)

    def _indices(self, plan: Plan) -> Floats:
        return np.column_stack(self._problem.evaluator.loads(*self._problem.choices.causes(self._problem.model, plan)))

    def rise(self, plan: Plan) -> Floats:
        return np.asarray((self._indices(plan) * self._mix).sum(axis=1) - self.today)

    def worse(self, plan: Plan) -> Ints:
        """The loads that lose by the plan, the hardest hit first."""
        rise = self.rise(plan)
        losers = np.flatnonzero(rise > _ROUNDING * self.today)
        return losers[np.argsort(self.today[losers] / rise[losers], kind="stable")]

    def polynomial(self, load: int) -> Polynomial:
        model = self._problem.model
        return self._problem.coefficients.polynomial(weigh_loads(model.study, model.load_order, load), self._mix[load])

    def touched_by(self, loads: Ints, plan: Plan) -> np.ndarray:
        """For each component with a choice, whether it matters to any of the loads."""
        model, choices = self._problem.model, self._problem.choices
        rate, repair = choices.causes(model, plan)
        matters = Evaluator(model, only_load=loads).gradient(rate, repair).by_rate.any(axis=1)
        return np.isin(np.arange(len(plan)), choices.owner[matters])


def _without_harm(problem: Problem, loads: _Loads, question: Limit | float, free: Proposal) -> Plan | OutOfReachError:
    """Forbid the harmful levels wherever they matter to a load that loses, and ask again, until none loses."""
    choices, whole, plan = problem.choices, problem.tradeoff, free.plan
    offered = choices.offered
    while len(losers := loads.worse(plan)):
        fewer = np.where(loads.touched_by(losers, plan), choices.harmless, offered)
        if (fewer == offered).all():
            if (offered == choices.harmless).all():  # the last resort, which ends the loop: today's levels alone
                fewer = offered & (np.arange(len(offered)) == 0)[:, None]
            else:
                fewer = choices.harmless
        offered = fewer
        try:
            plan = answer(Tradeoff(whole.measure, whole.cost, offered, choices.today, whole.clock), question).plan
        except OutOfReachError as error:
            return error
    return plan


def _by_program(
    problem: Problem, loads: _Loads, question: Limit | float, free: Proposal, best: Plan | None
) -> tuple[Plan | None, float]:
    """An integer program that gets a row for each load once a plan has made it lose."""
    tradeoff, today = problem.tradeoff, problem.choices.today
    moves, rows, room = moves_from(today, problem.choices.offered), [], np.zeros(0)
    if isinstance(question, Limit):
        objective, limited = question.parts(tradeoff)
        rows, room = [limited.expand(today, moves)], np.array([question.ceiling(tradeoff) - limited.value(today)])
    else:
        objective = tradeoff.measure.blend(question, tradeoff.cost)
    expansion, own_rows = objective.expand(today, moves), len(rows)
    listed: list[int] = []
    plan, bound, margin = free.plan, free.bound, np.zeros(len(room))
    for _ in range(_ROUNDS):
        fresh = [load for load in loads.worse(plan).tolist() if load not in listed][:_LOADS_A_ROUND]
        if len(listed) + len(fresh) > _MOST_LOADS or tradeoff.clock.is_up():
            break
        listed += fresh
        rows += [loads.polynomial(load).expand(today, moves) for load in fresh]
        room, margin = np.append(room, _ROUNDING / 2 * loads.today[fresh]), np.append(margin, np.zeros(len(fresh)))
        start = None if best is None else best[moves.component] == moves.option
        outcome = IntegerProgram(moves.component, expansion, rows).solve(room - margin, tradeoff.clock.left / 8, start)
        if not margin.any():
            bound = max(bound, objective.value(today) + outcome.bound)
        if outcome.made is None:
            break
        plan = moves.take(outcome.made).made(today)
        used = np.append([limited.value(plan) - limited.value(today)] if own_rows else [], loads.rise(plan)[listed])
        if (used <= room).all() and not len(loads.worse(plan)):
            best = plan if best is None or objective.value(plan) < objective.value(best) else best
            break
        # The program may see less than the whole of a row. What it missed is kept clear from now on.
        margin = np.where(used > room, np.maximum(2 * margin, 1.2 * (used - outcome.changes) + used - room), margin)
    return best, bound if best is None else min(bound, objective.value(best))
