"""The study: a network's tables, checked and unchangeable."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import Array, objects, read_only, to_frame
from gridworth.errors import InputError, Problem, did_you_mean
from gridworth.study.checks.node_names import loose_ends
from gridworth.study.loading.assembly import assemble
from gridworth.study.resolved import Resolved
from gridworth.study.schema import TABLES
from gridworth.study.topology import Topology
from gridworth.tables.findings import Findings
from gridworth.tables.typed import ParsedTable
from gridworth.tables.untyped import RawTable, from_frame


class Study:
    """A checked study, made from one frame for each table; `settings` may also be a mapping.

    Raises `InputError` with every problem. Each table is then an attribute, such as `study.components`: a read-only
    frame with every column of the schema, its blanks filled from types and defaults.
    """

    name: str
    path: Path | None
    warnings: tuple[Problem, ...]
    _resolved: Resolved
    _frames: dict[str, pd.DataFrame]

    def __init__(self, *, name: str = "study", **tables: pd.DataFrame | Mapping[str, Any] | None) -> None:
        findings = Findings()
        self._build(_raw_tables(tables, findings), findings, name, None)

    def _build(self, raw: Mapping[str, RawTable | None], findings: Findings, name: str, path: Path | None) -> None:
        resolved, warnings = assemble(raw, findings)
        vars(self).update(name=name, path=path, warnings=warnings, _resolved=resolved, _frames={})

    def __getattr__(self, table: str) -> pd.DataFrame:
        if table not in TABLES:
            raise AttributeError(f"a study has no table or attribute {table!r}")
        if table not in self._frames:
            columns = {name: self.column(table, name) for name in TABLES[table].names}
            self._frames[table] = to_frame(columns, copy=False)
        return self._frames[table].copy(deep=False)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a study cannot be changed; replace() makes a new one")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_frames": {}}

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *TABLES})

    def __repr__(self) -> str:
        sizes = (f"{name}: {len(table):,}" for name, table in self._resolved.tables.items() if len(table))
        return f"<Study {self.name!r}, {', '.join(sizes)}>"

    def column(self, table: str, name: str) -> Array:
        """One resolved column as a read-only array, without the cost of building the frame."""
        return self._resolved.column(table, name)

    def is_given(self, table: str, name: str) -> Array:
        """Which rows have a value of their own or from their type, rather than the default."""
        return self._resolved.given(table, name)

    @property
    def settings(self) -> Mapping[str, Any]:
        """Every setting, with defaults filled in."""
        return MappingProxyType(self._resolved.settings)

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The tables as they were given, with blanks still blank. Each frame is a copy, to edit for `replace`."""
        return _GivenTables(self._resolved.tables)

    @property
    def failure_rate(self) -> Array:
        """Each component's permanent failures a year, with the per-km part."""
        return read_only(self._resolved.failure_rate)

    @property
    def temporary_rate(self) -> Array:
        """Each component's temporary faults a year, with the per-km part."""
        return read_only(self._resolved.temporary_rate)

    @property
    def topology(self) -> Topology:
        return self._resolved.topology

    def applicable(self, table: str) -> tuple[Array, Array]:
        """Positions of components, in order, and of the rows of "levels" or "actions" that hold for them."""
        return self._resolved.applicable(table)

    def replace(self, **tables: pd.DataFrame | Mapping[str, Any] | None) -> "Study":
        """A new checked study with these tables instead; None removes one.

        A mapping of settings changes only the settings that it names.
        """
        changes = tables.get("settings")
        if isinstance(changes, Mapping):
            given = self._resolved.tables["settings"]
            tables["settings"] = dict(zip(given.as_given("name"), given.as_given("value"), strict=True)) | dict(changes)
        findings = Findings()
        kept = {name: _as_raw(table) for name, table in self._resolved.tables.items() if table.values}
        raw = {name: table for name, table in kept.items() if name not in tables} | _raw_tables(tables, findings)
        return from_raw(raw, findings, self.name, self.path)


def from_raw(raw: Mapping[str, RawTable | None], findings: Findings, name: str, path: Path | None) -> Study:
    study = Study.__new__(Study)
    study._build(raw, findings, name, path)
    return study


def all_warnings(study: Study) -> tuple[Problem, ...]:
    """Those of reading, and those that only `check` gives."""
    return study.warnings + loose_ends(study._resolved)


def _as_raw(table: ParsedTable) -> RawTable:
    table = table if table.whole is None else table.whole
    # Flags stay numbers, which are quicker to read again than words.
    columns = table.as_saved() if table.kept else table.values
    return RawTable(list(columns), list(columns.values()), table.rows, origins=table.origins)


def _raw_tables(frames: Mapping[str, Any], findings: Findings) -> dict[str, RawTable | None]:
    raw: dict[str, RawTable | None] = {}
    for name, frame in frames.items():
        if name not in TABLES:
            findings.add(name, None, None, f"A study has no such table.{did_you_mean(name, TABLES)}")
        elif name == "settings" and isinstance(frame, Mapping):
            columns = [objects(frame.keys()), objects(frame.values())]
            raw[name] = RawTable(["name", "value"], columns, np.arange(len(frame)) + 2)
        elif frame is not None:
            try:
                raw[name] = from_frame(frame, name)
            except InputError as error:
                raw[name] = None
                findings.problems += error.problems
    return raw


class _GivenTables(Mapping[str, pd.DataFrame]):
    def __init__(self, tables: Mapping[str, ParsedTable]) -> None:
        self._tables = {name: table for name, table in tables.items() if table.values}

    def __getitem__(self, name: str) -> pd.DataFrame:
        return to_frame(self._tables[name].as_saved(), copy=True)

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)
