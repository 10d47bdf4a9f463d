"""Applying a mapping: a raw table with someone's own headings and codes becomes one with the schema's."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import Array, filled, objects
from gridworth.errors import InputError, did_you_mean
from gridworth.tables.findings import Findings, listed, quoted
from gridworth.tables.headings import Headings, bracketed, is_other_clock, says_no_unit, scale_for, splits
from gridworth.tables.mapping.file import TableMapping, mapping_error
from gridworth.tables.matching import joined_dates
from gridworth.tables.schema import NUMERIC, Column, Table
from gridworth.tables.typed import ParsedTable, notation_of, parse_table
from gridworth.tables.units import UnitError, parse_unit, unit_of
from gridworth.tables.untyped import RawTable, Unreadable, distinct_cells, folded
from gridworth.tables.values.cells import as_text


def apply_mapping(raw: RawTable, table: Table, mapping: TableMapping, findings: Findings) -> RawTable:
    """Columns that the mapping does not name stay as they are. Raises `InputError` if it does not fit the table."""
    _check_names(table, mapping)
    raw = replace(raw, is_mapped=True, decimal=mapping.decimal, date_order=mapping.date_order)
    used = _filter_rows(raw, table, mapping, findings) | {_position(raw, name, mapping) for name in mapping.ignore}
    ignored = {_position(raw, name, mapping) for name in mapping.ignore}
    headings = Headings(table)
    sources = {name: _positions(raw, table[name], named, mapping) for name, named in mapping.columns.items()}
    taken = ignored.union(*sources.values())
    own = {at: headings.column(heading) for at, heading in enumerate(raw.headers) if at not in taken}
    for name in (*mapping.units, *mapping.codes, *mapping.values):
        if name not in sources:
            found = [at for at, column in own.items() if column and column.name == name]
            sources[name] = sorted(found, key=lambda at: folded(raw.headers[at]) != folded(name))[:1]
        if not sources[name] and name not in mapping.values:
            raise mapping_error(f"{name} has a unit or codes, but no heading. Name one under columns.", mapping.table)
    mapped = replace(raw, headers=[], columns=[], units={})

    def add(heading: str, cells: Array, unit: str) -> None:
        mapped.units |= {len(mapped.headers): unit} if unit else {}
        mapped.headers.append(heading)
        mapped.columns.append(cells)

    for name, positions in sources.items():
        column = table[name]
        unit = _unit(raw, positions, column, mapping, findings)
        cells = _cells(raw, positions, column, table, findings)
        add(name, _filled(_decoded(cells, mapping.codes.get(name)), mapping.values.get(name), unit, column), unit)
    taken = taken.union(*sources.values())
    for at, heading in enumerate(raw.headers):
        if at not in taken and (at not in used or own[at]):
            is_displaced = folded(heading) in map(folded, sources)
            add(f"own {heading}" if is_displaced else heading, raw.columns[at], raw.units.get(at, ""))
    return mapped


def parse_mapped(raw: RawTable, table: Table, mapping: TableMapping, findings: Findings) -> ParsedTable:
    """Mapped and typed, as one part of a table: no column is required, and no row must be unique."""
    loose = replace(
        table,
        columns=tuple(replace(column, required=False, lenient=False) for column in table.columns),
        key=(),
        required=False,
        lenient=False,
        keeps_own_columns=False,
    )
    raw = apply_mapping(raw, loose, mapping, findings)
    return parse_table(raw, loose, notation_of(raw, loose), findings)


def _check_names(table: Table, mapping: TableMapping) -> None:
    for name in (*mapping.columns, *mapping.units, *mapping.codes, *mapping.values):
        if name not in table.names:
            hint = did_you_mean(name, table.names) or f" Choose from {listed(table.names)}."
            message = f"{table.name} has no column {quoted(name)}.{hint} Its name goes left of =, your heading right."
            raise mapping_error(message, mapping.table)


def _position(raw: RawTable, heading: str, mapping: TableMapping) -> int:
    for spelling in (str, str.casefold, folded):
        found = [at for at, other in enumerate(raw.headers) if other and spelling(other) == spelling(heading)]
        if len(found) > 1:
            raise mapping_error(f"Two columns have the heading {quoted(heading)}. Rename one.", mapping.table)
        if found:
            return found[0]
    headings = [other for other in raw.headers if other and other.isprintable()]
    hint = did_you_mean(heading, headings) or f" The headings are {listed([quoted(other) for other in headings])}."
    place = f" in {quoted(mapping.sheet or mapping.file)}" if mapping.sheet or mapping.file else ""
    raise mapping_error(f"There is no heading {quoted(heading)}{place}.{hint}", mapping.table)


def _positions(raw: RawTable, column: Column, headings: tuple[str, ...], mapping: TableMapping) -> list[int]:
    if len(headings) == 1 and "+" in headings[0] and headings[0] not in raw.headers:
        with suppress(InputError):
            return [_position(raw, headings[0], mapping)]
        headings = tuple(part.strip() for part in headings[0].split("+"))
    if len(headings) > {"date": 2, "text": len(headings)}.get(column.holds, 1):
        message = f"{column.name} has too many headings. Only names, and a date with its time, can be joined."
        raise mapping_error(message, mapping.table)
    return [_position(raw, heading, mapping) for heading in headings]


def _code(cell: Any) -> str:
    """A cell as codes are compared: the number 19 and the text 19 are the same."""
    return "" if pd.isna(cell) is True else as_text(cell).strip()


def _codes(cells: Array) -> tuple[Array, list[str]]:
    codes, distinct = distinct_cells(cells)
    return codes, [_code(cell) for cell in distinct]


def _filter_rows(raw: RawTable, table: Table, mapping: TableMapping, findings: Findings) -> set[int]:
    """Keep the rows that `where` and `where_not` let through. Returns the positions of the columns that they use."""
    keep, used = np.ones(len(raw.rows), bool), set()
    for conditions, wanted in ((mapping.where, True), (mapping.where_not, False)):
        for heading, allowed in conditions.items():
            used.add(at := _position(raw, heading, mapping))
            codes, texts = _codes(raw.columns[at])
            words = {word.casefold() for word in allowed}
            keep &= np.array([text.casefold() in words for text in texts], bool)[codes] == wanted
            absent = [word for word in allowed if word.casefold() not in map(str.casefold, texts)]
            if absent and wanted and texts:
                message = (
                    f"The mapping keeps the rows with {quoted(absent[0])}, but none has it. "
                    f"The column holds {listed([quoted(text) for text in texts[:11]], most=10)}."
                )
                findings.add(table.name, None, quoted(heading)[1:-1], message, "warning")
    raw.keep_rows(keep)
    return used


def _unit(raw: RawTable, positions: list[int], column: Column, mapping: TableMapping, findings: Findings) -> str:
    """The mapping's unit, or else that in the row of units, or else that in the heading."""
    if column.holds not in NUMERIC:
        return ""
    heading = raw.headers[positions[0]] if positions else ""
    unit = mapping.units.get(column.name) or (raw.units.get(positions[0], "") if positions else "")
    note = bracketed(heading)[1]
    if not unit and note and (parse_unit(note) or says_no_unit(note) or is_other_clock(note)):
        unit = note
    for _, ending in () if unit else splits(heading):
        if (parsed := parse_unit(ending)) and (parsed.above or parsed.below or "%" in ending):
            with suppress(UnitError):
                scale_for(ending, column)
                return ending
            # "Load A" and "Load year" name no unit, and nor does "Meters" for a count of customers.
            wanted = unit_of(column)
            if len(ending) > 1 and parsed.above != ("time",) and (wanted.above or wanted.below):
                unit = ending
                break
    if not unit and note:
        message = f"{quoted(note)} is not a known unit, so the numbers are not converted. State it under units."
        findings.add(mapping.table, None, quoted(heading)[1:-1], message, "warning")
    try:
        scale_for(unit, column)
    except UnitError as error:
        fix = "" if column.name in mapping.units else f" It is that of {quoted(heading)}; state another under units."
        raise mapping_error(f"{error}{fix}", mapping.table) from None
    return unit


