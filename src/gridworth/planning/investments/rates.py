"""The rates of equipment that is only on offer, and so in no study yet."""

import math

import numpy as np

from gridworth.study import Study
from gridworth.study.changes import Cells
from gridworth.study.checks.scheduling import YOUNGEST_YEARS


def number(cells: Cells, name: str, blank: float = math.nan) -> float:
    """Text in a column of numbers is a cell that is kept but not used."""
    value = cells.get(name, blank)
    return blank if isinstance(value, str) else float(value)


def with_per_km(cells: Cells, name: str) -> float:
    return number(cells, name, 0.0) + number(cells, f"{name}_per_km", 0.0) * number(cells, "length_km", 0.0)


def failure_rate(cells: Cells, study: Study) -> float:
    """What `Study.failure_rate` would be for a row with these cells: with its age, health and calibration."""
    rate = with_per_km(cells, "failure_rate")
    if "weibull_shape" in cells:
        shape, scale, curve_km = (number(cells, f"weibull_{name}") for name in ("shape", "scale_years", "length_km"))
        age = float(np.maximum(study.settings["start_year"] - number(cells, "installed"), YOUNGEST_YEARS))
        aged = shape / scale * (age / scale) ** (shape - 1)
        aged *= number(cells, "length_km") / curve_km if curve_km > 0 else 1.0
        rate = rate if math.isnan(aged) else aged
    if not math.isnan(index := number(cells, "health_index")):
        curve, point, factor = (study.column("health_curves", name) for name in ("type", "health_index", "rate_factor"))
        rows = np.flatnonzero(curve == (cells["type"] if cells.get("type", "") in curve[curve != ""] else ""))
        rows = rows[np.argsort(point[rows])]
        rate *= math.exp(np.interp(index, point[rows], np.log(factor[rows]))) if len(rows) else 1.0
    return rate * number(cells, "calibration_factor", 1.0)
