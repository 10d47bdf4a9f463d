"""Reading a whole column at once. Clean columns take a fast way; in others each distinct cell is read once."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from types import NoneType
from typing import Any

import numpy as np

from gridworth.arrays import Array, objects
from gridworth.tables.findings import quoted
from gridworth.tables.schema import INFINITY_WORDS, NUMERIC, WHOLE, Column
from gridworth.tables.untyped import Unreadable
from gridworth.tables.values import cells
from gridworth.tables.values.cells import Fault
from gridworth.tables.values.dates import read_dates
from gridworth.tables.values.flags import settle_twofold
from gridworth.tables.values.notation import CellError, Notation

_READERS: dict[str, Callable[[Any, Column, Notation], Any]] = {
    "text": cells.read_text,
    "choice": cells.read_choice,
    "flag": cells.read_flag,
    "any": lambda cell, column, notation: cell,
} | dict.fromkeys(NUMERIC, cells.read_number)
_NOT_PLAIN_NUMBER = re.compile(r"[^0-9.eE+\-]")


def blank_of(column: Column) -> tuple[Any, Any]:
    """What stands for a blank cell, and the dtype of the column. Flags are 1, 0 or NaN until they are resolved."""
    if column.holds in ("text", "choice", "any"):
        return "", object
    return (np.datetime64("NaT", "s"), "datetime64[s]") if column.holds == "date" else (math.nan, float)


def has_value(values: Array) -> Array:
    mask: Array = values != "" if values.dtype == object else ~np.isnan(values)
    return mask


def read_column(raw: Array, column: Column, notation: Notation) -> tuple[Array, list[Fault]]:
    """The values, in a new array in which faulty cells are blank, and the faults."""
    if column.holds == "date":
        return read_dates(raw, notation.date_order)
    faults: list[Fault] = []
    values = _read_clean(raw, column, notation)
    if values is None:
        values = _read_distinct(raw, column, notation, faults)
    if column.holds == "flag" and column.synonyms and raw.dtype == object:
        faults += settle_twofold(raw, values, column)
    if column.holds in NUMERIC:
        for mask, reason in _range_faults(values, column):
            if mask.any():
                faults.append((mask, _explain(raw, reason)))
                values[mask] = math.nan
    return values, faults


def _explain(raw: Array, reason: str) -> Callable[[int], str]:
    return lambda at: f"{quoted(cells.as_text(raw[at]))} {reason}"


def _read_clean(raw: Array, column: Column, notation: Notation) -> Array | None:
    if raw.dtype.kind in "fiu" and column.holds in NUMERIC:
        return np.asarray(notation.scaled(raw.astype(float)))
    if raw.dtype.kind == "b" and column.holds == "flag":
        return raw.astype(float)
    if raw.dtype.kind in "iu" and column.holds == "text":
        return objects(list(map(str, raw.tolist())))
    if raw.dtype != object:
        return None
    if column.holds == "text":
        return _clean_text(raw)
    if column.holds == "choice":
        return raw.copy() if _all_among(raw, {"", *column.choices}) else None
    values = _clean_numbers(raw) if column.holds in NUMERIC and notation.point_is_decimal else None
    return None if values is None else np.asarray(notation.scaled(values))


def _all_among(raw: Array, allowed: set[str]) -> bool:
    try:
        return allowed.issuperset(raw.tolist())
    except TypeError:
        return False


def _clean_text(raw: Array) -> Array | None:
    try:
        joined = f"|{'|'.join(raw.tolist())}|"
    except TypeError:
        return None
    untidy = "| " in joined or " |" in joined or "|#" in joined or not joined.isprintable()
    return None if untidy or not unicodedata.is_normalized("NFC", joined) else raw.copy()


def _clean_numbers(raw: Array) -> Array | None:
    try:
        if _NOT_PLAIN_NUMBER.search("".join(raw.tolist())):
            return None
        values, given = np.full(len(raw), math.nan), raw != ""
        values[given] = raw[given].astype(float)
    except (TypeError, ValueError):
        return None
    return values


def _read_distinct(raw: Array, column: Column, notation: Notation, faults: list[Fault]) -> Array:
    blank, dtype = blank_of(column)
    reader = _READERS[column.holds]

    def read(cell: Any) -> Any:
        try:
            cell = cells.tidy(cell)
            return blank if cell is None else reader(cell, column, notation)
        except CellError:
            return None

    items = raw.tolist()
    if set(map(type, items)) <= {str, float, NoneType}:  # other types can be unhashable, or equal as True and 1 are
        known = {cell: read(cell) for cell in set(items)}
        values = list(map(known.__getitem__, items))
    else:
        values = list(map(read, items))
    faulty = np.array([value is None for value in values], bool)
    if faulty.any():
        faults.append((faulty, lambda at: _why_unreadable(raw[at], column, notation)))
        values = [blank if value is None else value for value in values]
    return objects(values) if dtype is object else np.array(values, dtype)


def _why_unreadable(cell: Any, column: Column, notation: Notation) -> str:
    try:
        _READERS[column.holds](cells.tidy(cell), column, notation)
    except CellError as error:
        return str(error) if isinstance(cell, Unreadable) else f"{quoted(cells.as_text(cell))} {error}"
    raise AssertionError("the cell was read the second time")


def _range_faults(values: Array, column: Column) -> Iterator[tuple[Array, str]]:
    too_large = np.abs(values) > cells.LARGEST
    if column.holds in INFINITY_WORDS:
        too_large &= values != math.inf
    yield too_large, f"is too large. A finite number of at most {cells.LARGEST:g} is needed."
    if column.minimum is not None:
        least = "is negative" if column.minimum == 0 else "is too small"
        yield values < column.minimum, f"{least}. It must be at least {column.minimum:g}."
    if column.above is not None:
        yield values <= column.above, f"is too small. It must be above {column.above:g}."
    if column.maximum is not None:
        hint = " For a percentage, add the % sign." if column.maximum == 1 else ""
        yield values > column.maximum, f"is too large. It must be at most {column.maximum:g}.{hint}"
    if column.holds in WHOLE:
        yield np.floor(values) < values, "is not a whole number."