def _cells(raw: RawTable, positions: list[int], column: Column, table: Table, findings: Findings) -> Array:
    parts = [raw.columns[at] for at in positions]
    if len(parts) < 2:
        return parts[0] if parts else filled(len(raw.rows), "", object)
    if column.holds == "date":
        return joined_dates(parts[0], parts[1], raw.rows, table.name, raw.headers[positions[1]], findings)
    return objects(["-".join(filter(None, map(_code, cells))) for cells in zip(*parts, strict=True)])


def _decoded(cells: Array, meanings: Any) -> Array:
    """A cell that no code names stays as it is, unless there is the code *, for all that are not blank."""
    if not meanings:
        return cells
    codes, texts = _codes(cells)
    loose = {code.casefold(): meaning for code, meaning in meanings.items()}
    found = objects(
        [meanings.get(text, loose.get(text.casefold(), loose.get("*") if text else None)) for text in texts]
    )
    is_coded = np.array([meaning is not None for meaning in found], bool)[codes]
    return np.where(is_coded & _are_readable(cells), found[codes], cells.astype(object))


def _filled(cells: Array, value: Any, unit: str, column: Column) -> Array:
    """A constant is in the column's own unit, whatever that of the other cells."""
    if value is None:
        return cells
    if isinstance(value, int | float) and column.holds in NUMERIC:
        value = value / float(scale_for(unit, column))
    codes, texts = _codes(cells)
    result = cells.astype(object)
    result[np.array([not text for text in texts], bool)[codes] & _are_readable(cells)] = value
    return result


def _are_readable(cells: Array) -> Array:
    return np.array([not isinstance(cell, Unreadable) for cell in cells.tolist()], bool)
