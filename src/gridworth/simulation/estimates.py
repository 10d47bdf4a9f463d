"""Means with their standard errors, from the sums over batches of years."""

import math
from dataclasses import dataclass

import numpy as np

from gridworth.arrays import Array, Floats, Ints
from gridworth.simulation.chunks import Tally
from gridworth.simulation.ledger import BIN_WIDTH

ENOUGH_EVENTS = 25  # of equal size, which give an error of a fifth of the mean
_ROUNDING = 1e-6  # the error of a share so near to 1 is lost in the difference of its squares


@dataclass(frozen=True)
class Estimate:
    """A simulated figure. It prints the digits that its standard error supports.

    With `few_events`, too few events lie behind it for the error to be trusted.
    """

    mean: float
    standard_error: float
    few_events: bool = False

    def __str__(self) -> str:
        return self.digits() + (" (few events)" if self.few_events and math.isfinite(self.mean) else "")

    def digits(self) -> str:
        mean, error = self.mean, self.standard_error
        if not math.isfinite(mean):
            return "-"
        if not error > 1e-12 * abs(mean):
            return f"{mean:.6g}" if error >= 0 else f"{mean:.2g} ± ?"
        decimals = 1 - math.floor(math.log10(float(f"{error:.1e}")))
        if decimals > 8 and abs(mean) < 1e-4:
            power = math.floor(math.log10(max(abs(mean), error)))
            return f"({Estimate(mean / 10**power, error / 10**power)})e{power}"
        return " ± ".join(f"{round(value, decimals):,.{max(decimals, 0)}f}" for value in (mean, error))


def means(tally: Tally) -> Floats:
    """A row for every figure of a batch: its yearly mean, its standard error, and 1 if it has too few events."""
    mean, error = tally.sum / tally.years, _error(tally, tally.square - tally.sum**2 / tally.years) / tally.years
    return np.column_stack([mean, error, _is_scarce(mean, error) | (tally.batches < ENOUGH_EVENTS)])


def ratios(tally: Tally, pairs: Ints) -> Floats:
    """The same for the ratio of each pair of figures, by the delta method. NaN where the divisor is 0."""
    above, below = pairs.T
    divisor = np.where(tally.sum[below] > 0, tally.sum[below], np.nan)
    ratio, few = tally.sum[above] / divisor, means(tally)[:, 2]
    error = _error(tally, tally.square[above] - 2 * ratio * tally.product + ratio**2 * tally.square[below]) / divisor
    return np.column_stack([ratio, error, np.maximum(few[above], few[below])])


def as_shares(figures: Floats) -> Floats:
    """A share also needs enough of the events that it does not count."""
    mean, error, few = np.moveaxis(figures, -1, 0)
    return np.stack([mean, error, np.maximum(few, _is_scarce(1 - mean - _ROUNDING, error))], axis=-1)


def _is_scarce(mean: Floats, error: Floats) -> Array:
    """A sum of n equal events has an error of 1 / √n of itself, and one in which a few large ones dominate has more."""
    return np.asarray(~(error * math.sqrt(ENOUGH_EVENTS) < mean))


def _error(tally: Tally, squares: Floats) -> Floats:
    """The standard error of a sum over all years, from the batches' squared deviations per year."""
    return np.asarray(np.sqrt(np.maximum(squares, 0) * tally.years / (tally.batches - 1 or np.nan)))


def percentiles(histogram: Floats, years: int, shares: Floats) -> Floats:
    """The values below which those shares of the years lie, in rows like those of `means`.

    Twice the error reaches both percentiles that are two binomial deviations away. That also holds where the years take
    few values, as counts do, and a percentile jumps from one to the next. The bins' own width is added.
    """
    filled = histogram[histogram[:, 0] > 0]
    values = np.append(0.0, filled[:, 1] / filled[:, 0])
    up_to = years - filled[:, 0].sum() + np.append(0, np.cumsum(filled[:, 0]))

    def at(share: Floats) -> Floats:
        return np.asarray(values[np.minimum(np.searchsorted(up_to, share * years), len(values) - 1)])

    deviation = np.sqrt(shares * (1 - shares) / years)
    reach = np.maximum(at(shares + 2 * deviation) - at(shares), at(shares) - at(shares - 2 * deviation))
    error = np.hypot(reach / 2, at(shares) * BIN_WIDTH / math.sqrt(12))
    beyond = np.minimum(shares, 1 - shares) * years
    known = np.where(beyond >= 5, 1.0, np.nan)
    return np.column_stack([at(shares) * known, error * known, beyond < ENOUGH_EVENTS])


def distribution(histogram: Floats, years: int, bars: int = 40) -> tuple[Floats, Floats]:
    """Even bars up to the 99.5th percentile of the years that have anything, and one for the rest: edges and shares."""
    filled = histogram[histogram[:, 0] > 0]
    values, counts = filled[:, 1] / filled[:, 0], filled[:, 0]
    top = values[np.searchsorted(np.cumsum(counts), 0.995 * counts.sum())] * (1 + BIN_WIDTH) if len(values) else 1.0
    edges = np.append(np.linspace(0, top, bars + 1), np.inf)
    share = np.histogram(np.append(0.0, values), edges, weights=np.append(years - counts.sum(), counts))[0] / years
    return edges, np.column_stack([share, np.sqrt(share * (1 - share) / years), share * years < ENOUGH_EVENTS])
