"""Reactive load, and ratings that cannot be used, for the tools that compare flows with ratings."""

import numpy as np

from gridworth.arrays import Floats
from gridworth.study import Study


def kvar_per_kw(study: Study) -> Floats:
    return np.asarray(np.tan(np.arccos(study.column("loads", "power_factor"))))


def rating_notes(study: Study) -> list[str]:
    unusable = np.isfinite(study.column("components", "capacity_amperes"))
    count = int((unusable & np.isnan(study.column("components", "voltage_kv"))).sum())
    return [f"Ratings in amperes are not used where there is no voltage_kv: {count:,} components."] if count else []
