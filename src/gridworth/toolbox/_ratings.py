"""Ratings in the units in which a study may give them."""

import math

import numpy as np

from gridworth.arrays import Floats
from gridworth.study import Study


def apparent_rating(study: Study, table: str) -> Floats:
    """The kVA that each of the "components" or "sources" can carry. Amperes count where the voltage is known."""
    rating = study.column(table, "capacity_kva")
    if table == "components":
        from_current = math.sqrt(3) * study.column(table, "voltage_kv") * study.column(table, "capacity_amperes")
        rating = np.fmin(rating, from_current)
    return np.asarray(rating)


def kvar_per_kw(study: Study) -> Floats:
    return np.asarray(np.tan(np.arccos(study.column("loads", "power_factor"))))


def rating_notes(study: Study) -> list[str]:
    unusable = np.isfinite(study.column("components", "capacity_amperes"))
    count = int((unusable & np.isnan(study.column("components", "voltage_kv"))).sum())
    return [f"Ratings in amperes are not used where there is no voltage_kv: {count:,} components."] if count else []
