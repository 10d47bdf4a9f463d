"""From a raw table to typed columns, with every problem that a single table can show."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from gridworth.arrays import Array, factorize, filled, objects, read_only
from gridworth.tables.findings import Findings, Message, Severity, followed_by, quoted
from gridworth.tables.matching import Found, join_times, recognise, report_unused
from gridworth.tables.schema import NUMERIC, Column, Table
from gridworth.tables.units import currency_in, unit_of
from gridworth.tables.untyped import RawTable
from gridworth.tables.values.cells import as_text
from gridworth.tables.values.columns import blank_of, has_value, read_column
from gridworth.tables.values.dates import shown_order
from gridworth.tables.values.notation import Notation
from gridworth.tables.values.suspicious import ROUNDED_NUMBER, suspicious_cells

NOT_USED = "The cell is kept, but not used."


@dataclass
class ParsedTable:
    """The columns that were given, in their order and with their blanks. Those not in the schema are left raw."""

    schema: Table
    rows: Array
    values: dict[str, Array] = field(default_factory=dict)
    faulty: dict[str, Array] = field(default_factory=dict)  # by column, the cells that have been reported
    unreadable: bool = False
    kept: dict[str, Array] = field(default_factory=dict)  # by lenient column, the cells that could not be read
    money: dict[str, tuple[str, Fraction]] = field(default_factory=dict)  # by column, its stated currency and scale
    duplicates: Array | None = None  # the rows whose key stands in an earlier row
    origins: Array | None = None
    whole: "ParsedTable | None" = None  # of a lenient table with rows that are not used: all of it, as it was given

    def __len__(self) -> int:
        return len(self.rows)

    def as_given(self, name: str) -> Array:
        return self.values[name] if name in self.values else filled(len(self), *blank_of(self.schema[name]))

    def as_saved(self) -> dict[str, Array]:
        """The given columns with flags as words, and with the cells and rows that are kept but not used."""
        if self.whole is not None:
            return self.whole.as_saved()
        columns = dict(self.values)
        for column in self.schema.columns:
            if column.holds == "flag" and column.name in columns:
                columns[column.name] = objects(["no", "yes", ""])[
                    np.nan_to_num(columns[column.name], nan=2).astype(int)
                ]
        for name, kept in self.kept.items():
            is_kept = [not isinstance(cell, str) or cell != "" for cell in kept]  # a frame's cell can be anything
            columns[name] = np.where(is_kept, kept, columns[name].astype(object))
        return columns

    def report(
        self, findings: Findings, where: Array, name: str, message: Message, severity: Severity = "error"
    ) -> None:
        """Report the cells of a column at a mask or at positions, unless they have an error already."""
        positions = np.flatnonzero(where) if where.dtype == bool else where
        if name in self.faulty:
            positions = positions[~self.faulty[name][positions]]
        if not len(positions):
            return
        if (origins := self.origins) is not None:
            message = followed_by(message, lambda at: f"(In {origins[at]}.)" if origins[at] else "")
        findings.add_rows(self.schema.name, self.rows, positions, name, message, severity)
        if severity == "error":
            self.faulty.setdefault(name, np.zeros(len(self), bool))[positions] = True


def with_default(values: Array, column: Column, default: object) -> Array:
    """The resolved column: blanks take `default`, which may be one value or one for each row."""
    if default is not None:
        values = np.where(has_value(values), values, np.asarray(default, values.dtype))
    return values == 1 if column.holds == "flag" else values


def notation_of(raw: RawTable, table: Table) -> Notation:
    """What the numbers that the table holds as text show. A column that may be the user's own has no say."""
    if raw.decimal:
        return Notation(frozenset(raw.decimal), frozenset(".,") - {raw.decimal}, raw.separator)
    found = recognise(raw, table, Findings())
    return _shown_by([each for each in found.values() if not each.is_doubtful(table)], raw)


