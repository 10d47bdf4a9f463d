"""Drawing from distributions."""

import math
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy.optimize import brentq

from gridworth.arrays import Floats
from gridworth.flat import Records, record
from gridworth.jit import kernel, short_step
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
        power = brentq(lambda p: math.lgamma(1 + 2 * p) - 2 * math.lgamma(1 + p) - math.log1p(variation**2), 1e-3, 10)
        return kind, power, 1 / math.gamma(1 + power)
    return kind, 0.0, 1.0


@short_step
def spread(random: Generator, kind: int, power: float, scale: float) -> float:
    """A time over its mean."""
    if kind == EXPONENTIAL:
        return random.standard_exponential()
    if kind == FIXED:
        return 1.0
    if kind == LOGNORMAL:
        return scale * math.exp(power * random.standard_normal())
    return float(scale * random.standard_exponential() ** power)


@kernel
def alias_table(weights: Floats) -> Records:
    count = len(weights)
    table, left = np.zeros(count, ALIAS), weights * (count / weights.sum())
    small, large = [k for k in range(count) if left[k] < 1], [k for k in range(count) if left[k] >= 1]
    for k in range(count):
        table[k].other, table[k].probability = k, 1.0
    while len(small) and len(large):
        k = small.pop()
        table[k].other, table[k].probability = large[-1], left[k]
        left[large[-1]] -= 1 - left[k]
        if left[large[-1]] < 1:
            small.append(large.pop())
    return table


@short_step
def choose(random: Generator, tables: Records, row: int) -> int:
    place = random.random() * tables.shape[1]
    slot = int(place)
    entry = tables[np.uint64(row), np.uint64(slot)]
    return int(slot + (entry.other - slot) * (place - slot >= entry.probability))  # no branch to mispredict
