"""A question, stated in a problem's own figures."""

from dataclasses import dataclass
from typing import NamedTuple

from gridworth.arrays import Floats
from gridworth.errors import GridworthError
from gridworth.planning.policy.choices import Plan
from gridworth.planning.policy.limited import Limit
from gridworth.planning.policy.polynomial import Polynomial, weighted_sum
from gridworth.planning.policy.problem import Problem, mix_of
from gridworth.planning.policy.tradeoff import ROUNDING, Tradeoff
from gridworth.planning.questions import Question, check_number


class Cap(NamedTuple):
    """A figure that may not exceed `ceiling`, which has room for rounding."""

    name: str
    figure: Polynomial
    ceiling: float

    def holds(self, plan: Plan) -> bool:
        return self.figure.value(plan) <= self.ceiling


@dataclass(frozen=True)
class Goal:
    """`main` is a limit or a scale, and decides the objective."""

    main: Limit | float
    caps: tuple[Cap, ...] = ()

    @property
    def weights(self) -> tuple[float, float]:
        """Of the measure and the cost, in the objective."""
        if isinstance(self.main, Limit):
            return (1.0, 0.0) if self.main.on_cost else (0.0, 1.0)
        return self.main, 1.0

    def objective(self, tradeoff: Tradeoff) -> Polynomial:
        return weighted_sum(self.weights, (tradeoff.measure, tradeoff.cost))

    def limits(self, tradeoff: Tradeoff) -> list[Cap]:
        """The caps, and the main limit as one more."""
        if not isinstance(self.main, Limit):
            return list(self.caps)
        return [Cap("main", self.main.parts(tradeoff)[1], self.main.ceiling(tradeoff)), *self.caps]


class Measure(NamedTuple):
    """What stands for the customers: its weights on `worth.SUMMED`, its name, and the target that limits it."""

    mix: Floats
    name: str
    target: str = "measure"


def choose_measure(question: Question, saifi_weight: float | None, saidi_weight: float | None) -> Measure:
    weights = {"saifi": saifi_weight, "saidi": saidi_weight}
    given = {name: weight for name, weight in weights.items() if weight is not None}
    for name, weight in given.items():
        check_number(f"{name}_weight", weight, 0)
    if given and not any(given.values()):
        raise GridworthError("saifi_weight and saidi_weight cannot both be 0.")
    if question.kind == "target" and "measure" not in question.targets:
        name = min(question.targets)
        if given:
            raise GridworthError(f"target_{name} takes no weights. Use target, for a limit on the weighted sum.")
        return Measure(mix_of(**{name: 1}), name.upper(), name)
    if given:
        return Measure(mix_of(**given), "weighted SAIFI and SAIDI")
    return Measure(mix_of(interruption_cost=1), "interruption cost")


def pose(question: Question, measure: Measure, problem: Problem) -> Goal | None:
    """None for the whole front."""
    if question.kind == "front":
        return None
    today = problem.figures(problem.choices.today)
    most = question.caps(today)
    main: Limit | float
    if question.scale is not None:
        main = question.scale
    elif question.kind == "budget":
        main = Limit(question.most_cost(today["maintenance_cost"]), True)
    else:
        main = Limit(most.pop(measure.target), False)
    caps = []
    for name, value in most.items():
        label, mix = (measure.name, measure.mix) if name == "measure" else (name.upper(), mix_of(**{name: 1}))
        caps.append(Cap(label, problem.polynomial(mix), value + ROUNDING * max(value, today[name])))
    return Goal(main, tuple(caps))
