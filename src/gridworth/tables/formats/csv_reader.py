"""Reading a CSV file into a grid of text, whatever its encoding and separator."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any

import numpy as np

from gridworth.arrays import Array, filled
from gridworth.tables.findings import Findings, refusal
from gridworth.tables.formats.decoding import decode
from gridworth.tables.headings import Headings
from gridworth.tables.layout import Grid
from gridworth.tables.limits import HEADER_SEARCH_ROWS, MOST_COLUMNS, check_extent
from gridworth.tables.mapping.file import TableMapping
from gridworth.tables.schema import Table

_SEPARATORS = (",", ";", "\t", "|")
_SEPARATOR_HINT = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t]*(\r\n|\r|\n)', re.IGNORECASE)
_CODE_FENCE = re.compile(r"```\w*(\r?\n.*)```\s*", re.DOTALL)
_ROWS_AT_ONCE = 500  # so few that the garbage collector never has many lists to look through


def read_csv(data: bytes, table: Table, findings: Findings, mapping: TableMapping | None = None) -> Grid:
    text = decode(data, table.name, findings)
    separators: tuple[str, ...] = _SEPARATORS
    if fenced := _CODE_FENCE.fullmatch(text):  # copied from a page; the first line stays, for the row numbers
        text = fenced[1]
    if hint := _SEPARATOR_HINT.match(text):  # a spreadsheet does not show this line, so it has no row number
        text, separators = text[hint.end() :], (hint[1],)
    if not text or text.isspace():
        raise refusal(table.name, "The file is empty. Fill it in, or remove it if the table is not needed.")
    check_extent(table.name, max(text.count("\n"), text.count("\r")), 1)
    data = text.encode()
    headings = Headings(table, mapping)
    separator = max(separators, key=lambda separator: _best_header(data, separator, headings))
    blocks, lengths = _read_blocks(data, separator, table.name)
    width = max(block.shape[1] for block in blocks)
    columns = [np.concatenate([_column_of(block, position) for block in blocks]) for position in range(width)]
    return Grid(columns, separator, np.array(lengths), has_apostrophes="'" in text)


def _reader(data: bytes, separator: str, *, strict: bool) -> Any:
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _best_header(data: bytes, separator: str, headings: Headings) -> tuple[int, int]:
    """The most columns that a row names; where none does, the width that most rows reach decides."""
    best, widths = 0, [0]
    with suppress(csv.Error):
        for row in islice(_reader(data, separator, strict=False), HEADER_SEARCH_ROWS):
            best = max(best, headings.score(row[:MOST_COLUMNS]))
            widths.append(len(row))
    return best, 0 if best else sorted(widths)[len(widths) // 2]


def _rows(data: bytes, separator: str, table: str) -> Iterator[list[str]]:
    """Text after a closing quote is let pass as spreadsheets do, unless a stray quote may have joined rows."""
    done = 0
    try:
        for row in _reader(data, separator, strict=True):
            done += 1
            yield row
        return
    except csv.Error:
        lenient = _reader(data + b"\n\n", separator, strict=False)  # an open quote then always spans lines
    with suppress(csv.Error):
        line = 0
        for position, row in enumerate(lenient):
            if position >= done:
                if lenient.line_num > line + 1:
                    break
                done += 1
                yield row
            line = lenient.line_num
        else:
            return
    raise refusal(
        table,
        'A quote (") in this row is not closed where its cell ends, or the cell is far too long. '
        "Close the quote or remove it.",
        done + 1,
    )


def _read_blocks(data: bytes, separator: str, table: str) -> tuple[list[Array], list[int]]:
    """The cells in blocks of rows, and the number of cells that each row had."""
    rows = _rows(data, separator, table)
    blocks: list[Array] = []
    lengths: list[int] = []
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        sizes = list(map(len, chunk))
        lengths += sizes
        width = max(sizes)
        if width > MOST_COLUMNS and not any(any(row[MOST_COLUMNS:]) for row in chunk):
            width = MOST_COLUMNS
        check_extent(table, len(lengths), width)
        if min(sizes) != width or max(sizes) != width:
            chunk = [row[:width] + [""] * (width - len(row)) for row in chunk]
        blocks.append(np.fromiter(chain.from_iterable(chunk), object, len(chunk) * width).reshape(len(chunk), width))
    check_extent(table, len(lengths), max(block.shape[1] for block in blocks))
    return blocks, lengths


def _column_of(block: Array, position: int) -> Array:
    return block[:, position] if position < block.shape[1] else filled(len(block), "", object)
