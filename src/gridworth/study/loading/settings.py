"""The settings table: each row is read as its own setting's schema says."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from gridworth.arrays import Array, filled, objects, read_only
from gridworth.study.schema import SETTINGS, TABLES
from gridworth.study.schema.general import FORMAT_VERSION
from gridworth.tables.findings import Findings, quoted, refusal
from gridworth.tables.headings import Headings, scale_for
from gridworth.tables.schema import INFINITY_WORDS, NUMERIC, Column, Table
from gridworth.tables.typed import NOT_USED, ParsedTable
from gridworth.tables.units import UnitError
from gridworth.tables.untyped import folded
from gridworth.tables.values.columns import blank_of, has_value, read_column
from gridworth.tables.values.notation import Notation
from gridworth.tables.values.suspicious import guess_warning

WITH_UNITS = replace(
    TABLES["settings"], columns=(*TABLES["settings"].columns, Column("unit", "any", "Of the value.", lenient=True))
)
_AS_COLUMNS = Table("settings", "", tuple(SETTINGS.values()))


def read_settings(table: ParsedTable, notation: Notation, findings: Findings) -> dict[str, Any]:
    """Every setting's value. The table's cells are replaced by their standard spelling, which any file can hold."""
    settings = {name: _default(setting) for name, setting in SETTINGS.items()}
    if not len(table):
        return settings
    if "value" not in table.values:
        findings.add("settings", None, "value", "This column is missing. Add it beside the names.")
    names, scales = _standard_names(table, findings)
    cells = table.as_given("value").copy()
    seen: set[str] = set()
    for at in np.flatnonzero([name in SETTINGS for name in names])[: 10 * len(SETTINGS)].tolist():
        setting, row = SETTINGS[names[at]], np.array([at])
        if setting.name in seen:
            _report(table, findings, row, "name", f"{setting.name} is set twice. Remove one row.", setting)
            continue
        seen.add(setting.name)
        scale = scales.get(at) or _scale_beside(table, at, setting, findings)
        values, faults = read_column(cells[row], setting, replace(notation, scale=scale))
        for _, message in faults:
            _report(table, findings, row, "value", f"{setting.name}: {message(0)}", setting)
        if has_value(values)[0]:
            if setting.holds in NUMERIC and notation.is_guess(cells[at], whole=setting.holds == "whole"):
                table.report(findings, row, "value", guess_warning(cells[at], values[0]), "warning")
            settings[setting.name] = _plain(values, setting)
            cells[at] = _spelling(settings[setting.name], setting)
            if scale != 1 and "unit" in table.values:
                table.values["unit"] = np.where(np.arange(len(table)) == at, "", table.values["unit"])
    table.values.update(name=read_only(names), value=read_only(cells))
    if settings["format_version"] > FORMAT_VERSION:
        raise refusal(
            "settings",
            f"The study has format_version {settings['format_version']}, and this release of Gridworth reads "
            f"up to {FORMAT_VERSION}. Upgrade Gridworth.",
            int(table.rows[names == "format_version"][0]),
        )
    return settings


def _report(table: ParsedTable, findings: Findings, row: Array, column: str, message: str, setting: Column) -> None:
    if setting.lenient:
        table.report(findings, row, column, f"{message} {NOT_USED}", "warning")
    else:
        table.report(findings, row, column, message)


def _standard_names(table: ParsedTable, findings: Findings) -> tuple[Array, dict[int, Fraction]]:
    """The names as the schema spells them, and the scale of each row whose name has a unit: `Switching time (min)`."""
    headings, given = Headings(_AS_COLUMNS), table.as_given("name")
    known = {folded(name): name for name in SETTINGS}
    names, scales = objects([known.get(folded(name), name) for name in given]), {}
    for at in np.flatnonzero([name not in SETTINGS for name in names])[: 10 * len(SETTINGS)].tolist():
        match = headings.match(names[at])
        if match and match.column.name not in names.tolist():
            _, faults = read_column(table.as_given("value")[at : at + 1], match.column, Notation(scale=match.scale))
            if not faults:  # or else it may be the user's own
                names[at], scales[at] = match.column.name, match.scale
    table.report(
        findings,
        np.array([name not in SETTINGS for name in names]),
        "name",
        lambda at: f"Unknown setting {quoted(names[at])}, which is not used.{headings.hint(names[at], list(SETTINGS))}",
        "warning",
    )
    return names, scales


def _scale_beside(table: ParsedTable, at: int, setting: Column, findings: Findings) -> Fraction:
    """Of the row's cell in a column `unit`."""
    if "unit" not in table.values:
        return Fraction(1)
    unit = table.values["unit"][at]
    # A study may count all its money in thousands, and say so in its currency.
    currency = [
        str(cell)
        for name, cell in zip(table.as_given("name"), table.as_given("value"), strict=True)
        if folded(name) == "currency"
    ]
    if not isinstance(unit, str) or any(folded(unit).startswith(word) for word in map(folded, currency) if word):
        return Fraction(1)
    try:
        scale = scale_for(unit, setting)
    except UnitError as error:
        table.report(findings, np.array([at]), "unit", f"{error} The value is not converted.", "warning")
        return Fraction(1)
    # Beside %, 0.07 is as a workbook stores 7 %.
    value, _ = read_column(table.as_given("value")[at : at + 1], setting, Notation(frozenset(".,")))
    if scale == Fraction(1, 100) and abs(value[0]) < 1 and "%" not in str(table.as_given("value")[at]):
        message = f"{value[0]:g} is read as {100 * value[0]:g} %. To be sure, write the % sign in the value's cell."
        table.report(findings, np.array([at]), "unit", message, "warning")
        return Fraction(1)
    return scale


def _default(setting: Column) -> Any:
    blank, dtype = blank_of(setting)
    return _plain(filled(1, blank if setting.default is None else setting.default, dtype), setting)


def _plain(values: Array, setting: Column) -> Any:
    value = values.tolist()[0]
    if setting.holds == "flag":
        return value == 1
    return int(value) if setting.holds in ("whole", "year") and math.isfinite(value) else value


def _spelling(value: Any, setting: Column) -> Any:
    if setting.holds == "flag":
        return "yes" if value else "no"
    return INFINITY_WORDS[setting.holds] if value == math.inf else value
