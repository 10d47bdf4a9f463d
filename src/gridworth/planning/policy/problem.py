"""A study's maintenance policy as something to optimise, and any plan's figures from the full model."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats
from gridworth.network.outages.model import OutageModel
from gridworth.planning.deadline import Deadline
from gridworth.planning.policy.choices import Plan, list_choices, pick
from gridworth.planning.policy.coefficients import Coefficients
from gridworth.planning.policy.polynomial import Polynomial
from gridworth.planning.policy.tradeoff import Tradeoff
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import SUMMED


class Proposal(NamedTuple):
    """A plan, with a proven lower limit of the objective that it was chosen for, and a scale at which it is best."""

    plan: Plan
    bound: float = np.nan
    scale: float = np.nan
    on_cost: bool = False  # whether the objective is the maintenance cost alone


def mix_of(**weights: float) -> Floats:
    """A measure as weights on those of `worth.SUMMED`."""
    return np.array([weights.get(name, 0.0) for name in SUMMED], float)


class Problem:
    """`mix` is the measure that stands for the customers. Planned outages count in it."""

    def __init__(
        self,
        model: OutageModel,
        mix: Floats,
        deadline: Deadline,
        corrective_factor: float = 1.0,
        effect_factor: float = 1.0,
    ) -> None:
        self.model, self.mix, self.deadline = model, mix, deadline
        self.choices = choices = list_choices(model, corrective_factor, effect_factor)
        self.evaluator = Evaluator(model)
        spent = choices.corrective_today + choices.preventive_today
        self.cost = Polynomial.additive(spent, choices.preventive + choices.corrective)
        self.evaluations = 0
        self._polynomials: dict[bytes, Polynomial] = {}

    @cached_property
    def coefficients(self) -> Coefficients:
        return Coefficients(self.model, self.choices)

    def polynomial(self, mix: Floats) -> Polynomial:
        if (key := mix.tobytes()) not in self._polynomials:
            self._polynomials[key] = self.coefficients.polynomial(self.evaluator.worth, mix)
        return self._polynomials[key]

    @cached_property
    def tradeoff(self) -> Tradeoff:
        return Tradeoff(self.polynomial(self.mix), self.cost, self.choices.offered, self.choices.today, self.deadline)

    def interruption_changes(self, plan: Plan) -> Floats:
        """What each option would change in the interruption cost, as [option, component]."""
        return self.polynomial(mix_of(interruption_cost=1)).changes(plan)

    def sums(self, plan: Plan) -> Floats:
        """The measures of `worth.SUMMED`."""
        return self.evaluator.gradient(*self.choices.causes(self.model, plan)).value

    def figures(self, plan: Plan) -> dict[str, float]:
        sums, choices = self.sums(plan), self.choices
        figures = dict(zip(SUMMED, sums.tolist(), strict=True))
        if not self.model.study.column("loads", "customers").any():
            figures |= dict.fromkeys(("saifi", "saidi", "maifi"), np.nan)
        interruption, maintenance = figures.pop("interruption_cost"), self.cost.value(plan)
        level_cost = float(pick(choices.preventive, plan).sum())
        return {
            "interruption_cost": interruption,
            "maintenance_cost": maintenance,
            "total_cost": interruption + maintenance,
            **figures,
            "level_cost": level_cost,
            "preventive_cost": choices.preventive_today + level_cost if choices.has_spending else np.nan,
            "corrective_cost": float(choices.corrective_today + pick(choices.corrective, plan).sum()),
            "measure": float(self.mix @ sums),
        }
