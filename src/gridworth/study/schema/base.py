"""The kinds of component, and what one topic adds to the schema."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from gridworth.study.schema.released import RELEASED_COLUMNS, RELEASED_SETTINGS
from gridworth.study.schema.vocabulary import ALIASES, SYNONYMS
from gridworth.tables.schema import Column, Table

KINDS = ("line", "cable", "transformer", "busbar", "breaker", "recloser", "fuse", "disconnector", "other")
PROTECTIVE_DEVICES = ("breaker", "recloser", "fuse")
SWITCHES = (*PROTECTIVE_DEVICES, "disconnector")


@dataclass(frozen=True)
class Topic:
    """What one file adds to the schema. `columns` go to other topics' tables; those of components go to types too.

    Whatever `released.py` does not list is marked as lenient here, and the words of `vocabulary.py` are added.
    """

    tables: tuple[Table, ...] = ()
    columns: Mapping[str, tuple[Column, ...]] = field(default_factory=dict)
    settings: tuple[Column, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update(
            tables=tuple(
                replace(
                    table,
                    columns=_marked(table.name, table.columns),
                    keeps_own_columns=True,
                    lenient=table.name not in RELEASED_COLUMNS,
                )
                for table in self.tables
            ),
            columns={table: _marked(table, columns) for table, columns in self.columns.items()},
            settings=tuple(replace(each, lenient=each.name not in RELEASED_SETTINGS) for each in self.settings),
        )


def _marked(table: str, columns: tuple[Column, ...]) -> tuple[Column, ...]:
    return tuple(
        replace(
            column,
            lenient=column.name not in RELEASED_COLUMNS.get(table, ()),
            aliases=column.aliases + ALIASES.get((table, column.name), ()),
            synonyms=column.synonyms + SYNONYMS.get(column.name, ()),
        )
        for column in columns
    )
