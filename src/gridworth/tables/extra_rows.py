"""Rows below the header that are not data: units, the header once more, and totals."""

import re

import numpy as np

from gridworth.arrays import Array, factorize
from gridworth.tables.findings import Findings
from gridworth.tables.headings import Headings, says_no_unit
from gridworth.tables.schema import NUMERIC, Table
from gridworth.tables.units import parse_unit
from gridworth.tables.untyped import RawTable, folded, is_blank

_WORDS = (
    "(?:grand|sub|del)?(?:totals?|sum|summa)|summe|zwischensumme|gesamt|gesamtsumme|insgesamt|totalt|totale|totaal"
    "|totalgeral|totalgénéral|soma|suma|somme|ialt|yhteensä|razem|celkem|итого|всего"
)
_TOTAL = re.compile(rf"(?:{_WORDS})(?:costs?|amount)?")
_WITH_TOTAL = re.compile(rf"\s*(?:{_WORDS})\b.*|.*\b(?:{_WORDS})\W*", re.IGNORECASE)
_TAKEN_FOR_TOTALS = "This row is taken for totals and not read."


def take_units_row(raw: RawTable, headings: Headings) -> None:
    """The row below the header holds units if it has one, or a dash, under numbers, and no name or number."""
    if not len(raw.rows):
        return
    units, has_unit = {}, False
    for position, (heading, cells) in enumerate(zip(raw.headers, raw.columns, strict=True)):
        cell, column = cells[0], headings.column(heading)
        if not isinstance(cell, str):
            return
        text = cell.strip()
        has_unit |= text in ("-", "–", "[-]") and column is not None and column.holds in NUMERIC
        # A heading that is merged down shows in this row too.
        if text == heading or (says_no_unit(text) and not text.isdigit()):
            continue
        is_numeric = column is not None and column.holds in NUMERIC
        if (column and not is_numeric and text[0] not in "([") or not re.search(r"[^\d\s.,:+-]", text):
            return
        has_unit |= is_numeric and parse_unit(text) is not None
        if is_numeric or not column:
            units[position] = text[1:-1] if text[0] + text[-1] in ("()", "[]") else text
    if has_unit:
        raw.units = units
        raw.keep_rows(raw.rows != raw.rows[0])


def drop_repeated_headers(raw: RawTable) -> None:
    """A header that is merged down two rows comes twice, and a printed list has it on every page."""
    named = [(heading, cells) for heading, cells in zip(raw.headers, raw.columns, strict=True) if heading]
    keep = np.ones(len(raw.rows), bool)
    if len(named) > 1:
        heading, first = named[0]
        for at in np.flatnonzero((first == heading) | (raw.rows == raw.header_row + 1)).tolist():
            same = [str(cells[at]).strip() == heading for heading, cells in named]
            keep[at] = not (any(same) and sum(same) == sum(not is_blank(cells[at]) for _, cells in named))
            keep[at] |= sum(same) == 1 and raw.rows[at] != raw.header_row + 1
    raw.keep_rows(keep)


def drop_totals(raw: RawTable, headings: Headings, findings: Findings) -> None:
    """A row of totals has the word, numbers and no other name. It is the last, or lacks a name that every row needs."""
    if len(raw.rows) < 2:
        return
    columns = [headings.column(heading) for heading in raw.headers]
    pairs = [(column, cells) for column, cells in zip(columns, raw.columns, strict=True) if column]
    names = [cells for column, cells in pairs if column.holds in ("text", "choice")]
    lacking = np.zeros(len(raw.rows), bool)
    for column, cells in pairs:
        if column.required and column.holds in ("text", "date"):
            lacking |= cells == ""
    is_total = np.zeros(len(raw.rows), bool)
    for at in np.flatnonzero(lacking).tolist():
        labels = [cells[at] for cells in raw.columns if isinstance(cells[at], str) and len(cells[at]) < 80]
        others = [cells[at] for cells in names if not is_blank(cells[at])]
        is_total[at] = len(others) <= 1 and any(
            _WITH_TOTAL.fullmatch(label) for label in others or labels if isinstance(label, str)
        )
    label = raw.columns[0][-1]
    if isinstance(label, str) and _TOTAL.fullmatch(folded(label)) and label not in raw.columns[0][:-1].tolist():
        is_total[-1] |= sum(not is_blank(cells[-1]) for cells in names) <= 1 and any(
            not is_blank(cells[-1]) for cells in raw.columns[1:]
        )
    _leave_out(raw, is_total, headings.table, findings)


def drop_labelled_totals(raw: RawTable, table: Table, findings: Findings) -> None:
    """Leave out the rows whose cell in the column `table.totals` says Total, or Total and its group's name."""
    headings = Headings(table)
    named = {
        column.name: cells for h, cells in zip(raw.headers, raw.columns, strict=True) if (column := headings.column(h))
    }
    if table.totals not in named:
        return
    groups = [folded(str(cell)) for cell in named.get(table.totals_within, [""] * len(raw.rows))]
    labels = [folded(str(cell)) for cell in named[table.totals]]
    is_total = np.array(
        [
            any(map(_TOTAL.fullmatch, (label, label.removesuffix(group), label.removeprefix(group))))
            for label, group in zip(labels, groups, strict=True)
        ],
        bool,
    )
    group, _ = factorize(np.array(groups, object))
    _leave_out(raw, is_total & np.isin(group, group[~is_total]), table, findings)


def _leave_out(raw: RawTable, is_total: Array, table: Table, findings: Findings) -> None:
    findings.add_rows(table.name, raw.rows, np.flatnonzero(is_total), None, _TAKEN_FOR_TOTALS, "warning")
    raw.keep_rows(~is_total)
