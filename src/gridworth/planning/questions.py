"""What an optimiser is asked: a scale, a budget or targets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal

from gridworth.errors import GridworthError

TODAY = "today"
LEAST_TOTAL = "least_total_cost"  # the label of that plan of a front
Amount = float | str | None  # a number, "today", or not given
Kind = Literal["front", "scale", "budget", "target"]

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Question:
    """`targets` holds the most that each named figure may be, such as {"saidi": 1.5}.

    Alone, targets ask for the cheapest plan that meets them all. Beside a scale or a budget they are caps on that
    question. With nothing given, the whole front is asked for.
    """

    scale: float | None = None
    budget: Amount = None
    targets: Mapping[str, float | str] = field(default_factory=dict)

    @property
    def kind(self) -> Kind:
        if self.scale is not None:
            return "scale"
        return "budget" if self.budget is not None else "target" if self.targets else "front"

    def most_cost(self, today: float) -> float:
        """The budget as a number, given today's spending. Infinite if there is none."""
        return math.inf if self.budget is None else today if self.budget == TODAY else float(self.budget)

    def caps(self, today: Mapping[str, float]) -> dict[str, float]:
        """The targets as numbers, given today's figures."""
        return {name: float(today[name] if most == TODAY else most) for name, most in self.targets.items()}


def ask(*, scale: float | None = None, budget: Amount = None, least_budget: float = 0.0, **targets: Amount) -> Question:
    """A checked question. Targets are named as the user's arguments are: `target_saidi=1.5`; `target` is "measure"."""
    if scale is not None and budget is not None:
        raise GridworthError("Ask one question at a time, not scale and budget.")
    if scale is not None:
        check_number("scale", scale, 0)
    for name, value in {"budget": budget, **targets}.items():
        if value is not None and value != TODAY:
            check_number(name, value, least_budget if name == "budget" else 0, f", or '{TODAY}'")
    named = {name.partition("_")[2] or "measure": most for name, most in targets.items() if most is not None}
    return Question(None if scale is None else float(scale), budget, named)


def keeps_to(value: float, most: float) -> bool:
    """Whether a figure is within its limit, but for rounding."""
    return value <= most + _ROUNDING * abs(most)


def check_number(name: str, value: object, least: float, alternative: str = "") -> None:
    if not isinstance(value, Real) or not (math.isfinite(value) and float(value) >= least):
        at_least = f" of at least {least:g}" if least > -math.inf else ""
        raise GridworthError(f"{name} must be a number{at_least}{alternative}, not {value!r}.")


def check_share(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise GridworthError(f"The {name} must be a number from 0 to 1, not {value!r}.")


def check_whole_number(name: str, value: object, least: int) -> None:
    if not (isinstance(value, Integral) and int(value) >= least):
        raise GridworthError(f"{name} must be a whole number of at least {least}, not {value!r}.")
