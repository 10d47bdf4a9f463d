"""The results as a workbook. Text is always written as text, so nothing in it can be a formula or a link."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from gridworth.report.headings import heading
from gridworth.report.tables import Table
from gridworth.study.saving.workbook_writer import write_text

_MOST_ROWS = 1_048_575
_MOST_CELLS_IN_MEMORY = 200_000  # that is a third quicker than writing row by row
_GENERAL = ("year", "first_year", "last_year", "id", "faults", "planned_outages", "percentile")


def write_workbook(tables: dict[str, Table], currency: str, path: Path) -> None:
    is_large = sum(table.frame.size for table in tables.values()) > _MOST_CELLS_IN_MEMORY
    book = xlsxwriter.Workbook(path, {"constant_memory": is_large, "tmpdir": path.parent, "use_zip64": True})
    for name, table in tables.items():
        for part, first in enumerate(range(0, len(table.frame) or 1, _MOST_ROWS), start=1):
            rows = table._replace(frame=table.frame.iloc[first : first + _MOST_ROWS])
            _write_sheet(book, name if part == 1 else f"{name} ({part})", rows, currency)
    try:
        book.close()
    except FileCreateError as error:
        raise OSError(str(error)) from error


def _write_sheet(book: Any, name: str, table: Table, currency: str) -> None:
    sheet, frame = book.add_worksheet(name), table.frame
    bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1, "bg_color": "#EEF2F6"})
    sheet.set_row(0, 48)
    for column, key in enumerate(frame.columns):
        title, unit = heading(key, currency, yearly=table.yearly)
        style = {"text_wrap": True} if key == "text" else {"num_format": _number_format(frame[key], key, unit)}
        sheet.set_column(column, column, _width(frame[key]), book.add_format(style), {"hidden": key in table.hidden})
        write_text(sheet, 0, column, f"{title} ({unit})" if unit else title, bold)
    for row, values in enumerate(frame.itertuples(index=False, name=None), start=1):
        for column, value in enumerate(values):
            if isinstance(value, str):
                write_text(sheet, row, column, value)
            elif isinstance(value, bool | np.bool_):
                sheet.write_string(row, column, "yes" if value else "no")
            elif value is not None and math.isfinite(value):
                sheet.write_number(row, column, value)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)


def _number_format(values: pd.Series, key: str, unit: str) -> str:
    """About four digits for a typical value. A column that mixes very different figures is left to the spreadsheet."""
    if values.dtype.kind not in "fiu" or key in _GENERAL:
        return "General"
    sizes = values.abs()[np.isfinite(values) & (values != 0)]
    if unit == "%":
        return "0.00%"
    if key == "asai":
        return "0.00000000"
    if key.startswith(("simulated", "interval")):
        return "General"
    decimals = 3 - math.floor(math.log10(sizes.median())) if len(sizes) and (sizes % 1).any() else 0
    return "0.000E+00" if decimals > 7 else "#,##0" + ("." + "0" * decimals) * (decimals > 0)


def _width(values: pd.Series) -> int:
    longest = max((len(value) for value in values.head(500) if isinstance(value, str)), default=0)
    return min(max(longest + 2, 16), 100 if values.name == "text" else 44)
