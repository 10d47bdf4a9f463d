"""Checking the single numbers that the toolbox's functions take."""

import math
from numbers import Real

from gridworth.errors import GridworthError


def checked(name: str, value: object, *, least: float = 0.0, most: float = math.inf, positive: bool = False) -> float:
    """`value` as a finite float within its limits."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise GridworthError(f"{name} must be a finite number, not {value!r}.")
    number = float(value)
    if positive and number <= 0:
        raise GridworthError(f"{name} must be above 0, not {number:g}.")
    if not least <= number <= most:
        limit = f"at least {least:g}" if number < least else f"at most {most:g}"
        raise GridworthError(f"{name} must be {limit}, not {number:g}.")
    return number
