"""Means with their standard errors, from the sums over batches of years."""

import math
from dataclasses import dataclass

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.simulation.chunks import Tally
from gridworth.simulation.ledger import BIN_WIDTH


@dataclass(frozen=True)
class Estimate:
    """A simulated figure. It prints the digits that its standard error supports."""

    mean: float
    standard_error: float

    def __str__(self) -> str:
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


def means(tally: Tally) -> tuple[Floats, Floats]:
    """The yearly mean and the standard error of every figure of a batch."""
    totals = tally.totals
    return totals.sum / tally.exposure, _error(tally, totals.square - totals.sum**2 / tally.years) / tally.exposure


def ratios(tally: Tally, pairs: Ints) -> tuple[Floats, Floats]:
    """The ratio of each pair of figures, and its standard error by the delta method. NaN where the divisor is 0."""
    totals, (above, below) = tally.totals, pairs.T
    divisor = np.where(totals.sum[below] > 0, totals.sum[below], np.nan)
    ratio = totals.sum[above] / divisor
    return ratio, _error(
        tally, totals.square[above] - 2 * ratio * totals.product + ratio**2 * totals.square[below]
    ) / divisor


def _error(tally: Tally, squares: Floats) -> Floats:
    """The standard error of a sum over all years, from the batches' squared deviations per year."""
    return np.asarray(np.sqrt(np.maximum(squares, 0) * tally.years / (tally.batches - 1 or np.nan)))


def percentiles(histogram: Floats, years: int, shares: Floats) -> tuple[Floats, Floats]:
    """The values below which those shares of the years lie.

    The error is half the distance between the percentiles one binomial deviation away, and the bins' own width.
    """
    filled = histogram[histogram[:, 0] > 0]
    values = np.append(0.0, filled[:, 1] / filled[:, 0])
    up_to = years - filled[:, 0].sum() + np.append(0, np.cumsum(filled[:, 0]))

    def at(share: Floats) -> Floats:
        return np.asarray(values[np.minimum(np.searchsorted(up_to, share * years), len(values) - 1)])

    deviation = np.sqrt(shares * (1 - shares) / years)
    error = np.hypot((at(shares + deviation) - at(shares - deviation)) / 2, at(shares) * BIN_WIDTH / math.sqrt(12))
    enough = np.minimum(shares, 1 - shares) * years >= 5
    return np.where(enough, at(shares), np.nan), np.where(enough, error, np.nan)


def distribution(histogram: Floats, years: int, bars: int = 40) -> tuple[Floats, Floats, Floats]:
    """Even bars up to the 99.5th percentile of the years that have anything, and one for the rest: edges and shares."""
    filled = histogram[histogram[:, 0] > 0]
    values, counts = filled[:, 1] / filled[:, 0], filled[:, 0]
    top = values[np.searchsorted(np.cumsum(counts), 0.995 * counts.sum())] * (1 + BIN_WIDTH) if len(values) else 1.0
    edges = np.append(np.linspace(0, top, bars + 1), np.inf)
    share = np.histogram(np.append(0.0, values), edges, weights=np.append(years - counts.sum(), counts))[0] / years
    return edges, share, np.sqrt(share * (1 - share) / years)
