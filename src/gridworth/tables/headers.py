"""From the cells of a sheet or a CSV file to a raw table: finding the header, and leaving out what is not data."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridworth.arrays import Array, objects
from gridworth.tables.findings import Findings, quoted, refusal
from gridworth.tables.limits import HEADER_SEARCH_ROWS
from gridworth.tables.schema import Table
from gridworth.tables.untyped import RawTable, folded, is_blank

COMMENT = re.compile(r"\s*#+(\s|$)")
# An apostrophe keeps text from being taken for a formula or a comment, and is not part of it.
ESCAPED = re.compile(r"'+[=+\-@#]")
_TOTALS = ("total", "totals", "grandtotal", "sum")


@dataclass
class Grid:
    """Cells by column, from A1 on. A blank cell is ""."""

    columns: list[Array]
    separator: str = ""  # of a CSV file
    row_lengths: Array | None = None  # of a CSV file, before its rows were padded
    has_apostrophes: bool = True


def header_score(cells: Iterable[object], table: Table) -> int:
    """How many of the table's columns a row names."""
    return len({folded(cell) for cell in cells if isinstance(cell, str)} & set(map(folded, table.names)))


def from_grid(grid: Grid, table: Table, findings: Findings) -> RawTable:
    """Find the header, and leave out titles, comments, empty rows and a row of totals."""
    top = list(zip(*(column[:HEADER_SEARCH_ROWS] for column in grid.columns), strict=True))
    header = _find_header(top, table, findings)
    headers = [_unescaped(str(cell).strip()) for cell in top[header]]
    body = [column[header + 1 :] for column in grid.columns]
    raw = RawTable(headers, body, np.arange(len(body[0])) + header + 2, header + 1, grid.separator)
    _keep(raw, _data_rows(raw, table, findings))
    if _ends_in_totals(raw, table):
        findings.add(table.name, int(raw.rows[-1]), None, "This row is taken for totals and not read.", "warning")
        _keep(raw, raw.rows != raw.rows[-1])
    if grid.row_lengths is not None:
        _report_ragged(raw, grid.row_lengths, table, findings)
    if grid.has_apostrophes:
        raw.columns = [objects([_unescaped(cell) for cell in column.tolist()]) for column in raw.columns]
    return raw


def _unescaped(cell: Any) -> Any:
    return cell[1:] if type(cell) is str and cell[:1] == "'" and ESCAPED.match(cell) else cell


def _keep(raw: RawTable, keep: Array) -> None:
    if not keep.all():
        raw.columns, raw.rows = [column[keep] for column in raw.columns], raw.rows[keep]


def _find_header(top: list[tuple[Any, ...]], table: Table, findings: Findings) -> int:
    scores = [header_score(row, table) for row in top]
    uncommented = [0 if _starts_with_hash(row[0]) else score for row, score in zip(top, scores, strict=True)]
    # Some programs write the header as a comment; but an old header that was commented out must not win.
    if max(uncommented, default=0) >= min(2, max(scores, default=0)):
        scores = uncommented
    if not any(scores):
        needed = [column.name for column in table.columns if column.required] or table.names
        raise refusal(table.name, f"No row names the columns. Add a header row with {', '.join(needed)}.")
    header = scores.index(max(scores))
    width = _used(top[header])
    for position, row in enumerate(top[:header]):
        if not _starts_with_hash(row[0]) and _used(row) > max(1, width / 2):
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


def _ends_in_totals(raw: RawTable, table: Table) -> bool:
    """Whether the last row has the word for a total, numbers, and no other name."""
    label = raw.columns[0][-1] if len(raw.rows) > 1 else None
    if not isinstance(label, str) or folded(label) not in _TOTALS or label in raw.columns[0][:-1].tolist():
        return False
    texts = {folded(column.name) for column in table.columns if column.holds in ("text", "choice")}
    names = [cells[-1] for header, cells in zip(raw.headers, raw.columns, strict=True) if folded(header) in texts]
    return _used(names) <= 1 and _used([cells[-1] for cells in raw.columns]) > 1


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
