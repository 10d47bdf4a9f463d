"""The schema in words, for the notes of a workbook, the comments of a starter study and the reference page."""

import math

from gridworth.tables.schema import INFINITY_WORDS, Column, Table

_HOLDS = {"whole": "whole number", "flag": "yes or no", "any": "as the setting needs"}


def allowed_values(column: Column) -> str:
    if column.holds == "choice":
        return ", ".join(column.choices)
    text = "number" if column.holds in INFINITY_WORDS else _HOLDS.get(column.holds, column.holds)
    bounds = [
        f"{word} {bound:.15g}"
        for word, bound in (("from", column.minimum), ("above", column.above), ("up to", column.maximum))
        if bound is not None
    ]
    text = " ".join([text, *bounds])
    return f"{text}, or {INFINITY_WORDS[column.holds]}" if column.holds in INFINITY_WORDS else text


def default_value(column: Column) -> str:
    """What a blank cell means, or "" where it means nothing."""
    if column.required:
        return "required"
    if column.default_setting:
        return f"the setting {column.default_setting}"
    if column.yes_for:
        return f"yes for a {' or '.join(column.yes_for)}, else no"
    if column.holds == "flag" and column.default is not None:
        return "yes" if column.default else "no"
    if column.default is None or isinstance(column.default, str):
        return column.default or ""
    return INFINITY_WORDS[column.holds] if column.default == math.inf else f"{column.default:.15g}"


def note_on(column: Column, table: Table | None = None) -> str:
    """What it means, what it may hold, and what a blank stands for."""
    default = default_value(column)
    if table is not None and table.name == "components" and column.name == "kind":
        blank = " Required here or in the row's type."
    else:
        blank = " Required." if column.required else f" Blank: {default}." if default else ""
    return f"{column.meaning} Values: {allowed_values(column)}.{blank}"
