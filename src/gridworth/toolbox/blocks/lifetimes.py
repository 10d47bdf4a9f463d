"""The life of a structure whose components are not repaired."""

from functools import cached_property

import numpy as np
from scipy.special import gamma

from gridworth.arrays import Floats
from gridworth.structure.decision_diagram import WORKS, Chances
from gridworth.structure.indices import birnbaum, solve
from gridworth.structure.modules import Structure

_NEGLIGIBLE = 37.0  # e to the minus this is below a float's last digit
_POINTS_AT_ONCE = 256


class Lifetimes:
    def __init__(self, structure: Structure, rates: Floats, shapes: Floats) -> None:
        self._structure, self._shapes, self._mortal = structure, shapes, rates > 0
        self._speeds = rates * gamma(1 + 1 / shapes)

    def survival(self, times: Floats) -> Floats:
        return np.asarray(solve(self._structure, self._chances(self._wear(times)))[-1][WORKS] * np.ones(len(times)))

    def mean_time(self) -> float:
        if solve(self._structure, [(float(mortal), 1.0 - mortal) for mortal in self._mortal])[-1][WORKS]:
            return np.inf
        step, runs = self._grid
        return step * float(sum(self.survival(times) @ times for times in runs))

    def last_straws(self) -> list[float]:
        shares, (step, runs) = np.zeros(len(self._shapes)), self._grid
        for times in runs:
            wear = self._wear(times)
            critical = birnbaum(self._structure, solve(self._structure, self._chances(wear)))
            density = self._shapes[:, None] * wear * np.exp(-wear)
            shares += [(own * decides).sum() for own, decides in zip(density, critical, strict=False)]
        return list((step * shares).tolist())

    @cached_property
    def _grid(self) -> tuple[float, list[Floats]]:
        """Even steps in the logarithm of time. There both integrands vanish smoothly, so a plain sum is accurate."""
        if not self._mortal.any():
            return 0.0, []
        middle, shapes, count = -np.log(self._speeds[self._mortal]), self._shapes[self._mortal], len(self._shapes)
        first = (middle - (_NEGLIGIBLE + np.log(count)) / np.minimum(shapes, 1)).min()
        last = (middle + np.log(2 * _NEGLIGIBLE) / shapes).max()
        step = min(0.15, 0.8 / np.sqrt(count)) / max(shapes.max(), 1)
        times = np.exp(np.arange(first, last + step, step))
        return float(step), np.array_split(times, len(times) // _POINTS_AT_ONCE + 1)

    def _wear(self, times: Floats) -> Floats:
        """The cumulative hazard, as [component, time]."""
        with np.errstate(over="ignore"):
            return np.asarray(np.minimum(np.outer(self._speeds, times) ** self._shapes[:, None], 1e3))

    def _chances(self, wear: Floats) -> list[Chances]:
        return list(zip(-np.expm1(-wear), np.exp(-wear), strict=True))
