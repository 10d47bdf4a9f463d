"""Drawing from distributions."""

import math
from functools import cache

import numpy as np
from numpy.random import Generator

from gridworth.arrays import Floats
from gridworth.flat import Records, record, records
from gridworth.jit import short_step
from gridworth.study.schema.simulation import DISTRIBUTIONS

EXPONENTIAL, LOGNORMAL, WEIBULL, FIXED = map(DISTRIBUTIONS.index, ("exponential", "lognormal", "weibull", "fixed"))

# A slot of Walker's alias table: it stands for itself with `probability`, else for `other`.
ALIAS = record(whole="other", real="probability")


@cache
def law(distribution: str, variation: float) -> tuple[int, float, float]:
    """The arguments of `spread` for a distribution with mean 1 and this standard deviation."""
    kind = DISTRIBUTIONS.index(distribution)
    if kind == LOGNORMAL:
        return kind, math.sqrt(math.log1p(variation**2)), 1 / math.sqrt(1 + variation**2)
    if kind == WEIBULL:
        from scipy.optimize import brentq  # slow to load

        power = brentq(lambda p: math.lgamma(1 + 2 * p) - 2 * math.lgamma(1 + p) - math.log1p(variation**2), 1e-3, 10)
        return kind, power, 1 / math.gamma(1 + power)
    return kind, 0.0, 1.0


@short_step
def spread(random: Generator, kind: int, power: float, scale: float) -> float:
    """A time over its mean."""
    if kind == FIXED:
        return 1.0
    draw = random.standard_exponential()
    if kind == EXPONENTIAL:
        return draw
    if kind == LOGNORMAL:  # by Box and Muller, which spares compiling a second generator
        return scale * math.exp(power * math.sqrt(2 * draw) * math.cos(math.tau * random.random()))
    return float(scale * draw**power)


def alias_table(weights: Floats) -> Records:
    """The large weights fill the slots of the small ones in turn. One that gives too much is filled by the next."""
    size = weights * (len(weights) / weights.sum())
    is_large = size >= min(1.0, size.max())
    small, large = np.flatnonzero(~is_large), np.flatnonzero(is_large)
    lacking, spare = np.append(0, np.cumsum(1 - size[small])), np.cumsum(size[large] - 1)
    table = records(ALIAS, probability=size)
    table["other"][small] = large[np.searchsorted(spare, lacking[:-1], "right").clip(max=len(large) - 1)]
    table["other"][large] = np.append(large[1:], large[-1])
    table["probability"][large] = 1 - (lacking[np.searchsorted(lacking, spare).clip(max=len(small))] - spare)
    return table


@short_step
def choose(uniform: float, tables: Records, row: int) -> int:
    place = uniform * tables.shape[1]
    slot = int(place)
    entry = tables[np.uint64(row), np.uint64(slot)]
    return int(slot + (entry.other - slot) * (place - slot >= entry.probability))  # no branch to mispredict
