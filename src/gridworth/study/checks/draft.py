"""A study while it is being checked: the resolved tables, and the means to report what is wrong with them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridworth.arrays import Array, positions_in
from gridworth.study.resolved import Resolved
from gridworth.study.schema import TABLES
from gridworth.tables.findings import Findings, Message, Severity, Suggester, quoted
from gridworth.tables.typed import ParsedTable
from gridworth.tables.values.columns import has_value


class Draft(Resolved):
    """Checks read `column`, `given`, `has`, `size`, `settings`, `kind`, `topology` and so on, from `Resolved`.

    They report with `error` and `warning`: `where` is a mask or positions of rows, and `message` a sentence or a
    function that gives one for a position. Row numbers, the limit on repeats and blaming a type are taken care of.
    """

    def __init__(self, tables: Mapping[str, ParsedTable], settings: dict[str, Any], findings: Findings) -> None:
        super().__init__(tables, settings)
        self.findings = findings

    def error(self, table: str, where: Array, column: str, message: Message) -> None:
        self._report(table, where, column, message, "error")

    def warning(self, table: str, where: Array, column: str, message: Message) -> None:
        self._report(table, where, column, message, "warning")

    def setting_error(self, name: str, message: str) -> None:
        self._report_setting(name, message, "error")

    def setting_warning(self, name: str, message: str) -> None:
        self._report_setting(name, message, "warning")

    def is_sound(self, table: str, column: str, *, whole_column: bool = False) -> bool:
        """Whether no cell of the column has an error; with `whole_column`, whether not all have."""
        parsed = self.tables[table]
        faulty = parsed.faulty.get(column)
        return not parsed.unreadable and (faulty is None or (whole_column and not faulty.all()))

    def refer(self, table: str, column: str, *, to: tuple[str, str]) -> None:
        """Report the names in a column that are not in the (table, column) it refers `to`. Blanks pass."""
        if not self.has(table, column) or not self.is_sound(*to, whole_column=True):
            return
        wanted, names = self.column(table, column), self.column(*to)
        suggest = Suggester(names)

        def message(at: int) -> str:
            hint = suggest(wanted[at]) or " Add it there, or correct the name."
            return f"Unknown {column} {quoted(wanted[at])}: it is not in the {to[0]} table.{hint}"

        found = self.type_position if to == ("types", "type") and table == "components" else positions_in(names, wanted)
        self.error(table, (found < 0) & has_value(wanted), column, message)

    def _report(self, table: str, where: Array, column: str, message: Message, severity: Severity) -> None:
        positions = np.flatnonzero(where) if where.dtype == bool else where
        if len(positions) and table == "components" and column != "type" and column in TABLES["types"].names:
            positions = self._blame_types(positions, column, message, severity)
        self.tables[table].report(self.findings, positions, column, message, severity)

    def _blame_types(self, positions: Array, column: str, message: Message, severity: Severity) -> Array:
        """Report once in types what comes from there. Returns the components that are themselves to blame."""
        components, types = self.tables["components"], self.tables["types"]
        if column in components.faulty:
            positions = positions[~components.faulty[column][positions]]
        own = has_value(components.as_given(column)[positions])
        row = self.type_position[positions]
        # What an unknown type would have given cannot be judged.
        unknown_type = (row < 0) & has_value(components.as_given("type")[positions])
        in_type = has_value(types.as_given(column)) | types.faulty.get(column, False)
        inherited = ~own & np.append(in_type, False)[row]
        rows, first = np.unique(row[inherited], return_index=True)
        user = dict(zip(rows.tolist(), positions[inherited][first].tolist(), strict=True))

        def through_type(at: int) -> str:
            text = message if isinstance(message, str) else message(user[at])
            return f"{text} (Used in row {components.rows[user[at]]} of components.)"

        types.report(self.findings, rows, column, through_type, severity)
        remaining: Array = positions[~inherited & (own | ~unknown_type)]
        return remaining

    def _report_setting(self, name: str, message: str, severity: Severity) -> None:
        settings = self.tables["settings"]
        where = settings.as_given("name") == name
        if where.any():
            settings.report(self.findings, where, "value", message, severity)
        else:
            self.findings.add("settings", None, None, message, severity)
