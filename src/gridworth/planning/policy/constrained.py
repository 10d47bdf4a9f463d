"""The best plan under any number of limits, among given moves, by integer programs whose answers are checked."""

from collections.abc import Callable

import numpy as np

from gridworth.planning.policy.choices import Plan
from gridworth.planning.policy.goal import Cap, Goal
from gridworth.planning.policy.integer_program import CLOSE_ENOUGH, IntegerProgram
from gridworth.planning.policy.polynomial import Expansion, Moves
from gridworth.planning.policy.tradeoff import Tradeoff

_ROUNDS = 40


class Constrained:
    """The plans that `moves` make from `base`.

    `broken` gives further limits that a plan breaks, of which there are too many to list them all: an empty list if
    it breaks none, and None to give up. Those that it has given are kept for later questions.
    """

    def __init__(
        self, tradeoff: Tradeoff, base: Plan, moves: Moves, broken: Callable[[Plan], list[Cap] | None] = lambda plan: []
    ) -> None:
        self._tradeoff, self._base, self._moves, self._broken = tradeoff, base, moves, broken
        self._further: dict[str, tuple[Cap, Expansion]] = {}

    def heed(self, plan: Plan) -> bool | None:
        """Take in the further limits that a plan breaks. Whether there are any; None if too many."""
        if (caps := self._broken(plan)) is None:
            return None
        self._further |= {cap.name: self._expanded(cap) for cap in caps if cap.name not in self._further}
        return bool(caps)

    def _expanded(self, cap: Cap) -> tuple[Cap, Expansion]:
        return cap, cap.figure.expand(self._base, self._moves)

    def solve(self, goal: Goal, best: Plan | None, gain: float, gap: float = CLOSE_ENOUGH) -> tuple[Plan | None, float]:
        """A plan no worse than `best`, and a bound, which is infinite if no plan keeps the limits.

        A large search stops once it is within `gap` of the possible `gain`. For a gap of 0 it may work much longer.
        """
        tradeoff, base, moves = self._tradeoff, self._base, self._moves
        objective, own = goal.objective(tradeoff), [self._expanded(cap) for cap in goal.limits(tradeoff)]
        if not len(moves.option):
            fits = all(cap.holds(base) for cap, _ in own) and self.heed(base) is False
            return (base, objective.value(base)) if fits else (best, np.inf)
        expansion, bound, margin = objective.expand(base, moves), -np.inf, np.zeros(0)
        # Of equal plans the cheaper, or the more reliable, wins; and then that with fewer changes.
        second = {(1.0, 0.0): tradeoff.cost, (0.0, 1.0): tradeoff.measure}.get(goal.weights)
        tie_break = np.asarray(0.01 * moves.changes(base), np.float64)
        if second is not None:
            alone = second.changes(base)[moves]
            tie_break += alone / (abs(alone).max() or 1.0)
        for _ in range(_ROUNDS):
            if tradeoff.deadline.is_up():
                break
            rows = [*own, *self._further.values()]
            at_base = np.array([cap.figure.value(base) for cap, _ in rows])
            room = np.array([cap.ceiling for cap, _ in rows]) - at_base
            margin = np.append(margin, np.zeros(len(rows) - len(margin)))
            program = IntegerProgram(moves.component, expansion, [row for _, row in rows], tie_break, thorough=not gap)
            start = None if best is None else best[moves.component] == moves.option
            outcome = program.solve(room - margin, tradeoff.deadline.part(1 / 3), start, gap * gain)
            if not margin.any():
                bound = max(bound, objective.value(base) + outcome.bound)
            if outcome.made is None:
                break
            plan = moves.take(outcome.made).made(base)
            used = np.array([cap.figure.value(plan) for cap, _ in rows]) - at_base
            if (breaks_more := self.heed(plan)) is None:
                break
            if (used <= room).all() and not breaks_more:
                tolerance = np.dot(goal.weights, (tradeoff.measure_tolerance, tradeoff.cost_tolerance))
                best = plan if best is None or objective.value(plan) <= objective.value(best) + tolerance else best
                break
            # The program may see less than the whole of a row. What it missed is kept clear from now on.
            missed = np.maximum(1.2 * (used - outcome.changes) + used - room, 10 * program.row_tolerance)
            margin = np.where(used > room, np.maximum(2 * margin, missed), margin)
        return best, bound
