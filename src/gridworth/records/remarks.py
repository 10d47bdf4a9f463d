"""Saying what is odd in a large table, with one line for each cause, and evening out its labels."""

import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from gridworth.arrays import Array, factorize, objects
from gridworth.tables.findings import quoted

_MOST_NAMED = 8


def about_rows(rows: Array, what: str) -> list[str]:
    """One line about these rows, by the numbers that a spreadsheet shows; none if there are no rows."""
    if not len(rows):
        return []
    return [f"Row{'s' * (len(rows) > 1)} {_some(map(str, rows[:_MOST_NAMED]), len(rows))}: {what}"]


def as_first_spelt(texts: Array) -> Array:
    """Labels that differ only in case, in the width of their letters and spaces, or by a last full stop, are one."""
    codes, names = factorize(texts)
    first: dict[str, str] = {}
    return np.asarray(objects([first.setdefault(_evened(name), name) for name in names])[codes])


def _evened(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split()).removesuffix(".") or label


def yes_and_no(yes: str, no: str) -> tuple[tuple[str, str], ...]:
    """A flag's synonyms, from two lists with commas."""
    return tuple((word, meaning) for meaning, words in (("yes", yes), ("no", no)) for word in words.split(", "))


def listed(names: Sequence[str] | Array) -> str:
    return _some(map(quoted, names[:_MOST_NAMED]), len(names))


def _some(first: Iterable[str], count: int) -> str:
    return ", ".join(first) + (f" and {count - _MOST_NAMED:,} more" if count > _MOST_NAMED else "")
