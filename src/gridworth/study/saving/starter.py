"""A small study to start from, which explains its own columns."""

import os
from collections.abc import Iterable

import pandas as pd

from gridworth.study.placeholder_offers import with_placeholder_offers
from gridworth.study.presets import apply_presets
from gridworth.study.saving.writing import is_workbook, write_tables
from gridworth.study.schema import SETTINGS, TABLES
from gridworth.study.schema.descriptions import note_on
from gridworth.study.schema.general import FORMAT_VERSION
from gridworth.study.study import Study

_ROWS: dict[str, list[tuple[object, ...]]] = {
    "components": [
        ("id", "kind", "from", "to", "type", "length_km", "failure_rate", "repair_hours", "normally_open"),
        ("CB1", "breaker", "station", "A", "", "", "", "", ""),
        ("L1", "line", "A", "B", "overhead line", 4, "", "", ""),
        ("F1", "fuse", "B", "B1", "", "", "", "", ""),
        ("T1", "transformer", "B1", "village", "pole transformer", "", "", "", ""),
        ("D1", "disconnector", "B", "C", "", "", "", "", ""),
        ("L2", "line", "C", "farms", "overhead line", 6, "", "", ""),
        ("CB2", "breaker", "station", "D", "", "", "", "", ""),
        ("C1", "cable", "D", "factory", "buried cable", 2.5, "", "", ""),
        ("tie", "disconnector", "farms", "factory", "", "", "", "", "yes"),
    ],
    "sources": [("id", "node"), ("grid", "station")],
    "loads": [
        ("id", "node", "customers", "average_kw", "cost_per_kw", "cost_per_kwh"),
        ("village", "village", 200, 400, 0.5, 3),
        ("farms", "farms", 30, 150, 1, 6),
        ("factory", "factory", 1, 900, 4, 12),
    ],
    "types": [
        (
            "type",
            "failure_rate",
            "failure_rate_per_km",
            "repair_hours",
            "corrective_cost",
            "preventive_cost",
            "preventive_cost_per_km",
        ),
        ("overhead line", "", 0.065, 5, 2000, "", 250),
        ("buried cable", "", 0.04, 30, 6000, "", 40),
        ("pole transformer", 0.015, "", 10, "", 60, ""),
    ],
    "levels": [
        ("id", "applies_to", "rate_factor", "cost_per_km_year"),
        ("clear trees often", "overhead line", 0.6, 150),
        ("clear trees seldom", "overhead line", 1.5, -100),
    ],
    "actions": [
        ("id", "applies_to", "rate_factor", "cost", "cost_per_km"),
        ("refurbish", "overhead line", 0.6, 500, 1200),
        ("replace", "transformer", 0.3, 15000, ""),
    ],
    "assumptions": [
        ("subject", "text"),
        ("source", "The starter study: its network and all its figures are made up. Replace them with your own."),
    ],
}
_SETTINGS = {"format_version": FORMAT_VERSION, "currency": "EUR", "switching_hours": 1, "ageing_per_year": 0.03}


def new(path: str | os.PathLike[str], *, overwrite: bool = False, presets: Iterable[str] = ()) -> None:
    """Write a starter study: a folder of commented CSV files, or a workbook if `path` ends in .xlsx.

    `presets` names published rates and costs, which take the place of the made-up ones.
    """
    frames = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in _ROWS.items()}
    settings = {name: _SETTINGS.get(name, "") for name in SETTINGS} if is_workbook(path) else _SETTINGS
    tables = dict(
        apply_presets(Study(name="starter", settings=settings, **with_placeholder_offers(frames)), presets).tables
    )
    if is_workbook(path):  # it has no comments that list what may be added, so it shows every table and column
        tables = {name: tables.get(name, pd.DataFrame()).reindex(columns=TABLES[name].names) for name in TABLES}
    write_tables(tables, path, overwrite=overwrite, comments=_comments)


def _comments(name: str) -> list[str]:
    table = TABLES[name]
    lines = [f"{name}: {table.meaning}", "Rows that start with '# ' are comments.", ""]
    if name == "settings":
        lines += ["The settings, of which any may be left out:"]
        lines += [f"  {setting.name}: {note_on(setting)}" for setting in SETTINGS.values()]
    elif name == "types":
        lines += ["Beside type, it may have any column of components but id, from and to."]
    else:
        lines += ["The columns, in any order; those that are not required may be left out:"]
        lines += [f"  {column.name}: {note_on(column, table)}" for column in table.columns]
    return [line.replace('"', "'") for line in [*lines, ""]]
