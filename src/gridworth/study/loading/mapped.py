"""Reading a study's tables out of someone's own workbook or files, as a mapping says."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gridworth.arrays import Array, filled, objects
from gridworth.errors import InputError
from gridworth.study.loading import locations
from gridworth.study.schema import TABLES
from gridworth.tables import paths
from gridworth.tables.findings import Findings, listed, quoted
from gridworth.tables.formats.workbook_reader import Workbook
from gridworth.tables.mapping.applying import apply_mapping, parse_mapped
from gridworth.tables.mapping.file import MappingFile, TableMapping, mapping_error
from gridworth.tables.reading import read_file, read_sheet
from gridworth.tables.schema import Table
from gridworth.tables.untyped import RawTable, folded, from_frame


def read_mapped(path: Path, mapping: MappingFile, findings: Findings) -> dict[str, RawTable | None]:
    """A table with no section is read from the sheet or file of its name. None stands for one that has errors."""
    mapping.require_only(TABLES, options=())
    places = _Places(path)
    raw: dict[str, RawTable | None] = {}
    for name, table in TABLES.items():
        sections = mapping.parts(name) or ((TableMapping(name),) if places.holds(name, mapping) else ())
        parts = [_read_part(places, table, section, findings) for section in sections]
        if parts:
            raw[name] = _stacked([part for part in parts if part]) if all(parts) else None
    if mapping.settings and ("settings" not in raw or raw["settings"]):
        raw["settings"] = _with_settings(raw.get("settings"), mapping)
    if unread := [quoted(name) for name in places.names if name not in places.used and not locations.is_aside(name)]:
        findings.add(
            None, None, None, f"The mapping does not name these, so they are not read: {listed(unread)}.", "warning"
        )
    return raw


class _Places:
    """The sheets of a workbook, or the files of a folder; or one file, with those beside it that a section names."""

    def __init__(self, path: Path) -> None:
        self._folder = path if path.is_dir() else path.parent
        self._file = None if path.is_dir() else path
        self._workbooks: dict[Path, Workbook] = {}
        self.used: set[str] = set()
        self.names: list[str] = []
        if path.is_dir():
            self.names = locations.table_like_files(path)
        elif _is_workbook(path):
            self.names = [sheet for sheet in self._workbook(path).sheets if not self._workbook(path).is_empty(sheet)]
        elif path.suffix.lower() not in paths.TEXT_SUFFIXES:
            raise locations.unsupported_study(path)

    def _workbook(self, path: Path) -> Workbook:
        if path not in self._workbooks:
            self._workbooks[path] = Workbook(paths.read_bytes(path, None), path.name)
        return self._workbooks[path]

    def _named(self, word: str) -> list[str]:
        return [name for name in self.names if folded(word) == folded(name if self._file else Path(name).stem)]

    def holds(self, table: str, mapping: MappingFile | None = None) -> bool:
        """Whether something has the table's name, and no section of the mapping takes it for another table."""
        sections = [section for parts in (mapping.sections.values() if mapping else ()) for section in parts]
        taken = {folded(word) for section in sections for word in (section.sheet, Path(section.file).stem)}
        return bool(self._named(table)) and folded(table) not in taken

    def read(self, table: Table, section: TableMapping, findings: Findings) -> tuple[RawTable, str]:
        """The cells, and where they come from in words."""
        path = self._path(section)
        if not _is_workbook(path):
            self.used.add(path.name)
            return read_file(path, table, findings, section), f"file {quoted(path.name)}"
        raw = read_sheet(self._workbook(path), table, findings, section)
        self.used |= {path.name, raw.sheet}
        return raw, f"sheet {quoted(raw.sheet)}"

    def _path(self, section: TableMapping) -> Path:
        if section.file:
            return self._folder / os.path.expanduser(section.file)
        if self._file:
            return self._file
        found = self._named(section.sheet or section.table) or [name for name in self.names if _is_workbook(Path(name))]
        if len(found) != 1:
            files = listed([quoted(name) for name in self.names])
            raise mapping_error(f'Name the file, as in file = "lines.csv". The folder has {files}.', section.table)
        return self._folder / found[0]


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in paths.WORKBOOK_SUFFIXES


def _read_part(places: _Places, table: Table, section: TableMapping, findings: Findings) -> RawTable | None:
    own, origin = Findings(), "the mapping"
    has_no_place = not (section.sheet or section.file or section.columns or places.holds(table.name))
    try:
        if section.rows or (section.values and has_no_place):
            raw = from_frame(pd.DataFrame(list(section.rows or [section.values]), dtype=object), table.name)
        else:
            raw, origin = places.read(table, section, own)
        if table.name == "settings":  # each value is read as its own setting says, later
            raw = apply_mapping(raw, table, section, own)
        else:
            parsed = parse_mapped(raw, table, section, own)
            columns = parsed.as_saved()
            raw = RawTable(list(columns), list(columns.values()), parsed.rows, raw.header_row)
    except InputError as error:
        findings.problems += [*own.problems, *error.problems]
        return None
    findings.problems += [replace(problem, message=f"{problem.message} (In {origin}.)") for problem in own.problems]
    if any(problem.severity == "error" for problem in own.problems):
        return None
    return replace(raw, origins=filled(len(raw.rows), origin, object))


def _stacked(parts: list[RawTable]) -> RawTable:
    """One part below the other. Their unknown columns have been reported."""

    def cells(part: RawTable, heading: str) -> Array:
        if heading not in part.headers:
            return filled(len(part.rows), "", object)
        return part.columns[part.headers.index(heading)].astype(object)

    headers = list(dict.fromkeys(heading for part in parts for heading in part.headers))
    return replace(
        parts[0],
        headers=headers,
        columns=[np.concatenate([cells(part, heading) for part in parts]) for heading in headers],
        rows=np.concatenate([part.rows for part in parts]),
        origins=np.concatenate([part.origins for part in parts]),
        is_reported=True,
    )


def _with_settings(given: RawTable | None, mapping: MappingFile) -> RawTable:
    """The mapping's own settings go before those of a sheet."""
    size = len(mapping.settings)
    columns = [objects(mapping.settings.keys()), objects(mapping.settings.values())]
    stated = RawTable(["name", "value"], columns, np.arange(size) + 2, origins=filled(size, "the mapping", object))
    if given is None:
        return stated
    given.headers = [folded(heading) if folded(heading) in stated.headers else heading for heading in given.headers]
    if "name" in given.headers:
        names = set(map(folded, mapping.settings))
        given.keep_rows(
            np.array([folded(str(name)) not in names for name in given.columns[given.headers.index("name")]], bool)
        )
    return _stacked([given, stated])
