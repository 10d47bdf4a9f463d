"""The kinds of component, and what one topic adds to the schema."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gridworth.tables.schema import Column, Table

KINDS = ("line", "cable", "transformer", "busbar", "breaker", "recloser", "fuse", "disconnector", "other")
PROTECTIVE_DEVICES = ("breaker", "recloser", "fuse")
SWITCHES = (*PROTECTIVE_DEVICES, "disconnector")


@dataclass(frozen=True)
class Topic:
    """What one file adds to the schema. `columns` go to other topics' tables; those of components go to types too."""

    tables: tuple[Table, ...] = ()
    columns: Mapping[str, tuple[Column, ...]] = field(default_factory=dict)
    settings: tuple[Column, ...] = ()
