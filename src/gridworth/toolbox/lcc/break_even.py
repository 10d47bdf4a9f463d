"""The discount rates at which two alternatives cost the same."""

from collections.abc import Callable

import numpy as np

from gridworth.toolbox.lcc.flows import Floats

LOWEST, HIGHEST = -0.5, 1.0
_ROUNDING = 1e-12
_GRID = np.log1p(np.linspace(LOWEST, HIGHEST, 601))
_HALVINGS = 50
_MOST_TERMS = 1_000_000  # evaluated at once


def break_even_rates(year: Floats, amount: Floats) -> list[float]:
    """The rates between LOWEST and HIGHEST at which these payments have no present value, rising."""
    year, same = np.unique(year.round(9), return_inverse=True)
    net = np.bincount(same, amount).astype(np.float64)
    remains = np.abs(net) > _ROUNDING * np.bincount(same, np.abs(amount))
    year, net = year[remains], net[remains]
    if (net > 0).all() or (net < 0).all():
        return []
    value, slope = _relative_value(year, net), _relative_value(year, net * year)
    # Two roots may lie within one step of the grid, or touch. There is a turning point between them, so add those.
    points = np.union1d(_GRID, _roots(slope, _GRID))
    return [float(rate) for rate in np.expm1(_roots(value, points)).round(12) + 0.0]


def _relative_value(year: Floats, amount: Floats) -> Callable[[Floats], Floats]:
    """The present value as a share of its gross, which cannot overflow, as a function of log(1 + rate)."""

    def value(force: Floats) -> Floats:
        parts = []
        for some in np.array_split(force, 1 + len(force) * len(year) // _MOST_TERMS):
            exponent = -np.outer(some, year)
            factor = np.exp(exponent - exponent.max(axis=1, keepdims=True))
            parts.append(factor @ amount / np.maximum(factor @ np.abs(amount), np.finfo(float).tiny))
        return np.concatenate(parts)

    return value


def _roots(function: Callable[[Floats], Floats], points: Floats) -> Floats:
    """The points at which the function is zero, and a root between any two at which its sign differs."""
    values = function(points)
    sign = np.where(np.abs(values) <= _ROUNDING, 0, np.sign(values))
    crossing = np.flatnonzero(sign[:-1] * sign[1:] < 0)
    low, high = points[crossing], points[crossing + 1]
    for _ in range(_HALVINGS if len(crossing) else 0):
        middle = (low + high) / 2
        beyond = np.sign(function(middle)) == sign[crossing]
        low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
    first_of_a_run = (sign == 0) & (np.append(1, sign[:-1]) != 0)
    return np.union1d(points[first_of_a_run], low)