def _shown_by(found: Iterable[Found], raw: RawTable) -> Notation:
    texts: set[str] = set()
    for each in found:
        if each.cells.dtype == object and each.column and each.column.holds in (*NUMERIC, "any"):
            texts.update([cell for cell in each.cells.tolist() if type(cell) is str])
    return Notation.shown_by(texts, raw.separator)


def parse_table(
    raw: RawTable, table: Table, notation: Notation, findings: Findings, *, inherited: Iterable[str] = ()
) -> ParsedTable:
    """The columns named in `inherited` may be blank although they are required: another table can fill them."""
    parsed = ParsedTable(table, raw.rows, origins=raw.origins)
    found = recognise(raw, table, findings)
    join_times(found, raw, table, findings)
    if not raw.is_reported:
        report_unused(found, raw, table, findings)
    notation = replace(notation, date_order=raw.date_order or _date_order(found))
    doubtful = [each for each in found.values() if each.is_doubtful(table)]
    wider = notation
    if doubtful and (not notation.decimal or notation.is_borrowed) and (own := _shown_by(doubtful, raw)).decimal:
        wider = replace(own, date_order=notation.date_order)
    for name, each in found.items():
        if each.column:
            written = replace(wider if each.is_doubtful(table) else notation, scale=each.scale)
            if unit_of(each.column).above == ("money",):
                parsed.money[name] = currency_in(raw.units.get(each.position, each.heading)), each.scale
            _parse_column(parsed, each, each.column, written, findings)
        else:
            parsed.values[name] = read_only(each.cells.copy())
    if table.required and not len(parsed):
        findings.add(table.name, None, None, "The table has no rows. At least one is needed.")
    for column in table.columns if len(parsed) else ():
        if column.required and column.name not in inherited:
            _require(parsed, column, raw.header_row, findings)
    if table.key and all(name in parsed.values for name in table.key):
        _check_key(parsed, findings)
    return parsed


def _date_order(found: dict[str, Found]) -> str:
    """What the date columns show together, for a column that does not settle it alone."""
    dated = [each.cells for each in found.values() if each.column and each.column.holds == "date"]
    return shown_order(dated) if len(dated) > 1 else ""


def _parse_column(parsed: ParsedTable, found: Found, column: Column, notation: Notation, findings: Findings) -> None:
    values, faults = read_column(found.cells, column, notation)
    parsed.values[column.name] = read_only(values)
    for mask, message in faults:
        if found.is_doubtful(parsed.schema):
            parsed.report(findings, mask, column.name, followed_by(message, NOT_USED), "warning")
        else:
            parsed.report(findings, mask, column.name, message)
        if found.is_inferred and not parsed.schema.lenient:  # in another unit, its cells cannot stand in our column
            parsed.values[found.heading] = read_only(found.cells.copy())
        elif column.lenient:
            kept = parsed.kept.setdefault(column.name, filled(len(parsed), "", object))
            kept[mask] = found.cells[mask]
    for mask, message in suspicious_cells(found.cells, values, column, parsed.schema, notation):
        parsed.report(findings, mask, column.name, message, "warning")


def _require(parsed: ParsedTable, column: Column, header_row: int, findings: Findings) -> None:
    if column.name in parsed.values:
        blank = ~has_value(parsed.values[column.name])
        parsed.report(findings, blank, column.name, "The cell is blank, but a value is needed.")
    else:
        message = f"This column is missing. Add it: {column.meaning[0].lower()}{column.meaning[1:]}"
        if column.holds == "date":
            message += f" Or name your own heading, with --column {column.name}=HEADING."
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
        if ROUNDED_NUMBER.fullmatch(texts[0]):
            fix = "A spreadsheet has rounded the long numbers; format the column as text and export it again."
        return f"Duplicate {shown}: it is also in row {parsed.rows[first[group[at]]]}. {fix}"

    # The cells still hold names, so they are not marked as faulty.
    duplicates = np.flatnonzero(complete & (first[group] != np.arange(len(keys))))
    replace(parsed, faulty={}).report(findings, duplicates, key[0], message)
    parsed.duplicates = duplicates
