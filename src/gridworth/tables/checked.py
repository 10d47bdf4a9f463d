"""Reading a single table as a study's are read, and reporting what is wrong across its cells."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gridworth.tables.findings import Findings
from gridworth.tables.reading import Source, read_table
from gridworth.tables.schema import Table


class Sheet:
    """A table whose single cells are sound. `finish` raises `InputError` with all that `refuse` was told."""

    def __init__(self, source: Source, table: Table) -> None:
        self.frame, self._rows = read_table(source, table)
        self._name = table.name
        self._findings = Findings()

    def __getitem__(self, column: str) -> np.ndarray:
        values: np.ndarray = self.frame[column].to_numpy()
        return values

    def refuse(self, where: NDArray[np.bool_], column: str, message: str | Callable[[int], str]) -> None:
        self._findings.add_rows(self._name, self._rows, np.flatnonzero(where), column, message, "error")

    def finish(self) -> None:
        self._findings.finish()
