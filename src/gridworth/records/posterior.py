"""Factors on failure rates, from counts of failures that may each belong to one of several groups.

A group's factor starts as a gamma distribution with mean 1. Failures whose group is known keep it a gamma distribution.
Those that could be any of several groups' do not, and then the factors are sampled, with a fixed seed.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import chdtrc, gammaincinv, gammaln

from gridworth.arrays import Floats

_CHAINS, _SETTLING_STEPS, _KEPT_STEPS = 200, 40, 40
_MOST_ROUNDS = 300
_BY_CHANCE = 0.01


class Factors(NamedTuple):
    mean: Floats
    low: Floats  # with `high`, a 90 % interval
    high: Floats
    uncertainty: Floats  # the standard deviation over the mean
    observed: Floats  # failures, with those of several groups shared out
    total_variance: float  # of the sum of expected × factor


def fit_factors(prior: Floats, expected: Floats, weights: Floats, counts: Floats) -> Factors:
    """`counts[s]` failures each belong to group g in proportion to `weights[s, g]` times that group's factor."""
    shared = np.count_nonzero(weights, axis=1) > 1
    known = counts[~shared] @ (weights[~shared] > 0)
    shape, rate = prior + known, prior + expected
    if not counts[shared].any():
        low, high = (gammaincinv(shape, level) / rate for level in (0.05, 0.95))
        return Factors(shape / rate, low, high, shape**-0.5, known, float(shape @ (expected / rate) ** 2))
    weights, counts, random = weights[shared], counts[shared], np.random.default_rng(0)
    # The sum of rate × factor is a gamma distribution whatever the groups' shares of it, so only those need a search.
    shares = _sample_shares(shape, weights / rate, counts, random)
    factors = shares * random.gamma(shape.sum() + counts.sum(), size=(len(shares), 1)) / rate
    mean = shares.mean(axis=0) * (shape.sum() + counts.sum()) / rate
    low, high = np.quantile(factors, [0.05, 0.95], axis=0)
    observed = known + mean * ((counts / (weights @ mean)) @ weights)
    return Factors(mean, low, high, factors.std(axis=0) / mean, observed, float((factors @ expected).var()))


def _sample_shares(shape: Floats, weights: Floats, counts: Floats, random: np.random.Generator) -> Floats:
    """Langevin chains with a Metropolis test, in the logarithms of numbers whose shares of their sum are wanted."""
    total = counts.sum()

    def density(logs: Floats) -> tuple[Floats, Floats]:
        values = np.exp(np.clip(logs, -300, 300))
        mixed, whole = values @ weights.T, values.sum(axis=1)
        slope = shape + values * ((counts / mixed) @ weights - 1 - total / whole[:, None])
        return logs @ shape - whole + np.log(mixed) @ counts - total * np.log(whole), slope

    def curvature(values: Floats) -> Floats:
        """The expected information, which unlike the observed is positive everywhere."""
        apart = weights * values / (weights @ values)[:, None] - values / values.sum()
        return np.asarray(np.diag(shape) + apart.T @ (counts[:, None] * apart))

    peak = np.log(shape)
    for _ in range(_MOST_ROUNDS):
        height, slope = density(peak[None])
        direction = np.linalg.solve(curvature(np.exp(peak)), slope[0])
        tries = peak + np.outer(0.5 ** np.arange(12), direction / max(1, abs(direction).max()))
        heights = density(tries)[0]
        if heights.max() < height[0] + 1e-6:
            break
        peak = tries[heights.argmax()]

    spread = np.linalg.inv(np.linalg.cholesky(curvature(np.exp(peak))))
    size, kept = (_CHAINS, len(shape)), []
    logs = peak + random.standard_normal(size) @ spread
    height, slope = density(logs)
    for number in range(_SETTLING_STEPS + _KEPT_STEPS):
        # Steps of many lengths reach into wide tails and narrow ridges alike.
        step = len(shape) ** (-1 / 6) * np.exp(random.uniform(-1.2, 0.7, (_CHAINS, 1)))
        noise = random.standard_normal(size)
        push = noise + step / 2 * (slope @ spread.T)
        tried = logs + step * push @ spread
        new_height, new_slope = density(tried)
        back = push + step / 2 * (new_slope @ spread.T)
        taken = np.log(random.random(_CHAINS)) < new_height - height + (noise**2 - back**2).sum(axis=1) / 2
        logs[taken], height[taken], slope[taken] = tried[taken], new_height[taken], new_slope[taken]
        if number >= _SETTLING_STEPS:
            kept.append(np.exp(logs))
    values = np.concatenate(kept)
    return np.asarray(values / values.sum(axis=1, keepdims=True))


def differ_beyond_chance(expected: Floats, observed: Floats) -> bool:
    """Whether feeders' counts stray from their expected shares by more than chance would make them."""
    if len(expected) < 2 or not observed.sum():
        return False
    expected = expected * observed.sum() / expected.sum()
    deviance = 2 * observed @ np.log(np.where(observed > 0, observed / expected, 1.0))
    return bool(chdtrc(len(expected) - 1, max(deviance, 0)) < _BY_CHANCE)


def shrunk_factors(expected: Floats, observed: Floats) -> Floats:
    """A factor for each feeder, drawn towards 1 by as much as the feeders' likeness warrants. The total stays."""
    expected = expected * observed.sum() / expected.sum()

    def misfit(log_prior: float) -> float:
        prior = np.exp(log_prior)
        gain = gammaln(prior + observed) - gammaln(prior) + prior * log_prior
        return float(((prior + observed) * np.log(prior + expected) - gain).sum())

    prior = np.exp(minimize_scalar(misfit, bounds=(-1, 10), method="bounded").x)
    factors = (prior + observed) / (prior + expected)
    return np.asarray(factors * expected.sum() / (factors @ expected))
