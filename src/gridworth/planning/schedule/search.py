"""The best schedule for a goal, and the proof of how good it is.

The search always takes the same steps, from cheap to dear, and the gap that is asked for only says after which to
stop. So a tighter gap never gives a worse plan.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.proof import Proof, prove
from gridworth.planning.schedule.closing import Closing, Effort
from gridworth.planning.schedule.component_plans import Planner
from gridworth.planning.schedule.improvement import Improver
from gridworth.planning.schedule.knapsack import solve_knapsack
from gridworth.planning.schedule.limits import Limits
from gridworth.planning.schedule.objective import Candidate, Goal, Objective
from gridworth.planning.schedule.relaxation import Relaxation
from gridworth.planning.schedule.rows import Rows

Progress = Callable[[float], None] | None


class _Stage(NamedTuple):
    """Prices and a dive that aim at a gap, then integer programs. The last is only for a gap below the others'."""

    aim: float
    efforts: tuple[Effort, ...]


_STAGES = (
    _Stage(0.01, ()),
    _Stage(0.001, (Effort(0.01, 600, 30, 2), Effort(0.001, 2000, 200, 2))),
    _Stage(0.0, (Effort(0.0, 6000, 2000, 30),)),
)
_SHARE_OF_GAP = 0.5  # that inexact prices may take; the rest is for making plans whole
_MOST_TO_CLOSE = 3000  # components


@dataclass(frozen=True, eq=False)
class Solution:
    weight: float
    best: Candidate
    bound: float  # -inf where there is none
    baseline: float  # the objective of doing nothing
    rounds: int  # how often a plan was made from prices
    is_forced: bool = False  # whether doing nothing misses a target

    @property
    def room(self) -> float:
        """What the gap is a share of: the possible gain over doing nothing.

        A target may cost just about what it saves, which leaves no gain. So then it is at least what the actions cost.
        """
        return max(abs(self.baseline - self.bound), self.is_forced * self.weight * self.best.action_cost)

    def proof(self, deadline: Deadline | None = None) -> Proof:
        return prove(self.best.value(self.weight), self.bound, self.bound + self.room, deadline)


