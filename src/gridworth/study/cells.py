"""A study's cells as they were typed, which can be shown and mended while they are still no study."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import filled, to_frame
from gridworth.errors import GridworthError, InputError, Problem, did_you_mean
from gridworth.study.loading import locations
from gridworth.study.loading.mapped import read_mapped
from gridworth.study.loading.reading import _read_folder, _read_workbook
from gridworth.study.schema import TABLES
from gridworth.study.study import Study, all_warnings, from_raw
from gridworth.tables import paths
from gridworth.tables.findings import Findings
from gridworth.tables.mapping.file import MappingSource, read_mapping
from gridworth.tables.matching import recognise
from gridworth.tables.untyped import RawTable
from gridworth.tables.values.cells import as_text


@dataclass(frozen=True, eq=False)
class Cells:
    """Every table's cells, unchangeable. Rows have a spreadsheet's numbers, as in a `Problem`; columns count from 0.

    What is typed into a cell is read as the rest of its column is: in its unit, and with its file's decimal mark.
    """

    name: str
    path: Path | None
    _tables: dict[str, RawTable | None]
    _problems: tuple[Problem, ...]  # those of the files, found before any cell had a meaning

    @property
    def sizes(self) -> dict[str, int]:
        """The rows of every table that a study may have."""
        return {name: len(self._table(name).rows) for name in TABLES}

    def row_numbers(self, table: str) -> list[int]:
        return list(self._table(table).rows.tolist())

    def next_row(self, table: str) -> int:
        """The number of a row that is added."""
        raw = self._table(table)
        return int(raw.rows.max(initial=raw.header_row)) + 1

    def texts(self, table: str, start: int = 0, stop: int | None = None) -> pd.DataFrame:
        """The cells as text, for a range of positions, labelled by row number and column position."""
        raw = self._table(table)
        columns = {at: [_shown(cell) for cell in cells[start:stop].tolist()] for at, cells in enumerate(raw.columns)}
        return pd.DataFrame(columns, raw.rows[start:stop], dtype=object)

    def columns(self, table: str) -> pd.DataFrame:
        """Each column's `heading` and the `unit` below it, the `name` by which problems call it, and its `meaning`."""
        raw = self._table(table)
        found = {each.position: each.column for each in recognise(raw, TABLES[table], Findings()).values()}
        known = [found.get(position) for position in range(len(raw.headers))]
        columns = {
            "heading": raw.headers,
            "unit": [raw.units.get(position, "") for position in range(len(known))],
            "name": [column.name if column else heading for column, heading in zip(known, raw.headers, strict=True)],
            "meaning": [column.meaning if column else "" for column in known],
        }
        return to_frame({name: np.array(values, object) for name, values in columns.items()}, copy=False)

    def absent_columns(self, table: str) -> dict[str, str]:
        """The columns that the table could also have, with their meanings."""
        present = set(self.columns(table)["name"])
        return {column.name: column.meaning for column in TABLES[table].columns if column.name not in present}

    def with_cell(self, table: str, row: int, column: int, text: str) -> "Cells":
        """A row past the last is added."""
        raw = self._table(table)
        if not 0 <= column < len(raw.headers):
            raise GridworthError(f"The table {table} has no column at position {column}.")
        columns, rows, origins = list(raw.columns), raw.rows, raw.origins
        if row >= self.next_row(table):
            columns = [np.append(cells.astype(object), filled(1, "", object)) for cells in columns]
            rows, origins = np.append(rows, row), None if origins is None else np.append(origins, filled(1, "", object))
        elif row not in rows:
            raise GridworthError(f"The table {table} has no row {row}.")
        columns[column] = columns[column].astype(object)
        columns[column][np.flatnonzero(rows == row)[0]] = text
        return self._with(table, replace(raw, columns=columns, rows=rows, origins=origins), row)

    def with_heading(self, table: str, column: int, heading: str) -> "Cells":
        """The column after the last is added."""
        raw = self._table(table)
        if not 0 <= column <= len(raw.headers):
            raise GridworthError(f"The table {table} has no column at position {column}.")
        headers = [*raw.headers[:column], heading.strip(), *raw.headers[column + 1 :]]
        columns = [*raw.columns, filled(len(raw.rows), "", object)][: len(headers)]
        return self._with(table, replace(raw, headers=headers, columns=columns), raw.header_row)

    def without_row(self, table: str, row: int) -> "Cells":
        """The other rows keep their numbers."""
        raw = replace(self._table(table))
        if row not in raw.rows:
            raise GridworthError(f"The table {table} has no row {row}.")
        raw.keep_rows(raw.rows != row)
        return self._with(table, raw, row)

    def check(self) -> tuple[Study | None, tuple[Problem, ...]]:
        """The study, or None if there are errors; and every problem, errors first."""
        findings = Findings()
        findings.problems += self._problems
        tables = {name: raw and replace(raw, columns=list(raw.columns)) for name, raw in self._tables.items()}
        try:
            study = from_raw(tables, findings, self.name, self.path)
        except InputError as error:
            return None, error.problems
        return study, all_warnings(study)

    def _table(self, name: str) -> RawTable:
        """A table that is absent has no rows, and the columns with which one would begin it."""
        if name not in TABLES:
            raise GridworthError(f"A study has no table '{name}'.{did_you_mean(name, TABLES)}")
        if (raw := self._tables.get(name)) and raw.headers:
            return raw
        is_wide = name in ("components", "types", "loads")
        headers = [column.name for column in TABLES[name].columns if column.required or not is_wide]
        return RawTable(headers, [filled(0, "", object) for _ in headers], np.zeros(0, int))

    def _with(self, table: str, raw: RawTable, row: int) -> "Cells":
        """What was wrong with the row in the file, or with a whole file that is now typed in, no longer holds."""
        was_refused = self._tables.get(table) is None
        problems = (each for each in self._problems if each.table != table or not (was_refused or each.row == row))
        return replace(self, _tables=self._tables | {table: raw}, _problems=tuple(problems))


def read_cells(source: str | os.PathLike[str] | Study, *, mapping: MappingSource | None = None) -> Cells:
    """The cells of a study, or of what `read_study` would read, whatever is wrong with them.

    Raises `InputError` only where there are no tables to be found.
    """
    if isinstance(source, Study):
        tables: dict[str, RawTable | None] = {}
        for name, table in source._resolved.tables.items():
            if columns := table.as_saved():
                rows = (table if table.whole is None else table.whole).rows
                tables[name] = RawTable(list(columns), list(columns.values()), rows)
        return Cells(source.name, source.path, tables, ())
    path, findings = locations.locate(source), Findings()
    paths.require(path, None)
    if mapping is not None:
        tables = dict(read_mapped(path, read_mapping(mapping), findings))
    elif path.is_dir():
        tables = _read_folder(path, findings)
    elif path.suffix.lower() in paths.WORKBOOK_SUFFIXES:
        tables = _read_workbook(path, findings)
    else:
        raise locations.unsupported_study(path)
    whole = Path(os.path.abspath(path))
    return Cells(whole.name if path.is_dir() else whole.stem, whole, tables, tuple(findings.problems))


def _shown(cell: Any) -> str:
    return "" if pd.isna(cell) is True else as_text(cell)
