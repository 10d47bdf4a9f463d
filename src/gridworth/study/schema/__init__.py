"""The one description of a study, which drives the reader, the checks, the templates and the reference page.

Each topic's file adds its tables, columns and settings as a `base.Topic`. Read `network.py` first.
"""

from dataclasses import replace

from gridworth.study.schema import (
    general,
    investments,
    loading,
    network,
    policy,
    records,
    reliability,
    restoration,
    scheduling,
    simulation,
)
from gridworth.study.schema.base import KINDS, PROTECTIVE_DEVICES, SWITCHES, Topic
from gridworth.tables.schema import Column, Table

__all__ = ["KINDS", "PROTECTIVE_DEVICES", "SETTINGS", "SWITCHES", "TABLES", "Column", "Table", "Topic"]

_TOPICS = tuple(
    module.TOPIC
    for module in (
        network,
        restoration,
        reliability,
        policy,
        scheduling,
        investments,
        records,
        loading,
        simulation,
        general,
    )
)
_NOT_IN_TYPES = ("id", "from", "to", "type")


def _all_tables() -> dict[str, Table]:
    tables = {table.name: table for topic in _TOPICS for table in topic.tables}

    def extend(name: str, columns: tuple[Column, ...]) -> None:
        tables[name] = replace(tables[name], columns=tables[name].columns + columns)

    for topic in _TOPICS:
        for name, columns in topic.columns.items():
            extend(name, columns)
    # A blank in a type stays blank: the default is the component's.
    extend(
        "types",
        tuple(
            replace(column, required=False, default=None, default_setting=None, yes_for=())
            for column in tables["components"].columns
            if column.name not in _NOT_IN_TYPES
        ),
    )
    return tables


TABLES = _all_tables()
SETTINGS = {setting.name: setting for topic in _TOPICS for setting in topic.settings}
