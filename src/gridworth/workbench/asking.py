"""Reading the fields of a request."""

import math
from collections.abc import Mapping
from typing import Any

import gridworth as gw

Fields = Mapping[str, Any]


def as_asked(fields: Fields) -> dict[str, str]:
    """The same for a query and for a body with the same fields."""
    return {name: str(value) for name, value in fields.items() if name != "version"}


def text(fields: Fields, name: str) -> str:
    if not isinstance(value := fields.get(name, ""), str):
        raise gw.GridworthError(f"'{name}' must be text.")
    return value


def optional_number(fields: Fields, name: str) -> float | None:
    """No field of the page takes a number below zero."""
    if (given := fields.get(name)) is None or given == "":
        return None
    try:
        value = float(given)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not 0 <= value < 1e15:
        raise gw.GridworthError(f"The {name.replace('_', ' ')} must be a number, 0 or more.")
    return value


def number(fields: Fields, name: str) -> float:
    if (value := optional_number(fields, name)) is None:
        raise gw.GridworthError(f"Give the {name.replace('_', ' ')}.")
    return value


def row_of(study: gw.Study, table: str, name: str) -> int:
    rows = (study.column(table, "id") == name).nonzero()[0]
    if not len(rows):
        raise gw.GridworthError(f"The table {table} has no '{name}'.")
    return int(rows[0])
