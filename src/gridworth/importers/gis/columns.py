"""The columns that a feature may have: those of the study's tables, and a few that say where it sits."""

from dataclasses import replace

from gridworth.study.schema import TABLES
from gridworth.tables.schema import Column, Table

LOAD, SOURCE, REGULATOR = "load", "source", "regulator"

_OWN = (
    Column("line", "text", "The id of the line that this device sits on."),
    Column("transformer", "text", "The id of the transformer that feeds this load."),
    Column("closed", "flag", "The opposite of normally_open."),
    Column("secondary_kv", "number", "A transformer's voltage on its load side.", above=0),
    Column("connection", "choice", "How a transformer sits on its line.", choices=("tap", "series")),
    Column("energy_kwh", "number", "A year's energy, where average_kw is blank.", minimum=0),
    Column("scaling", "number", "Multiplies the load.", minimum=0),
)


def _features() -> Table:
    columns: dict[str, Column] = {}
    for column in (*(column for name in ("components", "loads", "sources") for column in TABLES[name].columns), *_OWN):
        columns.setdefault(column.name, replace(column, required=False))
    columns["kind"] = replace(columns["kind"], choices=(*columns["kind"].choices, REGULATOR, LOAD, SOURCE))
    return Table("features", "Lines, devices, loads and sources.", tuple(columns.values()))


FEATURES = _features()
TYPES = Table(
    "types",
    "Values that many features share.",
    (
        TABLES["types"]["type"],
        FEATURES["kind"],
        *(column for column in TABLES["components"].columns if column.name not in ("id", "kind", "from", "to", "type")),
    ),
)
SECTIONS = {
    "types": TYPES,
    "settings": TABLES["settings"],
    "components": FEATURES,
    "loads": FEATURES,
    "sources": FEATURES,
}
