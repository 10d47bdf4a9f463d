"""Parsed tables with their blanks filled: from the row's type, then from the default. Each column on first use."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from gridworth.arrays import Array, factorize, filled, read_only
from gridworth.study.applicability import applicable_rows
from gridworth.study.imported_ratings import RATINGS, ratings_as_edited
from gridworth.study.schema import KINDS, TABLES
from gridworth.study.topology import Topology, number_nodes
from gridworth.tables.typed import ParsedTable, with_default
from gridworth.tables.values.columns import blank_of, has_value


class Resolved:
    def __init__(self, tables: Mapping[str, ParsedTable], settings: dict[str, Any]) -> None:
        self.tables = tables
        self.settings = settings
        self._columns: dict[tuple[str, str], Array] = {}
        self._applicable: dict[str, tuple[Array, Array]] = {}

    def size(self, table: str) -> int:
        return len(self.tables[table])

    def has(self, table: str, name: str) -> bool:
        """Whether the column is there at all; for components, there or in types."""
        return name in self.tables[table].values or self._inherits(table, name)

    def given(self, table: str, name: str) -> Array:
        """Which rows have a value of their own or from their type, rather than the default."""
        return has_value(self._with_types(table, name))

    def default(self, table: str, name: str) -> Any:
        """What a blank cell takes: one value, one for each row, or None."""
        column = TABLES[table][name]
        if column.yes_for:
            return self.is_kind(column.yes_for)
        return self.settings[column.default_setting] if column.default_setting else column.default

    def column(self, table: str, name: str) -> Array:
        """The resolved values, read-only."""
        if (table, name) not in self._columns:
            is_imported = table == "components" and name in RATINGS and self.has(table, "imported_kva")
            self._columns[table, name] = self._imported_ratings[name] if is_imported else self._filled(table, name)
        return read_only(self._columns[table, name])

    def _filled(self, table: str, name: str) -> Array:
        return with_default(self._with_types(table, name), TABLES[table][name], self.default(table, name))

    @cached_property
    def _imported_ratings(self) -> dict[str, Array]:
        return ratings_as_edited(lambda name: self._filled("components", name))

    def settle(self, table: str, name: str, values: Array) -> None:
        """Replace a resolved column, where a rule across rows decides its values."""
        self._columns[table, name] = values

    def _inherits(self, table: str, name: str) -> bool:
        in_types = name != "type" and name in self.tables["types"].values and name in TABLES["types"].names
        return table == "components" and in_types

    def _with_types(self, table: str, name: str) -> Array:
        own = self.tables[table].as_given(name)
        if not self._inherits(table, name):
            return own
        # Position -1, for no type, finds the blank at the end.
        by_type = np.concatenate([self.tables["types"].values[name], filled(1, *blank_of(TABLES[table][name]))])
        return np.where(has_value(own), own, by_type[self.type_position])

    @cached_property
    def type_position(self) -> Array:
        """Each component's row in types, or -1."""
        if "type" not in self.tables["components"].values:
            return np.full(self.size("components"), -1)
        return _codes(self.column("components", "type"), self.column("types", "type"))

    @cached_property
    def kind(self) -> Array:
        """Each component's position in `KINDS`, or -1."""
        return _codes(self.column("components", "kind"), KINDS).astype(np.int8)

    def is_kind(self, kinds: tuple[str, ...]) -> Array:
        mask: Array = np.array([*(kind in kinds for kind in KINDS), False])[self.kind]
        return mask

    @cached_property
    def failure_rate(self) -> Array:
        """Each component's permanent failures a year, with the per-km part."""
        return self._total("failure_rate")

    @cached_property
    def temporary_rate(self) -> Array:
        return self._total("temporary_rate")

    def _total(self, name: str) -> Array:
        rate = self.column("components", name)
        if not self.has("components", f"{name}_per_km"):
            return rate
        length = np.nan_to_num(self.column("components", "length_km"))
        return read_only(rate + self.column("components", f"{name}_per_km") * length)

    @cached_property
    def topology(self) -> Topology:
        start, end = self.column("components", "from"), self.column("components", "to")
        return number_nodes(start, end, self.column("loads", "node"), self.column("sources", "node"), self.kind)

    def applicable(self, table: str) -> tuple[Array, Array]:
        """Positions of components, and of the rows of `table` that hold for them."""
        if table not in self._applicable:
            self._applicable[table] = applicable_rows(
                self.column(table, "id"),
                self.column(table, "applies_to"),
                ids=self.column("components", "id"),
                types=self.column("components", "type"),
                kinds=self.column("components", "kind"),
                can_fail=(self.failure_rate > 0) | (self.temporary_rate > 0),
            )
        component, row = self._applicable[table]
        return read_only(component), read_only(row)


def _codes(values: Array, names: Iterable[str]) -> Array:
    """The position of each value among a few names, or -1."""
    positions = {name: position for position, name in enumerate(names) if name}
    codes, distinct = factorize(values)
    found: Array = np.array([positions.get(name, -1) for name in distinct], np.intp)[codes]
    return found
