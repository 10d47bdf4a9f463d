"""Every measure of the system, its slopes and its savings, from those of the measures that are sums.

Arrays have the measures of `worth.SUMMED` along their last axis.
"""

import numpy as np

from gridworth.arrays import Floats, ratio
from gridworth.errors import GridworthError, did_you_mean
from gridworth.reliability.worth import EENS, SAIDI, SAIFI, SUMMED
from gridworth.study import Study
from gridworth.units import HOURS_PER_YEAR

MEASURES = ("interruption_cost", "saifi", "saidi", "maifi", "caidi", "asai", "asui", "eens_kwh", "aens_kwh")
_ROUNDING = 1e-11


def check_measure(measure: str) -> None:
    if measure not in MEASURES:
        hint = did_you_mean(str(measure), MEASURES)
        raise GridworthError(f"There is no measure '{measure}'.{hint} Choose from {', '.join(MEASURES)}.")


def slope(study: Study, measure: str, total: Floats, change: Floats) -> Floats:
    """How fast the measure changes where the sums, now `total`, change at the speed `change`."""
    customers = float(study.column("loads", "customers").sum())
    if measure == "caidi":
        return ratio(change[..., SAIDI] - _caidi(total) * change[..., SAIFI], total[..., SAIFI])
    if measure in ("interruption_cost", "eens_kwh"):
        return change[..., SUMMED.index(measure)]
    if not customers:
        return np.full(change.shape[:-1], np.nan)
    if measure == "aens_kwh":
        return change[..., EENS] / customers
    if measure in ("asai", "asui"):
        return change[..., SAIDI] / (HOURS_PER_YEAR if measure == "asui" else -HOURS_PER_YEAR) + 0.0
    return change[..., SUMMED.index(measure)]


def saving(study: Study, measure: str, total: Floats, removed: Floats | None) -> Floats:
    """The measure at `total`, less its value once `removed` is taken from the sums; for None, the measure itself."""
    if removed is None:
        return _caidi(total) if measure == "caidi" else slope(study, measure, total, total) + (measure == "asai")
    if measure != "caidi":
        return slope(study, measure, total, removed)
    left = total[..., SAIFI] - removed[..., SAIFI]
    left = np.where(left > _ROUNDING * total[..., SAIFI], left, 0.0)
    return ratio(removed[..., SAIDI] - _caidi(total) * removed[..., SAIFI], left)


def _caidi(total: Floats) -> Floats:
    return ratio(total[..., SAIDI], total[..., SAIFI])
