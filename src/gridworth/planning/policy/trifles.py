"""Changes that save next to nothing, and are not worth a work order."""

from collections.abc import Callable

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.policy.choices import Mask, Plan
from gridworth.planning.policy.goal import Goal
from gridworth.planning.policy.limited import Limit
from gridworth.planning.policy.tradeoff import Tradeoff

# By default, a share of what a component's best level saves on average. It grows with the number of components,
# since one change then counts for less.
_SHARE_EACH, _LEAST_SHARE, _MOST_SHARE = 3e-5, 5e-4, 5e-3
_ROUNDS = 30


class Trifles:
    """`least` is what a change must save in the cost, or the measure, or a capped figure, in that order.

    `options` are those that never do. `min_saving` is in money a year, and a unit of the measure is worth `worth`.
    """

    def __init__(self, tradeoff: Tradeoff, goal: Goal | None, min_saving: float | None, worth: float) -> None:
        self._tradeoff, offered = tradeoff, tradeoff.offered
        self._figures = [tradeoff.cost, tradeoff.measure, *(cap.figure for cap in (goal.caps if goal else ()))]
        most = np.array([-figure.least_changes(tradeoff.today.plan, offered) * offered for figure in self._figures])
        count = max(offered.shape[1], 1)
        share = float(np.clip(_SHARE_EACH * count, _LEAST_SHARE, _MOST_SHARE))
        self.least: Floats = share * most.max(axis=1).sum(axis=1) / count
        if min_saving is None:
            # Where all savings of one kind are trifles, the other kind and the levels' effects give the yardstick.
            effects = _LEAST_SHARE * abs(most[:2]).max(axis=1).sum(axis=1) / count
            self.least[:2] = np.maximum(self.least[:2], np.minimum(effects, self.least[1::-1] * (worth, 1 / worth)))
            # Where the levels can remove nearly all outages, what is little beside today may be much of what is left.
            lowest = [tradeoff.most_reliable.point.measure, *(cap.ceiling for cap in (goal.caps if goal else ()))]
            self.least[1:] = np.minimum(self.least[1:], _LEAST_SHARE * np.maximum(lowest, 0))
        else:
            self.least[2:] *= min_saving / worth / self.least[1] if self.least[1] else 0.0
            self.least[:2] = min_saving, min_saving / worth
        is_change = offered & (np.arange(len(offered)) > 0)[:, None]
        self.options: Mask = is_change & (most <= self.least[:, None, None]).all(axis=0)
        # The most that each of these options can save, as [cost or measure, option, component].
        self.savings: Floats = np.where(self.options, most[:2], 0.0)

    def at_scale(self, scale: float) -> float:
        """What a change must save in the objective of a scale."""
        return float(min((least for least in (self.least[0], scale * self.least[1]) if least > 0), default=0.0))

    def undo(self, plan: Plan, goal: Goal, is_fair: Callable[[Plan], bool] = lambda plan: True) -> Plan:
        """The plan without the changes that save next to nothing beside its others, as far as its limits allow."""
        limits, tried = goal.limits(self._tradeoff), np.zeros(len(plan), bool)
        for _ in range(_ROUNDS):
            saved = np.array([figure.changes(plan)[0] for figure in self._figures])
            idle = (plan > 0) & ~tried & self._is_slight(saved, goal, 1)
            for cap in limits:
                idle &= cap.figure.changes(plan)[0] <= cap.ceiling - cap.figure.value(plan)
            undone = np.flatnonzero(idle)[np.argsort(saved[0, idle], kind="stable")]
            if not len(undone):
                break
            while len(undone):  # two changes may each be idle only because of the other
                trial = plan.copy()
                trial[undone] = 0
                lost = np.array([[figure.value(trial) - figure.value(plan)] for figure in self._figures])
                if (
                    self._is_slight(lost, goal, len(undone))[0]
                    and all(c.holds(trial) for c in limits)
                    and is_fair(trial)
                ):
                    plan = trial
                    break
                tried[undone] = len(undone) == 1
                undone = undone[: len(undone) // 2]
        return plan

    def _is_slight(self, saved: Floats, goal: Goal, count: int) -> Mask:
        """For each column of `saved`, whether it is next to nothing for `count` changes."""
        tradeoff = self._tradeoff
        least = count * self.least
        least[:2] += tradeoff.cost_tolerance, tradeoff.measure_tolerance
        slight: Mask = np.asarray((saved <= least[:, None]).all(axis=0))
        if isinstance(goal.main, Limit):
            return slight
        # A change that trades cost for reliability may be large in both, and save nothing on balance.
        trades = (saved[:2] < 0).any(axis=0)
        balance = saved[0] + goal.main * saved[1]
        most = count * self.at_scale(goal.main) + tradeoff.tolerance(goal.main)
        return np.asarray((slight | trades) & (balance <= most))
