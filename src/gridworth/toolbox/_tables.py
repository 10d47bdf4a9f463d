"""Reading the toolbox's tables as a study's are read, and reporting what is wrong across their cells."""

import os
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridworth.study import read_table
from gridworth.study.findings import Findings
from gridworth.study.schema import Table

Source = str | os.PathLike[str] | pd.DataFrame


class Sheet:
    """A table whose single cells are sound. `finish` raises `InputError` with all that `refuse` was told."""

    def __init__(self, source: Source, table: Table) -> None:
        self.frame = read_table(source, table)
        self._rows = np.arange(len(self.frame)) + 2
        self._name = table.name
        self._findings = Findings()

    def __getitem__(self, column: str) -> np.ndarray:
        values: np.ndarray = self.frame[column].to_numpy()
        return values

    def refuse(self, where: NDArray[np.bool_], column: str, message: str | Callable[[int], str]) -> None:
        self._findings.add_rows(self._name, self._rows, np.flatnonzero(where), column, message, "error")

    def finish(self) -> None:
        self._findings.finish()
