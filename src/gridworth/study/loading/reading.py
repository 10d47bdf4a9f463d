"""Reading a study from a folder, a workbook or the examples."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from gridworth.errors import InputError, Problem
from gridworth.study.loading import locations
from gridworth.study.loading.mapped import read_mapped
from gridworth.study.schema import TABLES
from gridworth.study.study import Study, all_warnings, from_raw
from gridworth.tables import paths
from gridworth.tables.findings import Findings
from gridworth.tables.formats.workbook_reader import Workbook
from gridworth.tables.layout import from_grid
from gridworth.tables.mapping.file import MappingSource, read_mapping
from gridworth.tables.reading import read_file
from gridworth.tables.untyped import RawTable, from_frame


def read_study(location: str | os.PathLike[str], *, mapping: MappingSource | None = None) -> Study:
    """Read and check a folder of CSV files, an .xlsx workbook or `example:NAME`.

    `mapping`, the path of a TOML file or a dict, names the sheets, headings, codes and units of a spreadsheet of your
    own. Raises `InputError` with every problem. Warnings are in the study's `warnings`.
    """
    path, findings = locations.locate(location), Findings()
    paths.require(path, None)
    whole = Path(os.path.abspath(path))
    if mapping is not None:
        raw = read_mapped(path, read_mapping(mapping), findings)
        return from_raw(raw, findings, whole.name if path.is_dir() else whole.stem, whole)
    if path.is_dir():
        return from_raw(_read_folder(path, findings), findings, whole.name, whole)
    if path.suffix.lower() not in paths.WORKBOOK_SUFFIXES:
        raise locations.unsupported_study(path)
    return from_raw(_read_workbook(path, findings), findings, whole.stem, whole)


def check(location: str | os.PathLike[str], *, mapping: MappingSource | None = None) -> tuple[Problem, ...]:
    """Every problem of the study at `location`, errors first. It can be used if none has the severity "error"."""
    try:
        return all_warnings(read_study(location, mapping=mapping))
    except InputError as error:
        return error.problems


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
        return read_file(locations.choose_file(name, files[name], findings), TABLES[name], findings)

    return _read_each((name for name in TABLES if name in files), read, findings)


def _read_workbook(path: Path, findings: Findings) -> dict[str, RawTable | None]:
    workbook = Workbook(paths.read_bytes(path, None), path.name)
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
