"""Cells that can be read, but may not say what their author meant."""

import re
from collections.abc import Iterator
from datetime import date, time
from fractions import Fraction

import numpy as np

from gridworth.arrays import Array
from gridworth.tables.findings import quoted
from gridworth.tables.schema import NUMERIC, WHOLE, Column, Table
from gridworth.tables.values.cells import Fault, as_text
from gridworth.tables.values.date_forms import MONTHS
from gridworth.tables.values.flags import unsettled_twofold
from gridworth.tables.values.notation import Notation

ROUNDED_NUMBER = re.compile(r"\d[.,]\d+E\+\d+")
_MONTH = "|".join(month for month in MONTHS if len(month) == 3)
_SHOWN_AS_DATE = re.compile(rf"\d\d?[-.] ?(?:{_MONTH})|(?:{_MONTH})[-.]\d\d", re.IGNORECASE)
_MAY_BE_DATE = re.compile(r"[-.](?: ?[^\W\d]{3}|\d\d)$", re.MULTILINE)  # far quicker to search a column for


def suspicious_cells(cells: Array, values: Array, column: Column, table: Table, notation: Notation) -> Iterator[Fault]:
    if cells.dtype != object:
        return
    if column.holds == "text":
        yield from _changed_names(cells, values, notation, is_name=bool(table.key) or column.name == "component")
    elif column.holds == "date":
        yield from _swapped_dates(cells, values)
    elif column.holds == "flag" and column.synonyms:
        yield from unsettled_twofold(cells, values, column)
    elif column.holds in NUMERIC:
        yield from _doubtful_numbers(cells, values, column, notation)


def guess_warning(cell: str, value: float) -> str:
    mark = "comma" if "," in cell else "point"
    if cell.strip().replace(",", "").replace(".", "") == f"{value:.0f}":
        return f"{quoted(cell)} is read as {value:g}. If its {mark} is a decimal mark, write {cell.strip()}0."
    return f"{quoted(cell)} is read as {value:g}. If its {mark} separates thousands, remove it."


def _changed_names(cells: Array, names: Array, notation: Notation, *, is_name: bool) -> Iterator[Fault]:
    joined = "\n".join(names.tolist()) if notation.separator else ""
    if "E+" in joined:
        yield (
            np.array([bool(ROUNDED_NUMBER.fullmatch(name)) for name in names], bool),
            lambda at: f"{quoted(names[at])} looks like a long number that was rounded, so names may have merged.",
        )
    if not is_name:
        return
    if notation.separator:
        dated = [bool(_SHOWN_AS_DATE.fullmatch(name)) for name in names] if _MAY_BE_DATE.search(joined) else []
    else:
        is_typed = any(issubclass(kind, date | time) for kind in set(map(type, cells.tolist())))
        dated = [isinstance(cell, date | time) for cell in cells] if is_typed else []
    if dated:
        yield (
            np.array(dated, bool) & (names != ""),
            lambda at: (
                f"The name {quoted(names[at])} is a date or a time, which a spreadsheet makes of names such as 1-2. "
                "Format the column as text, and type the name again."
            ),
        )


def _doubtful_numbers(cells: Array, values: Array, column: Column, notation: Notation) -> Iterator[Fault]:
    if marks := notation.guessed_marks:
        whole, items = column.holds in WHOLE, cells.tolist()
        guessed = [type(c) is str and c.rstrip()[-4:-3] in marks and notation.is_guess(c, whole=whole) for c in items]
        yield np.array(guessed, bool) & ~np.isnan(values), lambda at: guess_warning(cells[at], values[at])
    # A workbook stores a cell that shows 95% as 0.95.
    if notation.scale == Fraction(1, 100) and not notation.separator and not (np.abs(values) > 0.01).any():
        yield (
            np.array([isinstance(cell, float) for cell in cells], bool) & (np.abs(values) > 0),
            lambda at: (
                f"The cell holds {as_text(cells[at])}, which is read as {as_text(cells[at])} %, as its unit says. "
                "If the cell is formatted as a percentage, remove % from the heading."
            ),
        )


def _swapped_dates(cells: Array, values: Array) -> Iterator[Fault]:
    """A spreadsheet that expects the other order turns days up to the 12th into wrong dates, and leaves the rest."""
    if not {str} < set(map(type, cells.tolist())):
        return
    is_typed = np.array([isinstance(cell, date) for cell in cells], bool) & ~np.isnat(values)
    is_text = np.array([type(cell) is str and cell[2:3] in "/.-" for cell in cells], bool) & ~np.isnat(values)
    day = (values.astype("datetime64[D]") - values.astype("datetime64[M]")).astype(int) + 1
    if is_typed.any() and is_text.any() and day[is_typed].max() <= 12 < day[is_text].min():
        yield (
            is_typed,
            lambda at: (
                f"{quoted(as_text(cells[at]))} may have its day and month swapped: the spreadsheet made dates only of "
                "the days up to the 12th, and left the others as text. Import the column again, as text."
            ),
        )
