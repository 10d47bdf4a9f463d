"""The levels that each component may get, and what each changes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridworth.arrays import Floats, Ints
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import OutageModel
from gridworth.study.checks.policy import preventive_spending
from gridworth.study.periods import mean_factor

Mask = NDArray[np.bool_]
# The option of each component that has a choice. Option 0 is today's level.
Plan = NDArray[np.unsignedinteger[Any]]


@dataclass(frozen=True, eq=False)
class Choices:
    """Tables of [option, component], over the components that have a level. Options that are not `offered` pad them."""

    component: Ints  # the row in the study's components
    planned_cause: Ints  # -1 where the component has no planned outage at any level
    owner: Ints  # for each cause, its position in `component`; -1 where no level changes it
    offered: Mask
    level: Ints  # the row in the study's levels; -1 for today
    rate_factor: Floats
    repair: Floats
    planned_rate: Floats
    planned_hours: Floats
    preventive: Floats  # the change in yearly cost, from today
    corrective: Floats  # the same
    corrective_today: float  # of all the study's components
    preventive_today: float  # the same
    has_spending: bool  # whether the study tells today's preventive spending

    @property
    def today(self) -> Plan:
        return np.zeros(len(self.component), np.min_scalar_type(len(self.offered)))

    @property
    def harmless(self) -> Mask:
        """The options that make no outage more frequent or longer than today."""
        tables = np.array([self.rate_factor, self.repair, self.planned_rate, self.planned_hours])
        harmless: Mask = self.offered & ~(tables > tables[:, :1]).any(axis=0)
        return harmless

    def causes(self, model: OutageModel, plan: Plan) -> tuple[Floats, Floats]:
        """The rate and the repair time of each of the model's causes under a plan."""
        rate, repair = model.causes.rate.copy(), model.causes.repair.copy()
        rate *= np.append(pick(self.rate_factor, plan), 1.0)[self.owner]
        repair[self.component] = pick(self.repair, plan)
        planned = self.planned_cause >= 0
        if planned.any():
            rate[self.planned_cause[planned]] = pick(self.planned_rate, plan)[planned]
            repair[self.planned_cause[planned]] = pick(self.planned_hours, plan)[planned]
        return rate, repair


def pick(table: NDArray[Any], plan: Plan) -> NDArray[Any]:
    """The plan's entry in each column of a table of [option, component]."""
    picked: NDArray[Any] = table[plan, np.arange(len(plan))]
    return picked


def list_choices(model: OutageModel, corrective_factor: float = 1.0, effect_factor: float = 1.0) -> Choices:
    """The study's choices. The factors scale the corrective cost, and the share of failures that a level prevents."""
    study, causes = model.study, model.causes
    pair_component, pair_row = study.applicable("levels")
    component, first, column, count = np.unique(
        pair_component, return_index=True, return_inverse=True, return_counts=True
    )
    level = np.full((1 + count.max(initial=0), len(component)), -1)
    level[1 + np.arange(len(column)) - first[column], column] = pair_row

    def of_level(name: str, today: float | Floats) -> Floats:
        values = np.append(study.column("levels", name), np.nan)[level]
        return np.where(np.isnan(values), today, values)

    def own(name: str) -> Floats:
        return np.asarray(np.nan_to_num(study.column("components", name)[component]), dtype=float)

    rate_factor = of_level("rate_factor", 1.0)
    if effect_factor != 1:
        rate_factor = np.where(rate_factor < 1, np.maximum(1 - effect_factor * (1 - rate_factor), 0), rate_factor)
    per_failure = corrective_factor * mean_factor(study) * study.column("components", "corrective_cost")
    planned = np.flatnonzero(causes.kind == CauseKind.PLANNED)
    planned_cause = np.full(len(per_failure), -1)
    planned_cause[causes.component[planned]] = planned
    position = np.full(len(per_failure) + 1, -1)  # common causes find the -1 at the end
    position[component] = np.arange(len(component))
    offered = level >= 0
    offered[0] = True
    spending = preventive_spending(study)
    return Choices(
        component=component,
        planned_cause=planned_cause[component],
        owner=position[causes.component],
        offered=offered,
        level=level,
        rate_factor=rate_factor,
        repair=causes.repair[component] * of_level("repair_factor", 1.0),
        planned_rate=of_level("planned_rate", own("planned_rate")),
        planned_hours=of_level("planned_hours", own("planned_hours")),
        preventive=of_level("cost_per_year", 0.0) + of_level("cost_per_km_year", 0.0) * own("length_km"),
        corrective=(rate_factor - 1) * (study.failure_rate * per_failure)[component],
        corrective_today=float(study.failure_rate @ per_failure),
        preventive_today=float(np.nansum(spending)),
        has_spending=bool(np.isfinite(spending).any()),
    )
