"""The reference page of the study format: `python -m gridworth.study.schema.reference docs/study.md` writes it."""

import sys
from collections.abc import Iterable

from gridworth.files import whole_file
from gridworth.study.schema import SETTINGS, TABLES
from gridworth.study.schema.descriptions import allowed_values, default_value
from gridworth.study.schema.general import FORMAT_VERSION
from gridworth.tables.schema import Column, Table

_INTRODUCTION = f"""\
<!-- Generated from src/gridworth/study/schema. To update: python -m gridworth.study.schema.reference docs/study.md -->

# Study reference

A study is a folder with one CSV file for each table, or one `.xlsx` workbook with a sheet for each.
[Files](files.md) says how they may be saved, and how to start, check and convert one.

- Ids and node names are text: `007` and `7` differ, and so do `a` and `A`.
- Columns may stand in any order, and one that is not required may be left out.
- A blank cell takes the value of the row's `type`, then the default.
- Rates are per year, times are in hours and lengths are in km. All costs are in one currency.
- A study may hold columns, settings and tables of its own. If a later release takes one of their names, what cannot be
  read there is kept, warned of and not used.
- This is `format_version` {FORMAT_VERSION}. Later releases read it too. A study of a newer version is refused.
"""


def reference_page() -> str:
    overview = [
        (f"[{name}](#{name})", "yes" if table.required else "", table.meaning) for name, table in TABLES.items()
    ]
    parts = [_INTRODUCTION, _markdown(("table", "required", "holds"), overview)]
    for table in TABLES.values():
        parts += [f"## {table.name}\n", *_section(table)]
    return "\n".join(parts)


def _section(table: Table) -> list[str]:
    if table.name == "settings":
        return [f"{table.meaning} The columns are `name` and `value`.\n", _columns("name", SETTINGS.values())]
    if table.name == "types":
        shared = "any column of [components](#components) but `id`, `from` and `to`"
        return [f"{table.meaning} It has the column `type`, a unique name, and {shared}.\n"]
    unique = f" No two rows may have the same {' and '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    inherited = " `kind` may come from the row's type." if table.name == "components" else ""
    return [f"{table.meaning}{unique}{inherited}\n", _columns("column", table.columns)]


def _columns(title: str, columns: Iterable[Column]) -> str:
    rows = [(f"`{column.name}`", column.meaning, allowed_values(column), default_value(column)) for column in columns]
    return _markdown((title, "meaning", "values", "default"), rows)


def _markdown(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    escaped = ([cell.replace("|", r"\|").replace("*", r"\*") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in escaped)


if __name__ == "__main__":
    with whole_file(sys.argv[1]) as temporary:
        temporary.write_text(reference_page(), encoding="utf-8")
