"""A Weibull curve by maximum likelihood, and the Kaplan-Meier curve, for lives that are censored and enter late."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from gridworth.arrays import Array, Floats

SHAPES = (0.05, 20.0)  # a study takes no steeper curve


class Lives(NamedTuple):
    """Each asset was watched from the age `entry` until `age`, at which it `failed` or was last seen working."""

    entry: Floats
    age: Floats
    failed: Array


class Fit(NamedTuple):
    shape: float
    scale: float
    covariance: Floats  # of the logarithms of shape and scale

    def survival(self, age: Floats) -> Floats:
        return np.asarray(np.exp(-((age / self.scale) ** self.shape)))

    def rate_uncertainty(self, age: Floats) -> float:
        """The standard deviation of the summed failure rate of assets of these ages, over that rate."""
        logs = np.log(age / self.scale)
        rates = np.exp((self.shape - 1) * (logs - logs.max()))
        slopes = np.array([1 + self.shape * np.average(logs, weights=rates), -self.shape])
        return float(np.sqrt(slopes @ self.covariance @ slopes))


def fit_weibull(lives: Lives) -> Fit | None:
    """None where the lives set no curve: with under two failures, or where the best shape lies outside `SHAPES`.

    For a given shape the best scale has a closed form, which leaves a search in one number.
    """
    failures = int(lives.failed.sum())
    if failures < 2 or not (lives.age > lives.entry).any():
        return None
    unit, watched = lives.age.max(), lives.age > 0
    # Exposure is what is gathered up to each age, less what was gathered before entry. Registers repeat their ages.
    ages, which = np.unique(np.append(lives.age[watched], lives.entry[lives.entry > 0]), return_inverse=True)
    count = np.bincount(which, np.where(np.arange(len(which)) < watched.sum(), 1.0, -1.0))
    logs, at_failure = np.log(ages / unit), np.log(lives.age[lives.failed] / unit).sum()

    def exposure(shape: float) -> float:
        return max(float(count @ np.exp(shape * logs)), 1e-300)

    def misfit(log_shape: float) -> float:
        shape = np.exp(log_shape)
        return float(failures * (np.log(exposure(shape)) - log_shape) - shape * at_failure)

    bounds = np.log(SHAPES)
    best = minimize_scalar(misfit, bounds=tuple(bounds), method="bounded", options={"xatol": 1e-10}).x
    if abs(best - bounds).min() < 1e-4:
        return None
    shape = float(np.exp(best))
    log_scale = np.log(exposure(shape) / failures) / shape
    z = shape * (logs - log_scale)
    first, second = count @ (z * np.exp(z)), count @ (z**2 * np.exp(z))
    information = np.array([[failures + second, -shape * first], [-shape * first, shape**2 * failures]])
    if np.linalg.det(information) <= 0:
        return None
    return Fit(shape, float(unit * np.exp(log_scale)), np.linalg.inv(information))


def kaplan_meier(lives: Lives, at: Floats) -> Floats:
    """The share that survives to each of the ages `at`, of those that reach the earliest entry."""
    ages, failures = np.unique(lives.age[lives.failed], return_counts=True)
    at_risk = np.searchsorted(np.sort(lives.entry), ages) - np.searchsorted(np.sort(lives.age), ages)
    survival = np.append(1.0, np.cumprod(1 - failures / np.maximum(at_risk, failures)))
    return np.asarray(survival[np.searchsorted(ages, at, side="right")])
