"""What a schedule costs and does, in the full model."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Array, Floats, Ints
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import OutageModel
from gridworth.planning.questions import keeps_to
from gridworth.planning.schedule.backups import find_backups
from gridworth.planning.schedule.choices import Choices
from gridworth.planning.schedule.coefficients import find_coefficients
from gridworth.planning.schedule.limits import Limits
from gridworth.planning.schedule.measures import Measure
from gridworth.planning.schedule.timeline import Timeline
from gridworth.planning.schedule.work_model import build_work_model, needs_work_model
from gridworth.reliability.worth import SUMMED
from gridworth.study.periods import mean_factor

AIMS = ("horizon", "end", "change")
_GROWING = ("eens_kwh", "interruption_cost")


class Goal(NamedTuple):
    """The least (1 - weight) × measures[0] + weight × action cost, with each further measure within its cap."""

    measures: tuple[Measure, ...]
    weight: float
    caps: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Candidate:
    """A schedule with what the full model says of it, at no particular weight."""

    schedule: Ints
    action_cost: float  # discounted, with the running costs of the residual years
    figures: tuple[float, ...]  # of the goal's measures

    def value(self, weight: float) -> float:
        return (1 - weight) * self.figures[0] + weight * self.action_cost

    def meets(self, goal: Goal) -> bool:
        return all(map(keeps_to, self.figures[1:], goal.caps))


class Objective:
    def __init__(self, model: OutageModel, aim: str) -> None:
        study, settings = model.study, model.study.settings
        self.aim, self.order, self.notes = aim, model.order, model.notes
        self.choices = choices = Choices(study)
        model = build_work_model(choices, model.order) if needs_work_model(choices) else model
        self.timeline = timeline = Timeline(model, choices)
        self.limits = Limits(
            choices, find_backups(choices, model), settings["window_capacity"], settings["yearly_budget"]
        )
        self._terms = find_coefficients(model, timeline.cause, timeline.hours)
        self._is_work = np.append(timeline.kind == CauseKind.PLANNED, False)
        per_failure = study.column("components", "corrective_cost") * mean_factor(study)
        failing = np.flatnonzero(timeline.kind == CauseKind.PERMANENT)
        self.per_failure = np.zeros(timeline.none + 1)
        self.per_failure[failing] = per_failure[timeline.cause[failing]]

        months = choices.months
        discount = (1 + settings["discount_rate"]) ** -(np.arange(months + 12 * settings["residual_years"]) / 12)
        self.discount: Floats = discount[:months]
        self.residual_weight = float(discount[months:].sum() / 12)
        if aim == "change":  # one year of a running cost, as of the saving that it buys
            self.price = np.outer(choices.cost + choices.yearly_cost, self.discount)
        else:
            self.price = choices.prices(self.discount, discount)
        # What a year's outage cost at each month's rates counts for: within the horizon, and in the residual years.
        self._within = np.where(timeline.month < months, discount[timeline.month] / 12, 0.0)
        self._after: Array = np.bincount(
            np.minimum(np.arange(months, len(discount)), timeline.month[-1]),
            discount[months:] / 12,
            len(timeline.month),
        )
        at_end = np.where(timeline.month == months - 1, self.discount[-1], 0.0)
        self.month_weight: Floats = (at_end if aim == "end" else self._within) + self._after

    def index(self, name: str, failures: Floats, work: Floats) -> Measure:
        """One of `SUMMED`, with each month's failures and work weighed as given."""
        terms, column = self._terms, SUMMED.index(name)
        weights = np.array([failures, work]) * (self.timeline.load_growth if name in _GROWING else 1.0)
        linear = np.append(terms.alone[:, column], 0.0)[:, None] * weights[self._is_work.astype(int)]
        weighing = np.asarray(self._is_work[terms.slots].any(axis=1), dtype=np.int64)
        measure = Measure(self.timeline, 0.0, linear, terms.slots, terms.together[:, column], weighing, weights)
        return measure.only((measure.coefficient != 0) & (np.abs(weights).sum(axis=1) > 0)[weighing])

    def outage_cost(self, failures: Floats, work: Floats) -> Measure:
        cost = self.index("interruption_cost", failures, work)
        return replace(cost, linear=cost.linear + self.per_failure[:, None] * failures)

    @cached_property
    def counted_cost(self) -> Measure:
        """The part of the objective that 1 - weight multiplies. Work happens once, so it counts alike for every aim."""
        if self.aim == "change":
            cost = self.outage_cost(12 * self._within, self._within)
            hazards = cost.by_month(self.timeline.untouched)[1]
            hazards[self.timeline.owner < 0] = 0.0
            return replace(cost.only(np.zeros(len(cost.slots), bool)), linear=hazards, in_steps=True)
        return replace(
            self.outage_cost(self.month_weight, self._within), constant=-self.residual_cost(self.timeline.untouched)
        )

    def residual_cost(self, rates: Floats) -> float:
        if not self.residual_weight:
            return 0.0
        return float(self.outage_cost(self._after, 0 * self._after).by_month(rates)[0].sum())

    def last_year(self, name: str) -> Measure:
        """The index in the last row of `Schedule.years`."""
        month, months = self.timeline.month, self.choices.months
        counted = (month >= (months - 1) // 12 * 12) & (month < months)
        return self.index(name, counted / counted.sum(), np.zeros(len(month)))

    def action_costs(self, plans: Ints) -> Floats:
        plan, option, month = self.choices.actions(plans)
        return np.bincount(plan, self.price[option, month], len(plans)).astype(float)

    def assess(self, measures: tuple[Measure, ...], schedule: Ints) -> Candidate:
        rates = self.timeline.rates(schedule)
        figures = tuple(measure.at(schedule, rates)[0] for measure in measures)
        return Candidate(schedule, float(self.action_costs(schedule).sum()), figures)
