"""A table as it arrives, before its cells mean anything: from a grid of cells or from a frame."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from gridworth.study.arrays import Array
from gridworth.study.findings import Findings, quoted, refusal
from gridworth.study.schema import Table

MOST_ROWS = 5_000_000
MOST_COLUMNS = 500
HEADER_SEARCH_ROWS = 200


@dataclass
class RawTable:
    headers: list[str]
    columns: list[Array]
    rows: Array  # the spreadsheet's number of each row
    header_row: int = 1
    separator: str = ""  # of a CSV file


@dataclass(frozen=True)
class Unreadable:
    """Stands in a workbook's cell that holds no value, although it is not blank."""

    reason: str

    def __str__(self) -> str:
        return ""


@lru_cache(maxsize=1024)
def folded(name: str) -> str:
    """What is left of a name without case, spaces and punctuation. A percent sign changes the meaning, so it stays."""
    return re.sub(r"[^\w%]|_", "", name.casefold())


def header_score(cells: Iterable[object], table: Table) -> int:
    """How many of the table's columns a row names."""
    return len({folded(cell) for cell in cells if isinstance(cell, str)} & set(map(folded, table.names)))


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def column_letter(position: int) -> str:
    before, last = divmod(position, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def from_grid(columns: Sequence[Array], table: Table, findings: Findings, separator: str = "") -> RawTable:
    """Find the header in a sheet's cells, and leave out titles, comments and empty rows."""
    top = list(zip(*(column[:HEADER_SEARCH_ROWS] for column in columns), strict=True))
    header = _find_header(top, table, findings)
    headers = [str(cell).strip() for cell in top[header]]
    body = [column[header + 1 :] for column in columns]
    rows = np.arange(len(body[0])) + header + 2
    keep = _data_rows(body)
    if not keep.all():
        body, rows = [column[keep] for column in body], rows[keep]
    return RawTable(headers, body, rows, header + 1, separator)


def _find_header(top: list[tuple[Any, ...]], table: Table, findings: Findings) -> int:
    scores = [header_score(row, table) - _is_comment(row[0]) / 2 for row in top]
    if max(scores, default=0) <= 0:
        raise refusal(table.name, f"No row names the columns. Add a header row with {', '.join(_needed(table))}.")
    header = scores.index(max(scores))
    width = sum(not is_blank(cell) for cell in top[header])
    for position, row in enumerate(top[:header]):
        if not _is_comment(row[0]) and sum(not is_blank(cell) for cell in row) > max(1, width / 2):
            message = f"This row is above the header in row {header + 1}, so it is taken for a title and not read."
            findings.add(table.name, position + 1, None, message, "warning")
    return header


def _needed(table: Table) -> list[str]:
    return [column.name for column in table.columns if column.required] or table.names


def _is_comment(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip().startswith("#")


def _data_rows(columns: list[Array]) -> Array:
    """False for the rows that are empty, or hold nothing but a comment in their first cell."""
    empty = np.flatnonzero([type(cell) is str and cell.lstrip()[:1] in "#" for cell in columns[0].tolist()])
    for column in columns[1:]:
        empty = empty[np.array([is_blank(cell) for cell in column[empty]], bool)]
    keep = np.ones(len(columns[0]), bool)
    keep[empty] = False
    return keep


def from_frame(frame: object, name: str) -> RawTable:
    """Rows are numbered as they would be in a file, the first as 2."""
    if not isinstance(frame, pd.DataFrame):
        try:
            frame = pd.DataFrame(frame)
        except (ValueError, TypeError):
            raise refusal(name, f"A pandas DataFrame is needed, not {quoted(type(frame).__name__)}.") from None
    assert isinstance(frame, pd.DataFrame)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    headers, columns = [], []
    for header, series in frame.items():
        headers.append(str(header).strip())
        is_plain = isinstance(series.dtype, np.dtype) and series.dtype.kind in "fiubO"
        columns.append(series.to_numpy() if is_plain else series.to_numpy(object))
    return RawTable(headers, columns, np.arange(len(frame)) + 2)
