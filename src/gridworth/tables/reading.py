"""Reading one table from a file or a frame."""

import logging
import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from gridworth.arrays import to_frame
from gridworth.errors import InputError, Problem, did_you_mean
from gridworth.tables import paths
from gridworth.tables.extra_rows import drop_labelled_totals
from gridworth.tables.findings import Findings, listed, quoted, refusal
from gridworth.tables.formats.csv_reader import read_csv
from gridworth.tables.formats.workbook_reader import OLD_OFFICE_START, ZIP_START, Workbook
from gridworth.tables.headings import Headings
from gridworth.tables.layout import from_grid
from gridworth.tables.mapping.applying import apply_mapping
from gridworth.tables.mapping.file import MappingSource, Pairs, TableMapping, mapping_error, table_mapping
from gridworth.tables.schema import Table
from gridworth.tables.typed import ParsedTable, notation_of, parse_table, with_default
from gridworth.tables.untyped import RawTable, folded, from_frame

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_parsed(
    source: Source, table: Table, mapping: MappingSource | TableMapping | None = None, columns: Pairs = ()
) -> tuple[ParsedTable, tuple[Problem, ...]]:
    """The columns that were given, and the warnings, which are logged too."""
    findings = Findings(brief=True)
    section = table_mapping(table, mapping, columns) if mapping is not None or columns else None
    if isinstance(source, str | os.PathLike):
        raw = read_file(Path(os.path.expanduser(source)), table, findings, section)
    else:
        raw = from_frame(source, table.name)
    if section:
        raw = apply_mapping(raw, table, section, findings)
    if table.totals:
        drop_labelled_totals(raw, table, findings)
    parsed = parse_table(raw, table, notation_of(raw, table), findings)
    return parsed, logged(findings.finish())


def logged(warnings: tuple[Problem, ...]) -> tuple[Problem, ...]:
    for warning in warnings:
        logging.getLogger("gridworth").warning("warning: %s", warning)
    return warnings


def with_defaults(parsed: ParsedTable) -> pd.DataFrame:
    columns = parsed.schema.columns
    return to_frame(
        {each.name: with_default(parsed.as_given(each.name), each, each.default) for each in columns}, copy=True
    )


def read_file(path: Path, table: Table, findings: Findings, mapping: TableMapping | None = None) -> RawTable:
    """The mapping helps to find the sheet and the header, but is not applied."""
    suffix = path.suffix.lower()
    data = paths.read_bytes(path, table.name)
    if suffix not in ("", *paths.TEXT_SUFFIXES, *paths.WORKBOOK_SUFFIXES):
        supported = "Save the table as CSV (.csv, .tsv or .txt) or as an .xlsx workbook."
        raise refusal(table.name, f"The format of {quoted(path.name)} is not supported. {supported}")
    if suffix in paths.WORKBOOK_SUFFIXES or data.startswith((ZIP_START, OLD_OFFICE_START)):
        return read_sheet(Workbook(data, path.name, table.name), table, findings, mapping)
    return from_grid(read_csv(data, table, findings, mapping), table, findings, mapping)


def read_sheet(workbook: Workbook, table: Table, findings: Findings, mapping: TableMapping | None = None) -> RawTable:
    """The sheet that the mapping names, or that is named as the table, or else the only one that has its columns."""
    wanted = mapping.sheet if mapping and mapping.sheet else table.name
    named = [sheet for sheet in workbook.sheets if folded(sheet) == folded(wanted)]
    if mapping and mapping.sheet:
        named = [wanted] if wanted in named else named
        if not named:
            sheets = listed([quoted(sheet) for sheet in workbook.sheets])
            hint = did_you_mean(wanted, workbook.sheets) or f" The sheets are {sheets}."
            raise mapping_error(f"There is no sheet {quoted(wanted)}.{hint}", mapping.table)
    candidates: dict[str, tuple[RawTable, Findings]] = {}
    refusals = []
    for sheet in named or workbook.sheets:
        own, grid = Findings(), workbook.grid(sheet, table.name)
        try:
            candidates[sheet] = from_grid(grid, table, own, mapping), own
        except InputError as error:
            refusals.append(error)
    if not candidates:
        raise refusals[0] if refusals else refusal(table.name, "The workbook has no sheet of cells.")
    headings = Headings(table, mapping)

    def fit(raw: RawTable) -> tuple[int, int]:
        needed = {folded(column.name) for column in table.columns if column.required}
        exact = len(needed & set(map(folded, raw.headers)))
        return (headings.score(raw.headers), 0) if mapping else (exact, 0 if exact else headings.score(raw.headers))

    found = {sheet: fit(raw) for sheet, (raw, _) in candidates.items()}
    best = [sheet for sheet in found if found[sheet] == max(found.values())]
    if len(best) > 1:
        shown, fix = " and ".join(map(quoted, best)), f"Name only one of them '{table.name}', or name it in a mapping."
        raise refusal(table.name, f"The sheets {shown} could each be the table. {fix}")
    raw, own = candidates[best[0]]
    raw.sheet = best[0]
    findings.problems += own.problems
    return raw
