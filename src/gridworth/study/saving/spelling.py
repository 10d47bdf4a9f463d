"""A study's cells as they are written to a file, so that reading it gives the same study."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridworth.study.schema import TABLES
from gridworth.tables.layout import ESCAPED
from gridworth.tables.schema import INFINITY_WORDS, Table
from gridworth.tables.values.cells import CONTROL, as_text

Cell = str | float  # "" where blank

_FORMULA = re.compile(r"[=@]|[+-](?![0-9.]+$)")


@dataclass(frozen=True)
class Page:
    """One table, ready to be written as a file or a sheet."""

    table: Table
    headers: list[str]
    columns: list[list[Cell]]

    def __len__(self) -> int:
        return len(self.columns[0])


def spell(name: str, frame: pd.DataFrame, *, guard_formulas: bool) -> Page:
    """`guard_formulas` is for CSV, which cannot mark a cell as text."""
    table = TABLES[name]
    columns = []
    for position, (header, series) in enumerate(frame.items()):
        infinity = INFINITY_WORDS.get(table[header].holds, "inf") if header in table.names else "inf"
        cells = [_cell(value, infinity) for value in series.tolist()]
        columns.append([_guarded(cell, guard_formulas, position == 0) if type(cell) is str else cell for cell in cells])
    return Page(table, [_guarded(_printable(header), guard_formulas, False) for header in frame.columns], columns)


def _cell(value: Any, infinity: str) -> Cell:
    if type(value) is str:
        return _printable(value)
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else "" if math.isnan(value) else infinity if value > 0 else "-inf"
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and abs(int(value)) < 10**15:
        return float(value)
    return "" if pd.isna(value) is True else _printable(as_text(value))


def _printable(text: str) -> str:
    """Only columns that are not in the schema can hold control characters, which no file format keeps."""
    return text if text.isprintable() else CONTROL.sub(" ", text).replace("\r\n", "\n").replace("\r", "\n")


def _guarded(text: str, formulas: bool, starts_row: bool) -> str:
    if text[:1].isalnum():
        return text
    text = text.lstrip()
    needs_guard = ESCAPED.match(text) or (formulas and _FORMULA.match(text)) or (starts_row and text.startswith("#"))
    return f"'{text}" if needs_guard else text
