"""A table as it arrives, before its cells mean anything."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import Array
from gridworth.tables.findings import quoted, refusal


@dataclass
class RawTable:
    headers: list[str]
    columns: list[Array]
    rows: Array  # the spreadsheet's number of each row
    header_row: int = 1
    separator: str = ""  # of a CSV file
    units: dict[int, str] = field(default_factory=dict)  # by position, from a row of units or a mapping
    sheet: str = ""  # of a workbook
    is_mapped: bool = False
    is_reported: bool = False  # its unknown columns have been warned of
    decimal: str = ""  # the decimal mark and the order of dates, where a mapping states them
    date_order: str = ""
    origins: Array | None = None  # the sheet or file of each row, where a mapping took rows from elsewhere

    def keep_rows(self, keep: Array) -> None:
        if not keep.all():
            self.columns, self.rows = [column[keep] for column in self.columns], self.rows[keep]
            self.origins = None if self.origins is None else self.origins[keep]


@dataclass(frozen=True)
class Unreadable:
    """Stands in a workbook's cell that holds no value, although it is not blank."""

    reason: str

    def __str__(self) -> str:
        return ""


@lru_cache(maxsize=8192)
def folded(name: str) -> str:
    """What is left of a name without case, spaces and punctuation. A percent sign changes the meaning, so it stays."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFC", name).casefold())


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def distinct_cells(cells: Array) -> tuple[Array, list[Any]]:
    """A code for each cell, and the distinct cells; blanks are among them. A frame's cell may even be a list."""
    try:
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    except TypeError:
        return np.arange(len(cells)), list(cells)
    return codes, list(distinct)


def column_letter(position: int) -> str:
    before, last = divmod(position, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def from_frame(frame: Any, name: str) -> RawTable:
    """Rows are numbered as they would be in a file, the first as 2."""
    if not isinstance(frame, pd.DataFrame):
        try:
            frame = pd.DataFrame(frame)
        except (ValueError, TypeError):
            raise refusal(name, f"A pandas DataFrame is needed, not {quoted(type(frame).__name__)}.") from None
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    headers, columns = [], []
    for header, series in frame.items():
        headers.append(str(header).strip())
        is_plain = isinstance(series.dtype, np.dtype) and series.dtype.kind in "fiubO"
        columns.append(series.to_numpy() if is_plain else series.to_numpy(object))
    return RawTable(headers, columns, np.arange(len(frame)) + 2)
