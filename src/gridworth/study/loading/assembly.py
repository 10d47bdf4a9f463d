"""The one way from raw tables to a checked study, whether they came from files or from frames."""

from collections.abc import Mapping

import numpy as np

from gridworth.errors import Problem
from gridworth.study.checks import check_all
from gridworth.study.checks.draft import Draft
from gridworth.study.loading.new_tables import as_warnings, parse_leniently
from gridworth.study.loading.settings import WITH_UNITS, read_settings
from gridworth.study.resolved import Resolved
from gridworth.study.schema import TABLES
from gridworth.tables.findings import Findings
from gridworth.tables.schema import Table
from gridworth.tables.typed import ParsedTable, notation_of, parse_table
from gridworth.tables.untyped import RawTable
from gridworth.tables.values.notation import Notation


def assemble(raw: Mapping[str, RawTable | None], findings: Findings) -> tuple[Resolved, tuple[Problem, ...]]:
    """The resolved tables and the warnings, or `InputError`. None stands for a table whose file was refused."""
    readable = {name: table for name, table in raw.items() if table is not None}
    new = [problem for problem in findings.problems if problem.table in TABLES and TABLES[problem.table].lenient]
    findings.problems = [problem for problem in findings.problems if problem not in new]
    findings.problems += as_warnings(new, "The table is not used.")
    notations = _notations(readable)
    tables = {}
    for name, table in TABLES.items():
        if name in readable and table.lenient:
            tables[name] = parse_leniently(readable[name], table, notations[name], findings)
        elif name in readable:
            table = WITH_UNITS if name == "settings" else table
            typed = name == "components" and "types" in raw
            tables[name] = parse_table(readable[name], table, notations[name], findings, inherited=["kind"] * typed)
        else:
            tables[name] = _absent(table, findings, refused=name in raw and not table.lenient)
    settings = read_settings(tables["settings"], notations.get("settings", Notation()), findings)
    draft = Draft(tables, settings, findings)
    check_all(draft)
    return draft, findings.finish()


def _absent(table: Table, findings: Findings, *, refused: bool) -> ParsedTable:
    if table.required and not refused:
        needed = ", ".join(column.name for column in table.columns if column.required)
        message = f"The table is missing. Add it, with the columns {needed}."
        if table.name == "components":
            message += " Sheets and headings of your own are read with the option --mapping of check and convert."
        findings.add(table.name, None, None, message)
    return ParsedTable(table, np.zeros(0, int), unreadable=refused or table.required)


def _notations(raw: Mapping[str, RawTable]) -> dict[str, Notation]:
    """A table whose own numbers show no decimal mark follows the others that were saved in the same way."""
    own = {name: notation_of(table, TABLES[name]) for name, table in raw.items()}

    def pooled(separator: str) -> Notation:
        alike = [own[name] for name in own if own[name].separator == separator and not TABLES[name].lenient]
        return Notation(
            frozenset().union(*(notation.decimal for notation in alike)), separator=separator, is_borrowed=True
        )

    return {name: notation if notation.decimal else pooled(notation.separator) for name, notation in own.items()}
