"""What is asked of the optimiser, checked."""

import math
from dataclasses import dataclass
from numbers import Real

from gridworth.arrays import Floats
from gridworth.errors import GridworthError, did_you_mean
from gridworth.planning.policy.limited import Limit
from gridworth.planning.policy.problem import Problem, mix_of
from gridworth.planning.policy.results import TODAY

METHODS = ("exact", "agebom", "epso")
Amount = float | str | None


@dataclass(frozen=True)
class Question:
    """At most one of a scale, a budget and a target. With none, the whole front is asked for."""

    mix: Floats
    measure_name: str
    scale: float | None
    budget: Amount
    target: Amount

    def posed(self, problem: Problem) -> Limit | float | None:
        if self.budget is not None:
            return Limit(
                problem.cost.value(problem.choices.today) if self.budget == TODAY else float(self.budget), True
            )
        if self.target is not None:
            today = float(problem.sums(problem.choices.today) @ self.mix)
            return Limit(today if self.target == TODAY else float(self.target), False)
        return self.scale


def ask(
    scale: float | None,
    budget: Amount,
    target: Amount,
    target_saifi: Amount,
    target_saidi: Amount,
    saifi_weight: float | None,
    saidi_weight: float | None,
) -> Question:
    asked = {
        "scale": scale,
        "budget": budget,
        "target": target,
        "target_saifi": target_saifi,
        "target_saidi": target_saidi,
    }
    asked = {name: value for name, value in asked.items() if value is not None}
    weights = {"saifi_weight": saifi_weight, "saidi_weight": saidi_weight}
    weights = {name: value for name, value in weights.items() if value is not None}
    if len(asked) > 1:
        raise GridworthError(f"Ask one question at a time, not {' and '.join(asked)}.")
    for name, value in (asked | weights).items():
        may_be_today = name != "scale" and name in asked
        if not (may_be_today and value == TODAY):
            check_number(name, value, -math.inf if name == "budget" else 0, f", or '{TODAY}'" * may_be_today)
    if weights and not any(weights.values()):
        raise GridworthError("saifi_weight and saidi_weight cannot both be 0.")
    for name, value in (("saifi", target_saifi), ("saidi", target_saidi)):
        if value is not None:
            if weights:
                raise GridworthError(f"target_{name} takes no weights. Use target, for a limit on the weighted sum.")
            return Question(mix_of(**{name: 1}), name.upper(), None, None, value)
    mix = mix_of(saifi=saifi_weight or 0, saidi=saidi_weight or 0) if weights else mix_of(interruption_cost=1)
    name = "weighted SAIFI and SAIDI" if weights else "interruption cost"
    return Question(mix, name, None if scale is None else float(scale), budget, target)


def check_number(name: str, value: object, least: float, alternative: str = "") -> None:
    if not isinstance(value, Real) or not (math.isfinite(value) and float(value) >= least):
        at_least = f" of at least {least:g}" if least > -math.inf else ""
        raise GridworthError(f"{name} must be a number{at_least}{alternative}, not {value!r}.")


def check_method(method: str) -> None:
    if method not in METHODS:
        raise GridworthError(
            f"The method must be exact, agebom or epso, not '{method}'.{did_you_mean(str(method), METHODS)}"
        )