class Search:
    """Each solution starts from the last one's schedule and prices. `start` keeps the limits and the goal's caps."""

    def __init__(
        self, objective: Objective, limits: Limits, planner: Planner, goal: Goal, start: Ints, deadline: Deadline
    ) -> None:
        self.objective, self._limits, self._goal, self.deadline = objective, limits, goal, deadline
        self.planner, self.best = planner, objective.assess(goal.measures, start)
        self.nothing = objective.assess(goal.measures, objective.choices.nothing)
        self._searched_all = objective.choices.most == objective.choices.asked_most and planner.stride == 1
        self._rows = rows = Rows(limits, planner, goal)
        self._relaxation, self._improver = Relaxation(objective, rows, deadline), Improver(objective, rows, deadline)

    def solve(
        self,
        weight: float,
        gap: float,
        progress: Progress = None,
        *,
        known_bound: float = -np.inf,
        enough: float = -np.inf,
    ) -> Solution:
        """It also stops at an objective of `enough`."""
        self._goal, self._bound, self._rounds = self._goal._replace(weight=weight), known_bound, 0
        self._baseline = self.nothing.value(weight)
        if not len(self.best.schedule) or not self.objective.choices.most:
            return Solution(weight, self.best, self._value, self._baseline, 0)
        if not self.objective.choices.duty.any() and self.nothing.meets(self._goal) and self._baseline <= self._value:
            self.best = self.nothing
        for step, _ in enumerate(self._steps(gap), start=1):
            if progress:
                progress(1 - 0.7**step)
            if self._value <= enough or self._so_far.proof().gap <= gap or self.deadline.is_up():
                break
        ceiling = self._bound + gap * abs(self._baseline - self._bound) if np.isfinite(self._bound) else -np.inf
        self.best = self._improver.tidy(self._goal, self.best, ceiling)
        return replace(self._so_far, bound=min(self._bound, self._value) if self._searched_all else -np.inf)

    @property
    def _so_far(self) -> Solution:
        is_forced = not self.nothing.meets(self._goal)
        return Solution(self._goal.weight, self.best, self._bound, self._baseline, self._rounds, is_forced)

    @property
    def _value(self) -> float:
        return self.best.value(self._goal.weight)

    def _steps(self, gap: float) -> Iterator[None]:
        relaxation, count = self._relaxation, len(self.best.schedule)
        if np.isfinite(self._bound):
            yield
            self._polish(self.best)
            yield
        elif self._relaxation.duals.any():
            self._polish(self.best)
        relaxation.set_weight(self._goal.weight, self.best.schedule, self._value)
        self._raise_bound()
        free = self.objective.choices.nothing
        free[relaxation.free.owner] = relaxation.free.plans
        if len(relaxation.free.owner) == count and self._offer(free):
            yield
        for aim, efforts in _STAGES[: len(_STAGES) - (gap >= _STAGES[-2].aim)]:
            relaxation.add(np.arange(count), self.best.schedule)
            enough = self._value - 0.95 * max(aim, gap) * abs(self._baseline - self._value)
            relaxation.tighten(self._baseline, _SHARE_OF_GAP * aim, enough, rough=not efforts)
            self._raise_bound()
            self._rounds += 1
            yield
            tolls = self._limits.tolls(relaxation.duals[: self._limits.count])
            whole = self._improver.complete(self._goal, *relaxation.dive(), tolls)
            self._polish(self.best if whole is None else self.objective.assess(self._goal.measures, whole))
            yield
            if aim == _STAGES[1].aim and self._goal.caps and self.planner.is_below and count <= _MOST_TO_CLOSE:
                self._buy_whole_actions()
                yield
            for effort in efforts if count <= _MOST_TO_CLOSE else ():
                if self._so_far.proof().gap <= effort.aim:
                    continue
                closing = Closing(relaxation, self._goal, self.best, effort, self.deadline)
                allowance = 0.8 * effort.aim * abs(self._baseline - relaxation.bound)
                self._bound = max(self._bound, closing.solve(allowance, self._offer_and_polish))
                yield

    def _buy_whole_actions(self) -> None:
        """The knapsack's bound, and the best schedule of the actions that it chose, in months that keep the limits."""
        found = solve_knapsack(self._relaxation, self._value - self._relaxation.bound, self.deadline)
        if found is None:
            return
        relaxation, (bound, owner, plans) = self._relaxation, found
        self._bound = max(self._bound, bound)
        tolls = self._limits.tolls(relaxation.duals[: self._limits.count])
        if (whole := self._improver.complete(self._goal, *relaxation.retime(owner, plans), tolls)) is not None:
            self._polish(self.objective.assess(self._goal.measures, whole))

    def _raise_bound(self) -> None:
        if self.planner.is_below:
            self._bound = max(self._bound, self._relaxation.bound)

    def _offer(self, schedule: Ints) -> bool:
        """Keep the schedule if it keeps every limit and the full model finds it better. Tells whether it keeps them."""
        fits = self._limits.fits(schedule)
        if fits:
            self._keep(self.objective.assess(self._goal.measures, schedule))
        return fits

    def _keep(self, candidate: Candidate) -> None:
        margin = 1e-13 * abs(self._value)
        fewer = np.count_nonzero(candidate.schedule >= 0) < np.count_nonzero(self.best.schedule >= 0)
        if candidate.meets(self._goal) and candidate.value(self._goal.weight) < self._value + (margin if fewer else 0):
            self.best = candidate

    def _polish(self, candidate: Candidate) -> None:
        rows = self._rows
        cap_prices = self._relaxation.duals[rows.limits.count : rows.fixed] / rows.cap_unit
        self._keep(self._improver.polish(self._goal, candidate, cap_prices))

    def _offer_and_polish(self, schedule: Ints) -> None:
        if self._limits.fits(schedule):
            self._polish(self.objective.assess(self._goal.measures, schedule))
