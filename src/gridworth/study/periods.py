"""What a study's periods come to over a whole year, and which of them come in spells."""

import numpy as np

from gridworth.arrays import Floats
from gridworth.study.study import Study


def mean_factor(study: Study, name: str = "failure_factor") -> float:
    share = study.column("periods", "share")
    return float(share @ study.column("periods", name)) if len(share) else 1.0


def spell_hours(share: Floats, duration: Floats) -> Floats:
    """The mean length of each period's spells; infinite for the seasons, which the spells interrupt.

    Where every period has a duration, the one with the largest share fills the time between the others.
    """
    hours = np.where(duration > 0, duration, np.inf)
    if np.isfinite(hours[share > 0]).all():
        hours[share.argmax()] = np.inf
    return hours
