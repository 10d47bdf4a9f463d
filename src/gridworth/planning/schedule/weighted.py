"""The best schedule at one weight: the report's inner loop, and the proof of how good its result is."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridworth.arrays import Ints
from gridworth.planning.schedule.closing import solve_core, solve_with_products
from gridworth.planning.schedule.feasibility import first_schedule
from gridworth.planning.schedule.objective import Candidate, Objective, StandIn
from gridworth.planning.schedule.relaxation import Goal, Relaxation, dive, polish, relax

_MOST_ROUNDS = 20
_MOST_LOG_FACTORS = 1500  # components × months, past which products of rates are too many for the integer program


@dataclass(frozen=True, eq=False)
class Solution:
    weight: float
    best: Candidate
    bound: float  # -inf where there is none
    rounds: int  # how often a plan was made from hazard indices


class Search:
    """Each solution starts from the last one's schedule and prices, which makes nearby weights cheap."""

    def __init__(self, objective: Objective) -> None:
        self.objective, self.choices = objective, objective.choices
        self._best = objective.assess(first_schedule(self.choices))
        self._duals = np.zeros(self.choices.rows.shape[0])

    def solve(
        self, weight: float, gap: float, progress: Callable[[float], None] | None = None, thorough: bool = True
    ) -> Solution:
        """Unless `thorough`, what remains of the gap after the relaxations is left, with no integer program."""
        self._weight, self._bound = weight, -np.inf
        self._goal = Goal(self.objective.nothing.value(weight), gap)
        if not self._best.schedule.size:
            return Solution(weight, self._best, self._value, 0)
        if not self.choices.duty.any():
            self._offer(self.choices.nothing)
        for rounds in range(1, _MOST_ROUNDS + 1):
            tangent = self.objective.tangent(self._best, weight)
            relaxation = self._relax(tangent)
            improved = self._step(tangent, dive(self.choices, tangent.tariff, relaxation))
            if progress:
                progress(1 - 0.5**rounds)
            if not improved or self._is_done or self._is_linear:
                break
        self._close_gap(tangent, relaxation, thorough)
        self._tidy()
        searched_all = self.choices.menu.most == self.choices.asked_most
        return Solution(weight, self._best, min(self._bound, self._value) if searched_all else -np.inf, rounds)

    @property
    def _value(self) -> float:
        return self._best.value(self._weight)

    @property
    def _is_done(self) -> bool:
        return self._goal.is_met(self._value, self._bound)

    @property
    def _is_linear(self) -> bool:
        return self._weight == 1 or not len(self.objective.interacting)

    def _goal_for(self, stand_in: StandIn) -> Goal:
        return self._goal._replace(baseline=self._goal.baseline - stand_in.constant)

    def _relax(self, stand_in: StandIn) -> Relaxation:
        relaxation = relax(self.choices, stand_in.tariff, self._goal_for(stand_in), self._best.schedule, self._duals)
        self._duals = relaxation.duals
        if stand_in.is_below:
            self._bound = max(self._bound, relaxation.bound + stand_in.constant)
        return relaxation

    def _offer(self, schedule: Ints) -> bool:
        """Keep the schedule if the full model finds it better."""
        if np.array_equal(schedule, self._best.schedule):
            return False
        candidate = self.objective.assess(schedule)
        better = candidate.value(self._weight) < self._value
        self._best = candidate if better else self._best
        return better

    def _step(self, tangent: StandIn, proposed: Ints) -> bool:
        """Move towards a schedule that the hazard indices propose. Returns whether that gained enough to go on.

        Two components that back each other up can both look worth an action, then both not, and so on for ever. The
        guard: only a better schedule is kept, and failing that, every second, fourth, ... of its changes is tried.
        """
        choices, current, before = self.choices, self._best.schedule, self._value
        everyone = np.arange(len(current))
        gain = choices.costs(tangent.tariff, everyone, current) - choices.costs(tangent.tariff, everyone, proposed)
        worthwhile = self._goal.allowance(before - gain.sum()) / 10
        if gain.sum() > 0 and not self._offer(proposed) and gain.sum() > worthwhile:
            gainers = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > 0)]
            while len(gainers) > 1:
                gainers, part = gainers[::2], current.copy()
                choices.replan(tangent.tariff, 0 * self._duals, gainers.copy(), part, np.ones(len(part), bool))
                if self._offer(part):
                    break
        return before - self._value > worthwhile

    def _close_gap(self, tangent: StandIn, relaxation: Relaxation, thorough: bool) -> None:
        objective, choices = self.objective, self.choices
        if not self._is_done and not self._is_linear:
            below = objective.log_tangent(self._best, self._weight)
            proof = self._relax(below)
            if not self._is_done and (highest := objective.tangent(objective.nothing, self._weight)).is_below:
                self._relax(highest.averaged_with(below))
            is_small = len(objective.interacting) * choices.months <= _MOST_LOG_FACTORS
            if thorough and not self._is_done and is_small and not self._goal.gap:
                goal = self._goal_for(below)
                self._best, bound = solve_with_products(objective, self._weight, below, goal, proof, self._best)
                self._bound = max(self._bound, bound)
                return
        goal, start = self._goal_for(tangent), self._best.schedule
        if (
            thorough
            and not self._is_done
            and not goal.is_met(choices.total_cost(tangent.tariff, start), relaxation.bound)
        ):
            schedule, bound = solve_core(choices, tangent.tariff, goal, relaxation, start)
            self._offer(schedule)
            if tangent.is_below:
                self._bound = max(self._bound, bound + tangent.constant)

    def _tidy(self) -> None:
        """Among schedules that cost the same, prefer early actions, and none that gains nothing."""
        schedule = polish(self.choices, self.objective.tangent(self._best, self._weight).tariff, self._best.schedule)
        if not np.array_equal(schedule, self._best.schedule):
            candidate = self.objective.assess(schedule)
            if candidate.value(self._weight) <= self._value + 1e-14 * abs(self._value):
                self._best = candidate
