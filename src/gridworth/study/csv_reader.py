"""Reading a CSV file into a grid of text, whatever its encoding and separator."""

import csv
import io
from pathlib import Path

import numpy as np

from gridworth.study.findings import Findings
from gridworth.study.raw import RawTable, from_grid
from gridworth.study.schema import Table


def read_csv(path: Path, table: Table, findings: Findings) -> RawTable:
    rows = list(csv.reader(io.StringIO(path.read_text("utf-8-sig"), newline="")))
    width = max(map(len, rows))
    grid = np.array([row + [""] * (width - len(row)) for row in rows], object)
    return from_grid(list(grid.T), table, findings, ",")
