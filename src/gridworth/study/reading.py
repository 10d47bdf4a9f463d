"""Reading a study from a folder, a workbook or the examples, and a single table from a file or a frame."""

import logging
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from gridworth.errors import InputError, Problem
from gridworth.study import locations
from gridworth.study.arrays import Array, to_frame
from gridworth.study.csv_reader import read_csv
from gridworth.study.findings import Findings, quoted, refusal
from gridworth.study.grid import from_grid
from gridworth.study.parsing import notation_of, parse_table, with_default
from gridworth.study.raw import RawTable, folded, from_frame
from gridworth.study.schema import TABLES, Table
from gridworth.study.study import Study, from_raw
from gridworth.study.workbook_reader import OLD_OFFICE_START, ZIP_START, Workbook

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_study(location: str | os.PathLike[str]) -> Study:
    """Read and check a folder of CSV files, an .xlsx workbook or `example:NAME`.

    Raises `InputError` with every problem. Warnings are in the study's `warnings`.
    """
    path, findings = locations.locate(location), Findings()
    locations.require(path, None)
    whole = Path(os.path.abspath(path))
    if path.is_dir():
        return from_raw(_read_folder(path, findings), findings, whole.name, whole)
    if path.suffix.lower() not in locations.WORKBOOK_SUFFIXES:
        raise locations.unsupported_study(path)
    return from_raw(_read_workbook(path, findings), findings, whole.stem, whole)


def check(location: str | os.PathLike[str]) -> tuple[Problem, ...]:
    """Every problem of the study at `location`, errors first. It can be used if none has the severity "error"."""
    try:
        return read_study(location).warnings
    except InputError as error:
        return error.problems


def read_table(source: Source, table: Table) -> tuple[pd.DataFrame, Array]:
    """One table from a CSV file, a workbook or a frame, with every column and its defaults. Warnings are logged.

    Beside it comes the number that a spreadsheet shows for each row, for the caller's own messages.
    """
    findings = Findings()
    if isinstance(source, str | os.PathLike):
        raw = _read_file(Path(os.path.expanduser(source)), table, findings)
    else:
        raw = from_frame(source, table.name)
    parsed = parse_table(raw, table, notation_of(raw, table), findings)
    for warning in findings.finish():
        logging.getLogger("gridworth").warning("warning: %s", warning)
    columns = {
        column.name: with_default(parsed.as_given(column.name), column, column.default) for column in table.columns
    }
    return to_frame(columns, copy=True), parsed.rows


def _read_each(names: Iterable[str], read: Callable[[str], RawTable], findings: Findings) -> dict[str, RawTable | None]:
    """A table that cannot be read is None, so that the problems of the others are still found."""
    raw: dict[str, RawTable | None] = {}
    for name in names:
        try:
            raw[name] = read(name)
        except InputError as error:
            raw[name] = None
            findings.problems += error.problems
    return raw


def _read_folder(folder: Path, findings: Findings) -> dict[str, RawTable | None]:
    files = locations.table_files(folder)
    locations.report_other_files(folder, files, findings)
    if not files and not findings.problems:
        raise locations.no_tables_in(folder)

    def read(name: str) -> RawTable:
        return _read_file(locations.choose_file(name, files[name], findings), TABLES[name], findings)

    return _read_each((name for name in TABLES if name in files), read, findings)


def _read_workbook(path: Path, findings: Findings) -> dict[str, RawTable | None]:
    workbook = Workbook(locations.read_bytes(path, None), path.name)
    sheets: dict[str | None, list[str]] = {}
    for sheet in workbook.sheets:
        sheets.setdefault(locations.table_named(sheet.lower().removesuffix(".csv")), []).append(sheet)
    for sheet in sheets.get(None, ()):
        if not workbook.is_empty(sheet):
            locations.report_unread("sheet", sheet, sheet, (name for name in TABLES if name not in sheets), findings)

    def read(name: str) -> RawTable:
        locations.refuse_twins(name, "sheets", sheets[name])
        grid = workbook.grid(sheets[name][0], name)
        return from_grid(grid, TABLES[name], findings) if grid.columns else from_frame(pd.DataFrame(), name)

    return _read_each((name for name in TABLES if name in sheets), read, findings)


def _read_file(path: Path, table: Table, findings: Findings) -> RawTable:
    suffix = path.suffix.lower()
    data = locations.read_bytes(path, table.name)
    if suffix not in ("", *locations.TEXT_SUFFIXES, *locations.WORKBOOK_SUFFIXES):
        supported = "Save the table as CSV (.csv, .tsv or .txt) or as an .xlsx workbook."
        raise refusal(table.name, f"The format of {quoted(path.name)} is not supported. {supported}")
    if suffix in locations.WORKBOOK_SUFFIXES or data.startswith((ZIP_START, OLD_OFFICE_START)):
        return _find_sheet(Workbook(data, path.name, table.name), table, findings)
    return from_grid(read_csv(data, table, findings), table, findings)


def _find_sheet(workbook: Workbook, table: Table, findings: Findings) -> RawTable:
    """The sheet that is named as the table, or else the only one that has its columns."""
    named = [sheet for sheet in workbook.sheets if folded(sheet) == folded(table.name)]
    needed = {folded(column.name) for column in table.columns if column.required}
    candidates: dict[str, tuple[RawTable, Findings]] = {}
    refusals = []
    for sheet in named or workbook.sheets:
        own, grid = Findings(), workbook.grid(sheet, table.name)
        try:
            candidates[sheet] = from_grid(grid, table, own), own
        except InputError as error:
            refusals.append(error)
    if not candidates:
        raise refusals[0] if refusals else refusal(table.name, "The workbook has no sheet of cells.")
    found = {sheet: len(needed & set(map(folded, raw.headers))) for sheet, (raw, _) in candidates.items()}
    best = [sheet for sheet in found if found[sheet] == max(found.values())]
    if len(best) > 1:
        shown = " and ".join(map(quoted, best))
        raise refusal(table.name, f"The sheets {shown} could each be the table. Name only one of them '{table.name}'.")
    raw, own = candidates[best[0]]
    findings.problems += own.problems
    return raw
