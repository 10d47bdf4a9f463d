"""From the cells of a sheet or a CSV file to a raw table: finding the header, and leaving out what is not data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridworth.arrays import Array, objects
from gridworth.tables.extra_rows import drop_repeated_headers, drop_totals, take_units_row
from gridworth.tables.findings import Findings, quoted, refusal
from gridworth.tables.headings import Headings
from gridworth.tables.limits import HEADER_SEARCH_ROWS
from gridworth.tables.mapping.file import TableMapping
from gridworth.tables.schema import Table
from gridworth.tables.untyped import RawTable, is_blank
from gridworth.tables.values.cells import as_text

COMMENT = re.compile(r"\s*#+(\s|$)")
# An apostrophe keeps text from being taken for a formula or a comment, and is not part of it.
ESCAPED = re.compile(r"'+[=+\-@#]")
_OR_MAP = ", or name your own headings in a mapping."


@dataclass
class Grid:
    """Cells by column, from A1 on. A blank cell is ""."""

    columns: list[Array]
    separator: str = ""  # of a CSV file
    row_lengths: Array | None = None  # of a CSV file, before its rows were padded
    has_apostrophes: bool = True


def from_grid(grid: Grid, table: Table, findings: Findings, mapping: TableMapping | None = None) -> RawTable:
    """Find the header and a row of units, and leave out titles, comments, empty rows and totals."""
    headings = Headings(table, mapping)
    stated = mapping.header_row if mapping else None
    top = list(zip(*(column[: max(HEADER_SEARCH_ROWS, stated or 0)] for column in grid.columns), strict=True))
    if stated and (stated > len(top) or not _used(top[stated - 1])):
        raise refusal(table.name, f"The mapping has header_row = {stated}, but that row is empty.")
    header = stated - 1 if stated else _find_header(top, headings, findings)
    headers = [_unescaped(as_text(cell).strip()) for cell in top[header]]
    body = [column[header + 1 :] for column in grid.columns]
    raw = RawTable(headers, body, np.arange(len(body[0])) + header + 2, header + 1, grid.separator)
    raw.keep_rows(_data_rows(raw, table, findings))
    take_units_row(raw, headings)
    drop_repeated_headers(raw)
    drop_totals(raw, headings, findings)
    if grid.row_lengths is not None:
        _report_ragged(raw, grid.row_lengths, table, findings)
    if grid.has_apostrophes:
        raw.columns = [objects([_unescaped(cell) for cell in column.tolist()]) for column in raw.columns]
    return raw


def _unescaped(cell: Any) -> Any:
    return cell[1:] if type(cell) is str and cell[:1] == "'" and ESCAPED.match(cell) else cell


def _find_header(top: list[tuple[Any, ...]], headings: Headings, findings: Findings) -> int:
    """The row that names most columns. A name scores 2."""
    table, scores = headings.table, [headings.score(row) for row in top]
    uncommented = [0 if _starts_with_hash(row[0]) else score for row, score in zip(top, scores, strict=True)]
    # Some programs write the header as a comment; but an old header that was commented out must not win.
    if max(uncommented, default=0) >= min(4, max(scores, default=0)):
        scores = uncommented
    if not any(scores):
        widths = [_used(row) for row in top]
        # The widest row is then the header: a mapping's messages name its headings, and a lenient table is kept.
        if any(widths) and (headings.mapping or table.lenient):
            return widths.index(max(widths))
        needed = [column.name for column in table.columns if column.required] or table.names
        raise refusal(table.name, f"No row names the columns. Add a header row with {', '.join(needed)}{_OR_MAP}")
    header = scores.index(max(scores))
    width = _used(top[header])
    for position, row in enumerate(top[:header]):
        is_upper_header = position + 1 == header and any(a == b != "" for a, b in zip(row, top[header], strict=True))
        if not _starts_with_hash(row[0]) and not is_upper_header and _used(row) > max(1, width / 2):
            message = f"This row is above the header in row {header + 1}, so it is taken for a title and not read."
            findings.add(table.name, position + 1, None, message, "warning")
    return header


def _used(cells: Sequence[object]) -> int:
    return sum(not is_blank(cell) for cell in cells)


def _starts_with_hash(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip().startswith("#")


def _data_rows(raw: RawTable, table: Table, findings: Findings) -> Array:
    """False for empty rows and comments. A name may start with #, so a row that could be either gets a warning."""
    first = raw.columns[0]
    doubtful = np.flatnonzero([type(cell) is str and cell.lstrip()[:1] in "#" for cell in first.tolist()])
    others = np.zeros(len(doubtful), int)
    for column in raw.columns[1:]:
        others += np.array([not is_blank(cell) for cell in column[doubtful].tolist()], bool)
    is_comment = np.array([bool(COMMENT.match(cell)) for cell in first[doubtful]], bool)
    has_hash = np.array([not is_blank(cell) for cell in first[doubtful]], bool)
    keep = np.ones(len(first), bool)
    keep[doubtful[is_comment | (others == 0)]] = False

    skipped = doubtful[is_comment & (others + 1 > max(1, _used(raw.headers) / 2))]
    message = "This row starts with '# ', so it is taken for a comment and not read."
    findings.add_rows(table.name, raw.rows, skipped, None, message, "warning")
    named = doubtful[has_hash & keep[doubtful]]
    if len(named) < keep.sum():
        findings.add_rows(
            table.name,
            raw.rows,
            named,
            None,
            lambda at: f"{quoted(first[at])} is read as data. To make the row a comment, put a space after the #.",
            "warning",
        )
    return keep


def _report_ragged(raw: RawTable, row_lengths: Array, table: Table, findings: Findings) -> None:
    """A lost or an extra separator moves the cells after it into other columns, where they may well make sense."""
    lengths, written = row_lengths[raw.rows - 1], row_lengths[raw.header_row - 1]
    named = max(position for position, header in enumerate(raw.headers) if header) + 1
    ragged = np.flatnonzero((lengths < named) | (lengths > written))
    for column in raw.columns[named:]:  # a value past the header is an error, which is reported with the columns
        ragged = ragged[np.array([is_blank(cell) for cell in column[ragged]], bool)]

    def message(at: int) -> str:
        return (
            f"The header has {named} cells and this row has {lengths[at]}. "
            "Check that each value is in its column, and give the row one cell for each."
        )

    findings.add_rows(table.name, raw.rows, ragged, None, message, "warning")
