"""What the periods do to each cause: its rate, its repair time, and the chance that it is still out.

A season outlasts any repair. Spells, such as storms, begin at random in any season and end at random, so the weather
is a Markov chain, and what is out in one period may have failed in another. A repair keeps the factor of the period
in which the failure happened. Everything here is per unit of rate, so the indices stay linear in each single rate.
"""

from itertools import product

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.network.outages.causes import CauseKind, Causes
from gridworth.study import Study
from gridworth.study.periods import spell_hours
from gridworth.units import HOURS_PER_YEAR


class Weather:
    """Periods are numbered as in `OutageModel.periods`. Planned outages take no factor."""

    def __init__(self, study: Study, causes: Causes) -> None:
        names = ("share", "failure_factor", "repair_factor", "duration_hours")
        table = np.column_stack([study.column("periods", name) for name in names]).astype(float)
        table = table[table[:, 0] > 0] if table[:, 0].any() else np.array([[1, 1, 1, np.nan]])
        self.share, self.failure, self.repair = table[:, 0] / table[:, 0].sum(), table[:, 1], table[:, 2]
        self.spell_hours = spell_hours(self.share, table[:, 3])
        self.has_spells = bool(np.isfinite(self.spell_hours).any())
        self.mean_failure = float(self.share @ self.failure)
        self.planned = causes.kind == CauseKind.PLANNED
        exposure = study.column("components", "weather_exposure")
        self.exposure: Floats = np.ones(len(causes.rate))
        if (exposure < 1).any():  # a common cause is as exposed as its most exposed member
            self.exposure = np.maximum.reduceat(exposure[causes.members], causes.member_start[:-1])
        if self.has_spells:
            self._solve_chain()

    def rate_factor(self, period: int) -> Floats:
        if self.failure[period] == 1 == self.mean_failure:
            return np.ones(len(self.planned))
        return np.where(self.planned, 1.0, self._failure_factor(self.failure[period], self.exposure))

    def repair_factor(self, period: int) -> Floats:
        return np.where(self.planned, 1.0, self.repair[period])

    def origins(self, period: int) -> list[int]:
        """What is out in `period` has the repair factor of one of these periods. The first is `period` itself."""
        others = np.unique(self.repair, return_index=True)[1].tolist() if self.has_spells else []
        return [period, *(other for other in others if self.repair[other] != self.repair[period])]

    def time_out(self, period: int, origin: int, repair: Floats) -> tuple[Floats, Floats]:
        """The share of `period` for which each cause is out with the repair factor of `origin`, per failure a year,
        and the slope of that in `repair`. Temporary faults are never out.
        """
        stretch = self.repair_factor(origin)
        hours = np.where(np.isfinite(repair), repair, 0.0) * stretch
        if not self.has_spells:
            factor = self.rate_factor(period) / HOURS_PER_YEAR
            return factor * hours, factor * stretch
        share, slope = np.zeros(hours.shape), np.zeros(hours.shape)
        alike = self.repair[self._period] == self.repair[origin]
        for decay, now, then in zip(self._decay, self._given(period) @ self._modes, self._inverse, strict=True):
            steady, stormy = now * then @ alike, now * then @ (alike * self.failure[self._period])
            factor = self.exposure * stormy + (1 - self.exposure) * self.mean_failure * steady
            factor, fading = np.where(self.planned, steady, factor) / HOURS_PER_YEAR, 1 / (1 + decay * hours)
            share += factor * hours * fading
            slope += factor * stretch * fading**2
        return share.clip(0), slope

    def cuts_of_three(self, period: int, causes: Ints, repair: Floats) -> tuple[Floats, Floats]:
        """How often a year all three are out, per product of their rates, and for how long on average.

        The arguments are as [member, cut]. `repair` may be complex, which gives slopes without a second formula.
        """
        if self.has_spells:
            frequency, hours = self._cuts_in_spells(period, self.exposure[causes], repair)
        else:
            a, b, c = repair * self.repair[period]
            factor = self.rate_factor(period)[causes].prod(axis=0)
            frequency, hours = factor * (a * b + a * c + b * c), factor * a * b * c
        return frequency / HOURS_PER_YEAR**2, hours / np.where(frequency != 0, frequency, 1.0)

    def _failure_factor(self, factor: Floats, exposure: Floats) -> Floats:
        """What is not exposed fails evenly through the year, and as often in all as what is."""
        return exposure * factor + (1 - exposure) * self.mean_failure

    def _solve_chain(self) -> None:
        """The states are each season, calm or in each kind of spell. The chain is reversible, so looking back in time
        is like looking ahead, and its modes fade at the real rates `_decay`.
        """
        spells, seasons = np.flatnonzero(np.isfinite(self.spell_hours)), np.flatnonzero(np.isinf(self.spell_hours))
        calm = self.share[seasons].sum()
        share, flow = np.append(calm, self.share[spells]), np.zeros((len(spells) + 1,) * 2)
        flow[0, 1:] = flow[1:, 0] = self.share[spells] / self.spell_hours[spells]
        root = np.sqrt(share)
        decay, modes = np.linalg.eigh((np.diag(flow.sum(axis=1)) - flow) / np.outer(root, root))
        decay[0], each = 0.0, np.eye(len(seasons))
        self._period = np.concatenate([np.append(season, spells) for season in seasons])
        self._chance = np.kron(self.share[seasons] / calm, share)
        self._decay = np.tile(decay, len(seasons))
        self._modes, self._inverse = np.kron(each, modes / root[:, None]), np.kron(each, modes.T * root)

    def _given(self, period: int) -> Floats:
        """The chance of each state of the chain, given the period."""
        return np.asarray(self._chance * (self._period == period) / self.share[period])

    def _lingering(self, entering: Floats, hours: Floats) -> Floats:
        """As [cut, state]: how much is there of what enters at these rates, and stays for `hours` on average."""
        stays = hours[:, None] / (1 + self._decay * hours[:, None])
        return np.asarray((entering @ self._inverse.T * stays) @ self._modes.T)

    def _cuts_in_spells(self, period: int, exposure: Floats, repair: Floats) -> tuple[Floats, Floats]:
        """The frequency and its product with the duration, over each member that fails last and each repair factor."""
        kinds, kind = np.unique(np.vstack([exposure, repair]), axis=1, return_inverse=True)
        exposure, repair, stretch = kinds[:3].real, kinds[3:], self.repair[self._period]
        factor = self._failure_factor(self.failure[self._period], exposure[..., None])
        frequency, hours = np.zeros((2, kinds.shape[1]), repair.dtype)
        for last, (slow_a, slow_b) in product(range(3), product(np.unique(stretch), repeat=2)):
            a, b, c = repair[last - 1] * slow_a, repair[last - 2] * slow_b, repair[last] * self.repair[period]
            into_a, into_b = factor[last - 1] * (stretch == slow_a), factor[last - 2] * (stretch == slow_b)
            entering, both = into_a * self._lingering(into_b, b) + into_b * self._lingering(into_a, a), _shorter(a, b)
            part = (self._lingering(entering, both) * factor[last]) @ self._given(period)
            frequency, hours = frequency + part, hours + part * _shorter(both, c)
        return frequency[kind.ravel()], hours[kind.ravel()]


def _shorter(first: Floats, second: Floats) -> Floats:
    """The mean time until the first of two repairs ends."""
    return np.asarray(first * second / np.where(first + second != 0, first + second, 1.0))
