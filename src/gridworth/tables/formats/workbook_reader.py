"""Reading the sheets of an .xlsx workbook into grids."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineWorkbook

from gridworth.errors import InputError
from gridworth.tables import limits
from gridworth.tables.findings import quoted, refusal
from gridworth.tables.formats.sheet_xml import extent, sheet_parts, unreadable_cells
from gridworth.tables.layout import Grid
from gridworth.tables.limits import check_bytes, check_extent, check_most

ZIP_START = b"PK\x03\x04"
OLD_OFFICE_START = b"\xd0\xcf\x11\xe0"  # of an .xls file, and of an .xlsx file that has a password


class Workbook:
    """`table` is what problems with the whole file are reported under."""

    def __init__(self, data: bytes, file_name: str, table: str | None = None) -> None:
        self._shown = quoted(file_name)
        if not data:
            raise refusal(table, f"The file {self._shown} is empty. Save the workbook again.")
        if data.startswith(OLD_OFFICE_START):
            message = "has a password, or is in the old .xls format. Save it as .xlsx with no password."
            raise refusal(table, f"The workbook {self._shown} {message}")
        with self._reading(table):
            self._archive = ZipFile(io.BytesIO(data))
            check_most(table, "The workbook holds {} files", len(self._archive.infolist()), limits.MOST_PARTS)
            unpacked = sum(part.file_size for part in self._archive.infolist())
            check_bytes(table, f"Unpacked, the workbook {self._shown}", unpacked)
            # This also proves the declared sizes, which python-calamine would read past.
            if self._archive.testzip():
                raise ValueError("wrong checksum")
            self._parts, self._awaits_calculation = sheet_parts(self._archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    @property
    def sheets(self) -> list[str]:
        return list(self._parts)

    def is_empty(self, sheet: str) -> bool:
        with self._reading(None):
            return not any(extent(self._archive.read(self._parts[sheet])))

    def grid(self, sheet: str, table: str) -> Grid:
        with self._reading(table):
            xml = self._archive.read(self._parts[sheet])
            check_extent(table, *extent(xml))
            faults = list(unreadable_cells(xml, awaits_calculation=self._awaits_calculation))
            del xml
            content = self._book.get_sheet_by_name(sheet)
            rows = content.to_python(skip_empty_area=False)
            read = len(rows), len(rows[0]) if rows else 0
            height = max([read[0], *(row + 1 for row, _, _ in faults)])
            width = max([read[1], *(column + 1 for _, column, _ in faults)])
            check_extent(table, height, width)
            cells = np.full((height, width), "", object)
            if rows:
                cells[: read[0], : read[1]] = rows
            for row, column, fault in faults:
                cells[row, column] = fault
            # A cell that is merged down several rows shows its value for each of them.
            merged = content.merged_cell_ranges or ()
            covered = sum(max(min(bottom, height) - top, 0) for (top, _), (bottom, _) in merged)
            check_most(table, "The sheet's merged cells cover {} cells", covered, limits.MOST_CELLS)
            for (top, left), (bottom, _) in merged:
                if top < height and left < width:
                    cells[top : bottom + 1, left] = cells[top, left]
            return Grid(list(cells.T))

    @contextmanager
    def _reading(self, table: str | None) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        # A damaged archive fails in many ways, and a panic in the Rust reader is not even an Exception.
        except BaseException as error:
            message = "is damaged, or is not an .xlsx workbook. Open it in a spreadsheet and save it as .xlsx."
            raise refusal(table, f"The file {self._shown} {message}") from error
