"""The settings table: each row is read as its own setting's schema says."""

import math
from typing import Any

import numpy as np

from gridworth.arrays import Array, filled, objects, read_only
from gridworth.errors import did_you_mean
from gridworth.study.schema import SETTINGS
from gridworth.study.schema.general import FORMAT_VERSION
from gridworth.tables.findings import Findings, quoted, refusal
from gridworth.tables.schema import INFINITY_WORDS, NUMERIC, Column
from gridworth.tables.typed import ParsedTable
from gridworth.tables.untyped import folded
from gridworth.tables.values.columns import blank_of, has_value, read_column
from gridworth.tables.values.notation import Notation
from gridworth.tables.values.suspicious import guess_warning


def read_settings(table: ParsedTable, notation: Notation, findings: Findings) -> dict[str, Any]:
    """Every setting's value. The table's cells are replaced by their standard spelling, which any file can hold."""
    settings = {name: _default(setting) for name, setting in SETTINGS.items()}
    if not len(table):
        return settings
    if "value" not in table.values:
        findings.add("settings", None, "value", "This column is missing. Add it beside the names.")
    names, cells = _standard_names(table, findings), table.as_given("value").copy()
    for at in np.flatnonzero([name in SETTINGS for name in names])[: 10 * len(SETTINGS)]:
        setting = SETTINGS[names[at]]
        values, faults = read_column(cells[at : at + 1], setting, notation)
        for _, message in faults:
            table.report(findings, np.array([at]), "value", f"{setting.name}: {message(0)}")
        if has_value(values)[0]:
            if setting.holds in NUMERIC and notation.is_guess(cells[at]):
                table.report(findings, np.array([at]), "value", guess_warning(cells[at], values[0]), "warning")
            settings[setting.name] = _plain(values, setting)
            cells[at] = _spelling(settings[setting.name], setting)
    table.values.update(name=read_only(names), value=read_only(cells))
    if settings["format_version"] > FORMAT_VERSION:
        raise refusal(
            "settings",
            f"The study has format_version {settings['format_version']}, and this release of Gridworth reads "
            f"up to {FORMAT_VERSION}. Upgrade Gridworth.",
            int(table.rows[names == "format_version"][0]),
        )
    return settings


def _standard_names(table: ParsedTable, findings: Findings) -> Array:
    known = {folded(name): name for name in SETTINGS}
    names = objects([known.get(folded(name), name) for name in table.as_given("name")])
    is_known = np.array([name in SETTINGS for name in names])
    is_first = np.zeros(len(names), bool)
    is_first[np.unique(names, return_index=True)[1]] = True
    table.report(findings, is_known & ~is_first, "name", lambda at: f"{names[at]} is set twice. Remove one row.")
    table.report(
        findings,
        ~is_known,
        "name",
        lambda at: f"Unknown setting {quoted(names[at])}, which is not used.{did_you_mean(names[at][:50], SETTINGS)}",
        "warning",
    )
    return names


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
