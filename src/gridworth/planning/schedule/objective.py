"""A schedule's objective in the full model, and tariffs that stand in for it around one schedule.

The outage cost is a sum of products of factors, with no negative coefficient. Two kinds of tariff follow from that,
and each stays below the true objective for every schedule, so that its bound is a bound of the full model:

- The tangent at factors that no schedule exceeds. Lowering one rate only lessens what lowering another can gain.
- The tangent in the logarithms of the factors, at any schedule. A product is the exponential of a sum: convex.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.network.outages.model import OutageModel
from gridworth.planning.schedule.choices import Choices
from gridworth.planning.schedule.component_plans import Tariff
from gridworth.planning.schedule.timeline import Outlook, Timeline

AIMS = ("horizon", "end")


@dataclass(frozen=True, eq=False)
class Candidate:
    """A schedule with what the full model says of it, at no particular weight."""

    schedule: Ints
    factors: Floats
    outlook: Outlook
    action_cost: float
    counted_outage_cost: float  # the part of the objective that 1 - ω multiplies

    def value(self, weight: float) -> float:
        return (1 - weight) * self.counted_outage_cost + weight * self.action_cost

    def summary(self) -> "Candidate":
        """Without the large arrays that only the search needs."""
        return replace(self, factors=np.empty(0), outlook=self.outlook._replace(slopes=np.empty(0)))


class StandIn(NamedTuple):
    """The objective is about `constant` plus the tariff's cost; and never less, if `is_below`."""

    tariff: Tariff
    constant: float
    is_below: bool

    def averaged_with(self, other: "StandIn") -> "StandIn":
        """Two tangents err most at different schedules, so their mean can give a better bound than either."""
        tariff = Tariff(*((own + theirs) / 2 for own, theirs in zip(self.tariff, other.tariff, strict=True)))
        return StandIn(tariff, (self.constant + other.constant) / 2, self.is_below and other.is_below)


class Objective:
    def __init__(self, model: OutageModel, aim: str) -> None:
        settings = model.study.settings
        self.aim, self.order = aim, model.order
        self.choices = Choices(model.study)
        self.timeline = Timeline(model, self.choices.components)
        months = self.choices.months
        discount = (1 + settings["discount_rate"]) ** -(np.arange(months + 12 * settings["residual_years"]) / 12)
        self.discount: Floats = discount[:months]
        self.residual_weight = float(discount[months:].sum() / 12)
        is_last = np.arange(months) == months - 1
        # What a year's outage cost at each month's rates counts for.
        self.month_weight = self.discount * (1 / 12 if aim == "horizon" else is_last) + self.residual_weight * is_last
        self.untouched = self.timeline.outlook(self.choices.factors(self.choices.nothing))
        self.nothing = self.assess(self.choices.nothing)

    def assess(self, schedule: Ints) -> Candidate:
        factors = self.choices.factors(schedule)
        outlook = self.untouched if (factors == 1).all() else self.timeline.outlook(factors)
        _, option, month = self.choices.actions(schedule)
        counted = self.month_weight @ outlook.cost - self.residual_weight * self.untouched.cost[-1]
        action_cost = self.choices.menu.cost[option] @ self.discount[month]
        return Candidate(schedule, factors, outlook, float(action_cost), float(counted))

    @cached_property
    def own_slopes(self) -> Floats:
        """The part of each component's slopes that does not depend on the others' factors."""
        return self.timeline.outlook(np.zeros_like(self.nothing.factors)).slopes

    @cached_property
    def interacting(self) -> Ints:
        """The components whose hazard index depends on what is done to others."""
        return np.flatnonzero((self.untouched.slopes > self.own_slopes * (1 + 1e-13)).any(axis=1))

    @cached_property
    def log_factor(self) -> Floats:
        """Of each option. For a factor of 0, a number so low that the tangent of any product with it is below 0."""
        factor = self.choices.menu.factor
        logs = np.log(np.where(factor > 0, factor, 1.0))
        spread = self.choices.menu.most * (logs.max(initial=0) - logs.min(initial=0))
        return np.where(factor > 0, logs, -1 - self.order * spread)

    def tangent(self, at: Candidate, weight: float) -> StandIn:
        """The report's linear problem, with the hazard indices that `at` gives."""
        hazard = (1 - weight) * self.month_weight * at.outlook.slopes
        constant = (1 - weight) * at.counted_outage_cost - (hazard * at.factors).sum()
        is_highest = (at.factors == 1).all() and (self.choices.menu.factor <= 1).all()
        is_exact = weight == 1 or not len(self.interacting)
        return StandIn(Tariff(self._prices(weight), hazard), float(constant), bool(is_highest or is_exact))

    def log_tangent(self, at: Candidate, weight: float) -> StandIn:
        worth = (1 - weight) * self.month_weight
        hazard, (level, slopes) = worth * self.own_slopes, self.shared_cost(at.factors, at.outlook)
        remaining = np.cumsum((worth * slopes)[:, ::-1], axis=1)[:, ::-1]
        price = self._prices(weight) + self.log_factor[:, None] * remaining[self.choices.owner]
        constant = worth @ level - (1 - weight) * self.residual_weight * self.untouched.cost[-1]
        return StandIn(Tariff(price, hazard), float(constant), True)

    def shared_cost(self, factors: Floats, outlook: Outlook) -> tuple[Floats, Floats]:
        """The tangent, in log factors, of the cost that `own_slopes` leave: each month's level at 0, and the slopes."""
        slopes = np.maximum(outlook.slopes - self.own_slopes, 0) * factors
        logs = np.log(np.where(factors > 0, factors, 1.0))
        return outlook.cost - (self.own_slopes * factors + slopes * logs).sum(axis=0), slopes

    def _prices(self, weight: float) -> Floats:
        return np.where(self.choices.open, weight * self.choices.menu.cost[:, None] * self.discount, np.inf)
