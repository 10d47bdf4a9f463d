"""Finding a study's tables in a folder, a workbook or among the examples."""

import logging
import os
from pathlib import Path

import pandas as pd

from gridworth.errors import InputError, Problem
from gridworth.study.arrays import to_frame
from gridworth.study.csv_reader import read_csv
from gridworth.study.findings import Findings, refusal
from gridworth.study.parsing import notation_of, parse_table, with_default
from gridworth.study.raw import from_frame
from gridworth.study.schema import TABLES, Table
from gridworth.study.study import Study, from_raw

EXAMPLES = Path(__file__).parent.parent / "examples"


def read_study(location: str | os.PathLike[str]) -> Study:
    path = EXAMPLES / str(location)[8:] if str(location).startswith("example:") else Path(location)
    if not path.is_dir():
        raise refusal(None, f"There is no folder {path}.")
    findings = Findings()
    raw = {n: read_csv(path / f"{n}.csv", t, findings) for n, t in TABLES.items() if (path / f"{n}.csv").exists()}
    return from_raw(raw, findings, path.name, path)


def check(location: str | os.PathLike[str]) -> tuple[Problem, ...]:
    try:
        return read_study(location).warnings
    except InputError as error:
        return error.problems


def read_table(source: str | os.PathLike[str] | pd.DataFrame, table: Table) -> pd.DataFrame:
    findings = Findings()
    raw = (
        read_csv(Path(source), table, findings)
        if isinstance(source, str | os.PathLike)
        else from_frame(source, table.name)
    )
    parsed = parse_table(raw, table, notation_of(raw, table), findings)
    for warning in findings.finish():
        logging.getLogger("gridworth").warning("warning: %s", warning)
    columns = {c.name: with_default(parsed.as_given(c.name), c, c.default) for c in table.columns}
    return to_frame(columns, copy=True)
