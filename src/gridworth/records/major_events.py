"""Major event days by the 2.5 beta method of IEEE 1366."""

import numpy as np

from gridworth.arrays import Array, Floats, Ints

_BETAS = 2.5
YEARS_BACK = 5


def year_of(day: Array) -> Ints:
    return np.asarray(day.astype("datetime64[Y]").astype(np.int64) + 1970)


def sum_by_day(day: Array, saidi: Floats) -> tuple[Array, Floats]:
    """The days with any SAIDI, in order, and the SAIDI of each."""
    days, which = np.unique(day[saidi > 0], return_inverse=True)
    return days, np.bincount(which, saidi[saidi > 0], len(days)).astype(float)


def threshold(daily_saidi: Floats) -> float:
    """The SAIDI above which a day is a major event; NaN with too few days to set it."""
    if len(daily_saidi) < 2:
        return np.nan
    logarithms = np.log(daily_saidi)
    # The margin keeps days that are all alike from passing their own value by rounding.
    return float(np.exp(logarithms.mean() + _BETAS * logarithms.std(ddof=1)) * (1 + 1e-12))


def earlier(days: Array, year: int) -> Array:
    """Which days set the threshold of `year`."""
    return np.asarray((year_of(days) < year) & (year_of(days) >= year - YEARS_BACK))
