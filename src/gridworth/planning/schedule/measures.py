"""A figure of a whole schedule, such as its outage cost or its last SAIDI: a sum of rates and of their products."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.planning.schedule.choices import Flags
from gridworth.planning.schedule.timeline import Timeline

_CHUNK = 20_000  # products, each with a number for every month


@dataclass(frozen=True, eq=False)
class Measure:
    """constant + Σ linear × rate + Σ coefficient × weights[weighing] × the product of the rates of `slots`.

    With `in_steps`, a change of a failure rate counts only in the month of the action that makes it.
    """

    timeline: Timeline
    constant: float
    linear: Floats  # [slot, month]
    slots: Ints  # [product, 3]
    coefficient: Floats
    weighing: Ints
    weights: Floats  # [weighing, month]
    in_steps: bool = False

    def only(self, kept: Flags) -> "Measure":
        """With these products alone."""
        return replace(self, slots=self.slots[kept], coefficient=self.coefficient[kept], weighing=self.weighing[kept])

    @cached_property
    def _pairs(self) -> list[sparse.csr_array]:
        size, matrices = len(self.linear), []
        for weighing in range(len(self.weights)):
            at = (self.weighing == weighing) & (self.slots[:, 2] == self.timeline.none)
            upper = sparse.csr_array((self.coefficient[at], (self.slots[at, 0], self.slots[at, 1])), (size, size))
            matrices.append(upper + upper.T)
        return matrices

    def by_month(self, rates: Floats) -> tuple[Floats, Floats]:
        """What each month adds, and the slopes as [slot, month]."""
        slopes = np.zeros_like(rates)
        for matrix, weight in zip(self._pairs, self.weights, strict=True):
            if matrix.nnz:
                slopes += (matrix @ rates) * weight
        value = np.einsum("st,st->t", self.linear, rates) + np.einsum("st,st->t", slopes, rates) / 2
        triples = np.flatnonzero(self.slots[:, 2] != self.timeline.none)
        for first in range(0, len(triples), _CHUNK):
            at = triples[first : first + _CHUNK]
            worth, (a, b, c) = self.worth(at), rates[self.slots[at].T]
            value += (worth * a * b * c).sum(axis=0)
            for slot, others in zip(self.slots[at].T, (b * c, a * c, a * b), strict=True):
                spread = sparse.csr_array((np.ones(len(at)), (slot, np.arange(len(at)))), (len(rates), len(at)))
                slopes += spread @ (worth * others)
        return value, slopes + self.linear

    def worth(self, products: Ints) -> Floats:
        """[product, month]."""
        return np.asarray(self.coefficient[products, None] * self.weights[self.weighing[products]])

    def at(self, schedule: Ints, rates: Floats) -> tuple[float, Floats]:
        """The value and the slopes for a schedule and its rates."""
        if self.in_steps:
            return float(self.of_plans(self.linear, np.arange(len(schedule)), schedule).sum()), self.linear
        value, slopes = self.by_month(rates)
        return self.constant + float(value.sum()), slopes

    def of_plans(self, tariff: Floats, owner: Ints, plans: Ints) -> Floats:
        """What each plan costs at a price for each slot's rate in each month."""
        timeline, total = self.timeline, np.zeros(len(plans))
        if self.in_steps:
            plan, option, month = timeline.choices.actions(plans)
            np.add.at(total, plan, 12 * tariff[timeline.work[option], month])
            for step in range(plans.shape[1]):
                at = np.flatnonzero(plans[:, step] >= 0)
                row, month = np.arange(len(at)), plans[at, step] % timeline.choices.months
                for sign, end in ((1, step + 1), (-1, step)):
                    for slot, rate in timeline.course(owner[at], timeline.actions_of(plans[at, :end])):
                        own = np.broadcast_to(slot, rate.shape)[row, month]
                        total[at] += sign * tariff[own, month] * rate[row, month]
            return total
        for first in range(0, len(plans), _CHUNK):
            part = slice(first, first + _CHUNK)
            for slot, rate in timeline.layers(owner[part], plans[part]):
                total[part] += np.einsum("pt,pt->p", tariff[slot, timeline.month], rate)
        return total

    def below(self, left_out: Flags) -> tuple[Floats, float]:
        """A tariff and a constant whose sum over the components' plans no schedule falls below, without `left_out`.

        It is the tangent at the highest rates, since lowering one rate only lessens what lowering another can gain.
        Products with a slot that is mostly unused are nearer to 0, and so count as that.
        """
        if self.in_steps:
            return self.linear, 0.0
        timeline = self.timeline
        varies, usual = timeline.owner[self.slots] >= 0, np.append(timeline.is_live, True)[self.slots].all(axis=1)
        is_linear, falls = varies.sum(axis=1) <= 1, self.coefficient < 0
        highest = timeline.highest
        value, slopes = self.only(~left_out & (is_linear | (usual & ~falls))).by_month(highest)
        slopes[timeline.owner < 0] = 0.0
        at = np.flatnonzero(~left_out & ~is_linear & falls)
        least = (self.worth(at) * highest[self.slots[at]].prod(axis=1)).sum()
        return slopes, float(self.constant + value.sum() - np.vdot(slopes, highest) + least)

    @cached_property
    def error(self) -> Floats:
        """For each product, about the most by which `below` can miss it."""
        timeline = self.timeline
        typical = np.where(np.append(timeline.hours > 0, True), timeline.highest.mean(axis=1), 0.0)
        typical[timeline.work[timeline.choices.hours > 0]] /= timeline.choices.months
        size = np.abs(self.coefficient) * self.weights.sum(axis=1)[self.weighing] * typical[self.slots].prod(axis=1)
        return np.where((timeline.owner[self.slots] >= 0).sum(axis=1) > 1, size, 0.0)
