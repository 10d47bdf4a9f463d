"""Tables that format 1 did not have. A study may hold one of its own by that name, so none of them refuses a study."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gridworth.arrays import read_only
from gridworth.errors import InputError, Problem
from gridworth.tables.findings import Findings
from gridworth.tables.reading import read_file
from gridworth.tables.schema import Table
from gridworth.tables.typed import ParsedTable, notation_of, parse_table
from gridworth.tables.untyped import RawTable
from gridworth.tables.values.notation import Notation


def parse_leniently(raw: RawTable, table: Table, notation: Notation, findings: Findings) -> ParsedTable:
    """The rows that can be used. A row goes as a whole, for an offer whose cost is unreadable is not a free one."""
    own = Findings()
    whole = parse_table(raw, table, notation, own)
    errors = [problem for problem in own.problems if problem.severity == "error"]
    unused = np.zeros(len(whole), bool)
    if len(whole) and not whole.values.keys() & set(table.names):
        message = "The table has none of the columns that Gridworth reads there, so it is kept, but not used."
        own.problems, unused = [Problem(table.name, None, None, message, "warning")], ~unused
    elif any(problem.column is None or problem.row == raw.header_row for problem in errors):
        own.problems, unused = as_warnings(own.problems, "The table is kept, but not used."), ~unused
    elif errors:
        own.problems = as_warnings(own.problems, "The row is kept, but not used.")
        unused = np.any([unused, *whole.faulty.values()], axis=0)
        unused[whole.duplicates if whole.duplicates is not None else []] = True
    findings.problems += own.problems
    if not unused.any():
        return whole
    values = {name: read_only(cells[~unused]) for name, cells in whole.values.items()}
    origins = None if whole.origins is None else whole.origins[~unused]
    return ParsedTable(table, whole.rows[~unused], values, origins=origins, whole=whole)


def as_warnings(problems: list[Problem], fate: str) -> list[Problem]:
    return [
        replace(problem, severity="warning", message=f"{problem.message} {fate}")
        if problem.severity == "error"
        else problem
        for problem in problems
    ]


def is_ours(path: Path, table: Table) -> bool:
    """Whether a file that has a new table's name is that table and nothing more, so that it may be removed."""
    findings = Findings()
    try:
        raw = read_file(path, table, findings)
        parse_table(raw, table, notation_of(raw, table), findings)
    except InputError:
        return False
    return not findings.problems
