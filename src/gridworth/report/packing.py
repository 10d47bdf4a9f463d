"""Frames as compact JSON for the page."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridworth.results import plain


def rounded(values: ArrayLike, digits: int = 6) -> list[float | None]:
    """Whole units are always kept, and so are the digits after an availability's nines. NaN becomes None."""

    def short(value: float) -> float:
        if abs(value) >= 10 ** (digits - 1) or value.is_integer():
            return round(value)
        return value if 0.99 < value < 1 else float(f"{value:.{digits}g}")

    return [short(value) if math.isfinite(value) else None for value in np.asarray(values, float).tolist()]


def columns_of(frame: pd.DataFrame) -> dict[str, list[Any]]:
    return {
        str(key): rounded(values) if values.dtype.kind == "f" else plain(values.tolist())
        for key, values in frame.items()
    }
