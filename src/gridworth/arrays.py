"""Small array operations that the package shares."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[Any]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


def objects(items: Collection[object]) -> Array:
    """A one-dimensional array of Python objects, whatever they are."""
    return np.fromiter(items, object, len(items))


def filled(size: int, value: object, dtype: Any) -> Array:
    # np.full would make a separate copy of a string for each cell.
    values = np.empty(size, dtype)
    values.fill(value)
    return values


def read_only(values: Array) -> Array:
    values.flags.writeable = False
    return values


def ratio(above: Array, below: Array) -> NDArray[np.float64]:
    """NaN where there is nothing to divide by."""
    return np.asarray(above / np.where(below > 0, below, np.nan))


def factorize(values: Array) -> tuple[Array, Array]:
    """A code for each value, and the distinct values in order of appearance."""
    codes, distinct = pd.factorize(values)
    return codes, distinct


def positions_in(names: Array, wanted: Array) -> Array:
    """Where each of `wanted` first stands in `names`, or -1."""
    if not len(names):
        return np.full(len(wanted), -1)
    codes, distinct = factorize(np.concatenate([names, wanted]))
    first = np.full(len(distinct), -1)
    known, where = np.unique(codes[: len(names)], return_index=True)
    first[known] = where
    positions: Array = first[codes[len(names) :]]
    return positions


def to_frame(columns: Mapping[str, Array], *, copy: bool) -> pd.DataFrame:
    """A frame in which text keeps the dtype object in every version of pandas."""
    index = pd.RangeIndex(len(next(iter(columns.values()), ())))
    arrays = {name: values.copy() if copy else values for name, values in columns.items()}
    texts = {name: pd.Series(a, index, object, copy=False) for name, a in arrays.items() if a.dtype == object}
    return pd.DataFrame(arrays | texts, index, copy=False)
