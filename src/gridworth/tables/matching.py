"""Sorting a raw table's columns into those of the schema and the rest, and telling of the rest."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gridworth.arrays import Array
from gridworth.tables.findings import Findings, listed, quoted
from gridworth.tables.headings import Headings, Match
from gridworth.tables.schema import Column, Table
from gridworth.tables.units import UnitError, split_name
from gridworth.tables.untyped import RawTable, column_letter, folded, is_blank
from gridworth.tables.values.dates import are_clocks, in_one_offset, with_clocks


@dataclass
class Found:
    """One column of a file. `column` is None if it is not of the schema."""

    heading: str
    position: int
    cells: Array
    column: Column | None = None
    scale: Fraction = Fraction(1)
    is_inferred: bool = False  # the heading is not the column's name

    def is_doubtful(self, table: Table) -> bool:
        """Whether it may be the user's own column, with another meaning, so that its faults must not refuse a table."""
        if self.column is None or table.lenient:
            return False
        return self.column.lenient or (self.is_inferred and table.keeps_own_columns and not self.column.required)


def recognise(raw: RawTable, table: Table, findings: Findings) -> dict[str, Found]:
    """The columns in their order, by the schema's name or else by their heading. A name goes before a guess."""
    headings = Headings(table)
    matches = [_match(raw, position, headings, findings) for position in range(len(raw.headers))]
    words = set(map(folded, raw.headers))
    for position, word in enumerate(map(folded, raw.headers)):
        # Beside `repair max`, `repair min` is no number of minutes.
        if word.endswith("min") and f"{word[:-3]}max" in words:
            matches[position] = None
    exact = {match.column.name for match in matches if match and match.is_exact}
    found: dict[str, Found] = {}
    for position, (heading, cells, match) in enumerate(zip(raw.headers, raw.columns, matches, strict=True)):
        name = match.column.name if match else ""
        if match and name not in found and (match.is_exact or name not in exact):
            found[name] = Found(heading, position, cells, match.column, match.scale, not match.is_exact)
        elif match and match.is_exact and (table.lenient or not match.column.lenient):
            findings.add(table.name, raw.header_row, name, "Two columns have this name. Remove or rename one.")
            found[f"{heading} ({column_letter(position)})"] = Found("", position, cells)
        elif heading:
            if not match and position in raw.units:
                heading = f"{heading} ({raw.units[position]})"
            is_taken = heading in found or folded(heading) in map(folded, table.names)
            found[f"{heading} ({column_letter(position)})" if is_taken else heading] = Found(heading, position, cells)
        elif _report_nameless(raw, position, table, findings):
            found[f"column {column_letter(position)}"] = Found("", position, cells)
    return found


def _match(raw: RawTable, position: int, headings: Headings, findings: Findings) -> Match | None:
    heading, table = raw.headers[position], headings.table.name
    if position not in raw.units:
        return headings.match(heading)
    unit = raw.units[position]
    try:
        match = headings.match_with_unit(heading, unit)
    except UnitError as error:
        findings.add(table, raw.header_row, quoted(heading)[1:-1], str(error))
        return headings.match(heading)
    is_named = match and folded(heading) == folded(match.column.name) and split_name(match.column.name)[1]
    if match and match.scale != 1 and is_named and not raw.is_mapped:
        message = f"The heading names one unit and the row below it another. The numbers are taken as {quoted(unit)}."
        findings.add(table, raw.header_row, match.column.name, message, "warning")
    return match


def join_times(found: dict[str, Found], raw: RawTable, table: Table, findings: Findings) -> None:
    """Join to each column of dates the one that holds its times of day, such as `time` or `start time`."""
    dated = [each for each in found.values() if each.column and each.column.holds == "date"]
    for each in dated:
        stem = folded(each.heading).replace("date", "").replace("time", "")
        words = {f"{stem}time", f"time{stem}", f"{stem}date", f"date{stem}", *(["time"] if len(dated) == 1 else [])}
        if not raw.is_mapped and "date" in folded(each.heading) and each is dated[0]:
            words |= {"time", f"{each.column.name if each.column else ''}time"}
        elif not raw.is_mapped and each is dated[0]:
            words.add("date")
        for name, other in list(found.items()):
            if other.column or folded(other.heading) not in words:
                continue
            dates, clocks = (other, each) if "date" in folded(other.heading) else (each, other)
            if are_clocks(clocks.cells):
                each.cells = joined_dates(dates.cells, clocks.cells, raw.rows, table.name, clocks.heading, findings)
                del found[name]
                break
    if len(dated) > 1:
        message = "The row's times have different offsets from UTC, which are dropped, so the time between them is off."
        dated[1].cells, rows = in_one_offset(dated[0].cells, dated[1].cells)
        findings.add_rows(table.name, raw.rows, rows, quoted(dated[1].heading)[1:-1], message, "warning")


def joined_dates(dates: Array, clocks: Array, rows: Array, table: str, heading: str, findings: Findings) -> Array:
    cells, no_time = with_clocks(dates, clocks)
    message = "The row has a date but no time, so it is read as midnight."
    findings.add_rows(table, rows, np.flatnonzero(no_time), quoted(heading)[1:-1], message, "warning")
    return cells


def report_unused(found: dict[str, Found], raw: RawTable, table: Table, findings: Findings) -> None:
    """One line for each column that seems meant as one of the schema, and one for all the others."""
    headings, absent = Headings(table), [name for name in table.names if name not in found]
    fate = "kept but not used" if table.keeps_own_columns else "not used"
    hints: dict[str, str] = {}
    others = []
    for each in found.values():
        if each.column or not each.heading:
            continue
        if (match := headings.match(each.heading)) and match.column.name in found:
            hint = f" The column {quoted(found[match.column.name].heading)} gives {match.column.name}."
        else:
            hint = headings.hint(each.heading, absent)
        if hint and hint not in hints:
            hints[hint] = each.heading
        else:
            others.append(each.heading)
    if len(others) == 1:
        hints[""] = others.pop()
    for hint, heading in hints.items():
        findings.add(
            table.name, raw.header_row, quoted(heading)[1:-1], f"Unknown column, which is {fate}.{hint}", "warning"
        )
    if others:
        message = f"{len(others)} unknown columns, which are {fate}: {listed([quoted(name) for name in others])}."
        findings.add(table.name, raw.header_row, None, message, "warning")


def _report_nameless(raw: RawTable, position: int, table: Table, findings: Findings) -> bool:
    """Whether the column holds anything."""
    cells = raw.columns[position]
    used = np.flatnonzero([not is_blank(cell) for cell in cells.tolist()])
    if len(used) and raw.separator and not any(raw.headers[position:]):
        cause = "a comma, even a decimal one," if raw.separator == "," else "the separator"
        message = f"The row has more cells than the header. A cell that holds {cause} needs quotes around it."
        findings.add_rows(table.name, raw.rows, used, None, message, "error")
    elif len(used):
        message = f"Column {column_letter(position)} has no name, so it is kept but not used."
        findings.add(table.name, raw.header_row, None, message, "warning")
    return bool(len(used))
