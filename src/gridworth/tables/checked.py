"""Reading a single table as a study's are read, and reporting what is wrong across its cells."""

import numpy as np
from numpy.typing import NDArray

from gridworth.tables.findings import Findings, Message
from gridworth.tables.mapping.file import MappingSource, Pairs, TableMapping
from gridworth.tables.reading import Source, logged, read_parsed, with_defaults
from gridworth.tables.schema import Table


class Sheet:
    """A table whose single cells are sound. `finish` raises `InputError` with all that `refuse` was told.

    `given` names the columns that the source has, `rows` holds the row numbers that a spreadsheet shows, and
    `warnings` those of reading, and after `finish` those of `warn` too. Warnings are also logged. `mapping` and the
    NAME=HEADER pairs of `columns` tell how a table with other headings is read.
    """

    def __init__(
        self, source: Source, table: Table, mapping: MappingSource | TableMapping | None = None, columns: Pairs = ()
    ) -> None:
        parsed, self.warnings = read_parsed(source, table, mapping, columns)
        self.frame, self.rows = with_defaults(parsed), parsed.rows
        self.given = tuple(name for name in parsed.values if name in table.names)
        self._name = table.name
        self._findings = Findings(brief=True)

    def __getitem__(self, column: str) -> np.ndarray:
        values: np.ndarray = self.frame[column].to_numpy()
        return values

    def refuse(self, where: NDArray[np.bool_], column: str | None, message: Message) -> None:
        self._findings.add_rows(self._name, self.rows, np.flatnonzero(where), column, message, "error")

    def warn(self, where: NDArray[np.bool_], column: str | None, message: Message) -> None:
        self._findings.add_rows(self._name, self.rows, np.flatnonzero(where), column, message, "warning")

    def finish(self) -> None:
        self.warnings += logged(self._findings.finish())
        self._findings = Findings(brief=True)
