"""Writing tables as a workbook to work in: names stay text, each column has a note, and choices have a list."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from gridworth.errors import GridworthError
from gridworth.study.saving.spelling import Page
from gridworth.study.schema import SETTINGS
from gridworth.study.schema.descriptions import note_on
from gridworth.tables.schema import Column
from gridworth.tables.untyped import column_letter

SHEET_ROWS = 1_048_576
_CELL_LETTERS = 32_767
_LISTED_IN = {("components", "type"): "types", ("loads", "sector"): "damage"}


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def write_workbook(pages: Sequence[Page], path: Path) -> None:
    for page in pages:
        _check_fit(page)
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent, "use_zip64": True}) as book:
            styles = {
                "header": book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1}),
                "text": book.add_format({"num_format": "@"}),
            }
            for page in pages:
                sheet = book.add_worksheet(page.table.name)
                _write_header(sheet, page, styles)
                _add_lists(sheet, page, pages)
                _write_rows(sheet, page)
    except FileCreateError as error:
        raise error.args[0] from error  # the OSError that it wraps


def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """Older versions of XlsxWriter take text in <r> and </r> for its own markup. In pieces, it is escaped."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _check_fit(page: Page) -> None:
    name, fix = page.table.name, "Write the study as a folder of CSV files."
    if len(page) >= SHEET_ROWS:
        raise GridworthError(f"{name} has {len(page):,} rows, and a sheet holds {SHEET_ROWS - 1:,}. {fix}")
    for header, cells in zip(page.headers, page.columns, strict=True):
        if any(type(cell) is str and len(cell) > _CELL_LETTERS for cell in cells):
            raise GridworthError(f"{name} has a text in column {header} that is too long for a sheet. {fix}")


def _schema_of(page: Page) -> list[Column | None]:
    return [page.table[header] if header in page.table.names else None for header in page.headers]


def _write_header(sheet: Any, page: Page, styles: dict[str, Any]) -> None:
    for position, column in enumerate(_schema_of(page)):
        header = page.headers[position]
        longest = max(len(str(cell)) for cell in [header, *page.columns[position][:200]])
        # Formatted as text, a column keeps 007 and 1-2 as they are typed.
        style = styles["text"] if column and column.holds == "text" else None
        sheet.set_column(position, position, min(max(longest + 3, 12), 80), style)
        write_text(sheet, 0, position, header, styles["header"])
        if column:
            about = f"{page.table.name}: {page.table.meaning}\n\n" if position == 0 else ""
            _add_note(sheet, 0, position, f"{about}{header}: {note_on(column, page.table)}")
    sheet.freeze_panes(1, 1)


def _add_note(sheet: Any, row: int, column: int, text: str) -> None:
    sheet.write_comment(row, column, text, {"width": 320, "height": 60 + len(text) // 2})


def _add_lists(sheet: Any, page: Page, pages: Sequence[Page]) -> None:
    for position, column in enumerate(_schema_of(page)):
        if column and (source := _choices(column) or _range_of_names(page, column, pages)):
            sheet.data_validation(1, position, SHEET_ROWS - 1, position, {"validate": "list", "source": source})
    if page.table.name == "settings" and {"name", "value"} <= set(page.headers):
        name_at, value_at = page.headers.index("name"), page.headers.index("value")
        for row, name in enumerate(page.columns[name_at], 1):
            if setting := SETTINGS.get(str(name)):
                _add_note(sheet, row, name_at, note_on(setting))
                if source := _choices(setting):
                    sheet.data_validation(row, value_at, row, value_at, {"validate": "list", "source": source})


def _choices(column: Column) -> list[str]:
    return ["yes", "no"] if column.holds == "flag" else list(column.choices)


def _range_of_names(page: Page, column: Column, pages: Sequence[Page]) -> str | None:
    for other in pages:
        if other.table.name == _LISTED_IN.get((page.table.name, column.name)) and column.name in other.headers:
            letter = column_letter(other.headers.index(column.name))
            return f"={other.table.name}!${letter}$2:${letter}${min(len(other) + 1000, SHEET_ROWS)}"
    return None


def _write_rows(sheet: Any, page: Page) -> None:
    for row, cells in enumerate(zip(*page.columns, strict=True), 1):
        for position, cell in enumerate(cells):
            if not isinstance(cell, str):
                sheet.write_number(row, position, _Exact(cell))
            elif cell:
                write_text(sheet, row, position, cell)
