"""From a raw table to typed columns, with every problem that a single table can show."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from gridworth.arrays import Array, factorize, filled, objects, read_only
from gridworth.errors import did_you_mean
from gridworth.tables.findings import Findings, Message, Severity, quoted
from gridworth.tables.schema import NUMERIC, Column, Table
from gridworth.tables.untyped import RawTable, column_letter, folded, is_blank
from gridworth.tables.values.cells import as_text
from gridworth.tables.values.columns import blank_of, has_value, read_column
from gridworth.tables.values.notation import Notation

_ROUNDED_NUMBER = re.compile(r"\d[.,]\d+E\+\d+")


@dataclass
class ParsedTable:
    """The columns that were given, in their order and with their blanks. Those not in the schema are left raw."""

    schema: Table
    rows: Array
    values: dict[str, Array] = field(default_factory=dict)
    faulty: dict[str, Array] = field(default_factory=dict)  # by column, the cells that have been reported
    unreadable: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    def as_given(self, name: str) -> Array:
        return self.values[name] if name in self.values else filled(len(self), *blank_of(self.schema[name]))

    def report(
        self, findings: Findings, where: Array, name: str, message: Message, severity: Severity = "error"
    ) -> None:
        """Report the cells of a column at a mask or at positions, unless they have an error already."""
        positions = np.flatnonzero(where) if where.dtype == bool else where
        if name in self.faulty:
            positions = positions[~self.faulty[name][positions]]
        if not len(positions):
            return
        findings.add_rows(self.schema.name, self.rows, positions, name, message, severity)
        if severity == "error":
            self.faulty.setdefault(name, np.zeros(len(self), bool))[positions] = True


def with_default(values: Array, column: Column, default: object) -> Array:
    """The resolved column: blanks take `default`, which may be one value or one for each row."""
    if default is not None:
        values = np.where(has_value(values), values, np.asarray(default, values.dtype))
    return values == 1 if column.holds == "flag" else values


def notation_of(raw: RawTable, table: Table) -> Notation:
    """What the numbers that the table holds as text show."""
    numeric = {folded(column.name) for column in table.columns if column.holds in (*NUMERIC, "any")}
    texts: set[str] = set()
    for header, cells in zip(raw.headers, raw.columns, strict=True):
        if cells.dtype == object and folded(header) in numeric:
            texts.update([cell for cell in cells.tolist() if type(cell) is str])
    return Notation.shown_by(texts, raw.separator)


def parse_table(
    raw: RawTable, table: Table, notation: Notation, findings: Findings, *, inherited: Iterable[str] = ()
) -> ParsedTable:
    """The columns named in `inherited` may be blank although they are required: another table can fill them."""
    parsed = ParsedTable(table, raw.rows)
    for name, cells in _named_columns(raw, table, findings).items():
        if name in table.names:
            _parse_column(parsed, cells, table[name], notation, findings)
        else:
            parsed.values[name] = read_only(cells.copy())
    if table.required and not len(parsed):
        findings.add(table.name, None, None, "The table has no rows. At least one is needed.")
    for column in table.columns if len(parsed) else ():
        if column.required and column.name not in inherited:
            _require(parsed, column, raw.header_row, findings)
    if table.key and all(name in parsed.values for name in table.key):
        _check_key(parsed, findings)
    return parsed


def _parse_column(parsed: ParsedTable, cells: Array, column: Column, notation: Notation, findings: Findings) -> None:
    values, faults = read_column(cells, column, notation)
    parsed.values[column.name] = read_only(values)
    for mask, message in faults:
        parsed.report(findings, mask, column.name, message)
    if column.holds == "text" and notation.separator and "E+" in "".join(values.tolist()):
        parsed.report(
            findings,
            np.array([bool(_ROUNDED_NUMBER.fullmatch(name)) for name in values], bool),
            column.name,
            lambda at: f"{quoted(values[at])} looks like a long number that was rounded, so names may have merged.",
            "warning",
        )
    if column.holds in NUMERIC and notation.is_assumed:
        guessed = np.array([notation.is_guess(cell) for cell in cells], bool)
        parsed.report(findings, guessed, column.name, lambda at: guess_warning(cells[at], values[at]), "warning")


def guess_warning(cell: str, value: float) -> str:
    mark = "comma" if "," in cell else "point"
    return f"{quoted(cell)} is read as {value:g}. If its {mark} separates thousands, remove it."


def _named_columns(raw: RawTable, table: Table, findings: Findings) -> dict[str, Array]:
    known = {folded(name): name for name in table.names}
    present = {known.get(folded(header)) for header in raw.headers}
    absent = [name for name in table.names if name not in present]
    named: dict[str, Array] = {}
    for position, (header, cells) in enumerate(zip(raw.headers, raw.columns, strict=True)):
        name = known.get(folded(header), header)
        if name in named and name in table.names:
            findings.add(table.name, raw.header_row, name, "Two columns have this name. Remove or rename one.")
        elif name in table.names:
            named[name] = cells
        elif header:
            message = f"Unknown column, which is kept but not used.{did_you_mean(header[:50], absent)}"
            findings.add(table.name, raw.header_row, quoted(header)[1:-1], message, "warning")
            named[f"{name} ({column_letter(position)})" if name in named else name] = cells
        elif _report_nameless(raw, position, table, findings):
            named[f"column {column_letter(position)}"] = cells
    return named


def _report_nameless(raw: RawTable, position: int, table: Table, findings: Findings) -> bool:
    """Whether the column holds anything."""
    cells = raw.columns[position]
    used = np.flatnonzero([not is_blank(cell) for cell in cells.tolist()])
    if len(used) and raw.separator and not any(raw.headers[position:]):
        cause = "a comma, even a decimal one," if raw.separator == "," else "the separator"
        message = f"The row has more cells than the header. A cell that holds {cause} needs quotes around it."
        findings.add_rows(table.name, raw.rows, used, None, message, "error")
    elif len(used):
        message = f"Column {column_letter(position)} has no name, so it is kept but not used."
        findings.add(table.name, raw.header_row, None, message, "warning")
    return bool(len(used))


def _require(parsed: ParsedTable, column: Column, header_row: int, findings: Findings) -> None:
    if column.name in parsed.values:
        blank = ~has_value(parsed.values[column.name])
        parsed.report(findings, blank, column.name, "The cell is blank, but a value is needed.")
    else:
        message = f"This column is missing. Add it: {column.meaning[0].lower()}{column.meaning[1:]}"
        findings.add(parsed.schema.name, header_row, column.name, message)
        parsed.faulty[column.name] = np.ones(len(parsed), bool)


def _check_key(parsed: ParsedTable, findings: Findings) -> None:
    key = parsed.schema.key
    parts = [parsed.values[name].tolist() for name in key]
    keys = parts[0] if len(key) == 1 else list(zip(*parts, strict=True))
    if len(set(keys)) == len(keys):
        return
    codes, _ = factorize(objects(keys))
    _, first, group = np.unique(codes, return_index=True, return_inverse=True)
    complete = np.all([has_value(parsed.values[name]) for name in key], axis=0)

    def message(at: int) -> str:
        texts = [as_text(part[at]) for part in parts]
        shown = " with ".join(f"{name} {quoted(text)}" for name, text in zip(key, texts, strict=True))
        fix = "Rename or remove one."
        if _ROUNDED_NUMBER.fullmatch(texts[0]):
            fix = "A spreadsheet has rounded the long numbers; format the column as text and export it again."
        return f"Duplicate {shown}: it is also in row {parsed.rows[first[group[at]]]}. {fix}"

    # The cells still hold names, so they are not marked as faulty.
    duplicates = np.flatnonzero(complete & (first[group] != np.arange(len(keys))))
    findings.add_rows(parsed.schema.name, parsed.rows, duplicates, key[0], message, "error")
