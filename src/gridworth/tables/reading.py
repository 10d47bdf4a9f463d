"""Reading one table from a file or a frame."""

import logging
import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from gridworth.arrays import Array, to_frame
from gridworth.errors import InputError
from gridworth.tables import paths
from gridworth.tables.findings import Findings, quoted, refusal
from gridworth.tables.formats.csv_reader import read_csv
from gridworth.tables.formats.workbook_reader import OLD_OFFICE_START, ZIP_START, Workbook
from gridworth.tables.headers import from_grid
from gridworth.tables.schema import Table
from gridworth.tables.typed import notation_of, parse_table, with_default
from gridworth.tables.untyped import RawTable, folded, from_frame

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_table(source: Source, table: Table) -> tuple[pd.DataFrame, Array]:
    """One table from a CSV file, a workbook or a frame, with every column and its defaults. Warnings are logged.

    Beside it comes the number that a spreadsheet shows for each row, for the caller's own messages.
    """
    findings = Findings()
    if isinstance(source, str | os.PathLike):
        raw = read_file(Path(os.path.expanduser(source)), table, findings)
    else:
        raw = from_frame(source, table.name)
    parsed = parse_table(raw, table, notation_of(raw, table), findings)
    for warning in findings.finish():
        logging.getLogger("gridworth").warning("warning: %s", warning)
    columns = {
        column.name: with_default(parsed.as_given(column.name), column, column.default) for column in table.columns
    }
    return to_frame(columns, copy=True), parsed.rows


def read_file(path: Path, table: Table, findings: Findings) -> RawTable:
    suffix = path.suffix.lower()
    data = paths.read_bytes(path, table.name)
    if suffix not in ("", *paths.TEXT_SUFFIXES, *paths.WORKBOOK_SUFFIXES):
        supported = "Save the table as CSV (.csv, .tsv or .txt) or as an .xlsx workbook."
        raise refusal(table.name, f"The format of {quoted(path.name)} is not supported. {supported}")
    if suffix in paths.WORKBOOK_SUFFIXES or data.startswith((ZIP_START, OLD_OFFICE_START)):
        return _find_sheet(Workbook(data, path.name, table.name), table, findings)
    return from_grid(read_csv(data, table, findings), table, findings)


def _find_sheet(workbook: Workbook, table: Table, findings: Findings) -> RawTable:
    """The sheet that is named as the table, or else the only one that has its columns."""
    named = [sheet for sheet in workbook.sheets if folded(sheet) == folded(table.name)]
    needed = {folded(column.name) for column in table.columns if column.required}
    candidates: dict[str, tuple[RawTable, Findings]] = {}
    refusals = []
    for sheet in named or workbook.sheets:
        own, grid = Findings(), workbook.grid(sheet, table.name)
        try:
            candidates[sheet] = from_grid(grid, table, own), own
        except InputError as error:
            refusals.append(error)
    if not candidates:
        raise refusals[0] if refusals else refusal(table.name, "The workbook has no sheet of cells.")
    found = {sheet: len(needed & set(map(folded, raw.headers))) for sheet, (raw, _) in candidates.items()}
    best = [sheet for sheet in found if found[sheet] == max(found.values())]
    if len(best) > 1:
        shown = " and ".join(map(quoted, best))
        raise refusal(table.name, f"The sheets {shown} could each be the table. Name only one of them '{table.name}'.")
    raw, own = candidates[best[0]]
    findings.problems += own.problems
    return raw
