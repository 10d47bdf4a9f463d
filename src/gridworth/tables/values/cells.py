"""What one cell means. Each reader takes a cell that is not blank, and raises `CellError` if it makes no sense."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import Array
from gridworth.errors import did_you_mean
from gridworth.tables.schema import INFINITY_WORDS, WHOLE, Column
from gridworth.tables.units import unit_of
from gridworth.tables.untyped import Unreadable, folded
from gridworth.tables.values.notation import CellError, Notation

Fault = tuple[Array, Callable[[int], str]]  # a mask of cells, and the message for one of them

_YES = ("yes", "y", "true", "t", "1", "1.0", "1,0", "x", "✓", "✔", "ja", "oui", "wahr", "sant", "sann", "vrai")
_NO = ("no", "n", "false", "f", "0", "0.0", "0,0", "nej", "nei", "nein", "non", "falsch", "falskt", "usann", "faux")
FLAGS = dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0)
_INFINITE = ("never", "no limit", "no_limit", "unlimited", "inf", "infinity", "∞")
_ERROR_VALUES = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!")
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_YEAR_FIRST = re.compile(r"(\d{4})[/.-](\d{1,2})[/.-](\d{1,2})(?:[ T](.+))?")
_YEAR_LAST = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4})(?:[ T](.+))?")
_DURATION = re.compile(r"(?:(\d{1,4}) ?d(?:ays?)?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_MAY_BE_FRACTION = re.compile("rate|probability|share")
_CURRENCY = re.compile("[$€£¥]")
_MOST_DIGITS = 1e15  # a spreadsheet keeps 15 digits of a number
LARGEST = 1e15  # beyond it, products of a few values could overflow


def tidy(cell: Any) -> Any:
    """The cell without the spaces around it; None if it is blank."""
    if isinstance(cell, str):
        text = unicodedata.normalize("NFC", cell.strip().strip(_INVISIBLE).strip())
        if text in _ERROR_VALUES:
            raise CellError("is a spreadsheet's error value. Correct the formula that gave it.")
        return text or None
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    return None if pd.isna(cell) is True else cell


def as_text(cell: Any) -> str:
    """A spreadsheet turns the name 7 into the number 7.0; this turns it back."""
    if isinstance(cell, bool | np.bool_):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float | np.floating):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell)


def read_text(cell: Any, column: Column, notation: Notation) -> str:
    if isinstance(cell, float) and abs(cell) >= _MOST_DIGITS:
        raise CellError("has been rounded as a number, so names may have merged. Format the column as text.")
    text = as_text(cell).replace("\r\n", "\n").replace("\r", "\n").replace("\u00a0", " ")
    if CONTROL.search(text):
        raise CellError("holds a control character. Type it again.")
    return text


def read_choice(cell: Any, column: Column, notation: Notation) -> str:
    text = as_text(cell)
    for choice in column.choices:
        if folded(choice) == folded(text):
            return choice
    for word, choice in column.synonyms:
        if folded(text) in (folded(word), f"{folded(word)}s"):
            return choice
    hint = did_you_mean(text[:50], column.choices)
    raise CellError(f"is not a known {column.name}.{hint} Choose from {', '.join(column.choices)}.")


def read_flag(cell: Any, column: Column, notation: Notation) -> float:
    word = as_text(cell).casefold()
    if word not in FLAGS:
        word = next((meaning for own, meaning in column.synonyms if own.casefold() == word.replace("_", " ")), word)
    if word not in FLAGS:
        raise CellError("is neither yes nor no. Write one of the two.")
    return FLAGS[word]


def read_number(cell: Any, column: Column, notation: Notation) -> float:
    if isinstance(cell, str):
        if cell.casefold() in _INFINITE:
            return math.inf
        if column.holds == "year" and (dated := _YEAR_FIRST.fullmatch(cell) or _YEAR_LAST.fullmatch(cell)):
            return float(dated[1 if dated.re is _YEAR_FIRST else 4])
        if column.holds in INFINITY_WORDS and not any(map(str.isdigit, cell)):
            raise CellError(f"is not a number. Write one, or '{INFINITY_WORDS[column.holds]}'.")
        if cell.count("/") == 1 and _MAY_BE_FRACTION.search(column.name):
            return _read_fraction(cell, notation)
        if ":" in cell and _DURATION.fullmatch(cell):
            return _read_duration(cell, column, notation)
        if _CURRENCY.search(cell) and unit_of(column).above != ("money",):
            raise CellError("is money, and this column is not. Check that each value is in its column.")
        return notation.number(cell, whole=column.holds in WHOLE)
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        try:
            return float(notation.scaled(float(cell)))
        except OverflowError:
            raise CellError("is too large.") from None
    if isinstance(cell, date) and column.holds == "year":
        return cell.year
    if isinstance(cell, date | time | timedelta):
        return _read_duration(cell, column, notation)
    raise CellError("is not a number.")


def _read_fraction(cell: str, notation: Notation) -> float:
    """Such as 1/150, once in 150 years."""
    above, below = (part.strip() for part in cell.split("/"))
    if (divisor := replace(notation, scale=Fraction(1)).number(below)) == 0:
        raise CellError("divides by zero.")
    return notation.number(above) / divisor


def _read_duration(cell: Any, column: Column, notation: Notation) -> float:
    """A cell that is written as a time, in the column's unit."""
    unit = unit_of(column)
    if (unit.above, unit.below) != (("time",), ()) or unit.size > 1:
        raise CellError("is a date or a time, not a number. Format the cell as a number and type it again.")
    if isinstance(cell, str):
        days, hours, minutes, seconds = _DURATION.findall(cell)[0]
        if not seconds and unit.size * notation.scale < 1:
            raise CellError(f"may be hours and minutes, or minutes and seconds. Write {cell}:00 or 0:{cell}.")
        parts = (days, seconds.replace(",", "."), 0, 0, minutes, hours)
        cell = timedelta(*(float(part or 0) for part in parts))
    elif isinstance(cell, time):
        cell = datetime.combine(date.min, cell, None) - datetime.min
    elif isinstance(cell, date):
        # A spreadsheet shows a time of a day or more as a date in January 1900.
        cell = pd.Timestamp(cell).tz_localize(None) - pd.Timestamp(1899, 12, 31)
        if not 0 <= cell.days < 60:
            raise CellError("is a date, not a duration. Format the cell as a number and type it again.")
    return float(cell.total_seconds() / float(3600 * unit.size))
