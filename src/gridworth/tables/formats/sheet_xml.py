"""What python-calamine does not tell about a sheet, read from its XML.

It returns an error value, and a formula that was never calculated, as a blank cell, which would take the default. And
it allocates the whole rectangle that the cells span, which one stray cell can make larger than any memory.
"""

import io
import posixpath
import re
from collections import deque
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from gridworth.tables import limits
from gridworth.tables.untyped import Unreadable

_HOLDS_SOMETHING = rb"[^>]*(?<!/)>(?!\s*</)"  # an empty element is written <c/> or <c></c>
_ROW = re.compile(rb"<(?:\w+:)?row\s[^>]*?\br=[\"'](\d+)" + _HOLDS_SOMETHING)
_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Za-z]+)(\d+)" + _HOLDS_SOMETHING)
_OPENING = re.compile(rb"<[^/]")
_FORMULA_OR_ERROR = (re.compile(rb"<(?:\w+:)?f[\s/>]"), re.compile(rb"t=[\"']e[\"']"))
_BYTES_AT_ONCE = 1 << 22
_NOT_CALCULATED = Unreadable(
    "The cell has a formula that was never calculated. "
    "Open the workbook in a spreadsheet, recalculate it and save it, or type the value."
)


def sheet_parts(archive: ZipFile) -> tuple[dict[str, str], bool]:
    """Where each worksheet is in the archive, and whether the workbook says that it awaits calculation."""
    relations = _tree(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")
        for link in relations
        if link.attrib["Type"].endswith("/worksheet")
    }
    workbook = _tree(archive.read("xl/workbook.xml"))
    parts = {
        sheet.attrib["name"]: targets[value]
        for sheet in workbook.iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id") and value in targets
    }
    return parts, any(options.get("fullCalcOnLoad") in ("1", "true") for options in workbook.iterfind("{*}calcPr"))


def _elements(xml: bytes) -> Iterator[Element]:
    """Each element as it ends."""
    if b"<!DOCTYPE" in xml or b"<\0!\0D\0O\0C" in xml:  # no workbook has one, and its entities can fill any memory
        raise ValueError("a document type")
    depth = 0
    for event, element in iterparse(io.BytesIO(xml), ("start", "end")):
        depth += 1 if event == "start" else -1
        if depth > limits.MOST_NESTING:
            limits.check_most(None, "The workbook's XML is nested {} deep or more", depth, limits.MOST_NESTING)
        if event == "end":
            yield element


def _tree(xml: bytes) -> Element:
    limits.check_most(None, "The workbook's list of sheets takes {} bytes", len(xml), limits.MOST_INDEX_BYTES)
    return deque(_elements(xml), maxlen=1)[0]


def extent(xml: bytes) -> tuple[int, int]:
    """The rows and columns up to the last cell that holds something."""
    rows = columns = start = 0
    while start < len(xml):
        end = found.start() if (found := _OPENING.search(xml, start + _BYTES_AT_ONCE)) else len(xml)
        if cells := _CELL.findall(xml, start, end):
            letters, numbers = zip(*cells, strict=True)
            columns = max(columns, *(_column_number(name.decode()) for name in set(letters)))
            rows = max(rows, *map(int, set(numbers)))
        else:  # cells need not say where they are
            rows = max([rows, *map(int, _ROW.findall(xml, start, end))])
        start = end
    return rows, columns


def unreadable_cells(xml: bytes, *, awaits_calculation: bool) -> Iterator[tuple[int, int, Unreadable]]:
    """The row and column, from 0, of each cell that holds an error value or a formula with no result."""
    if not any(pattern.search(xml) for pattern in _FORMULA_OR_ERROR):
        return
    row = 0
    for element in _elements(xml):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column_number(letters) if letters else column + 1
            if fault := _fault(cell, awaits_calculation):
                yield row - 1, column - 1, fault
        element.clear()


def _fault(cell: Element, awaits_calculation: bool) -> Unreadable | None:
    content = {child.tag.rpartition("}")[2]: child.text or "" for child in cell}
    value = content.get("v")
    if cell.get("t") == "e":
        shown = value if value and re.fullmatch(r"#[\w/!?]{1,20}", value) else "an error"
        return Unreadable(f"The cell shows {shown}. Correct the formula that gave it.")
    if "f" not in content or "is" in content:
        return None
    # Programs that cannot calculate store nothing, or 0, and ask the spreadsheet to do it.
    if awaits_calculation and value in ("", "0"):
        return _NOT_CALCULATED
    return None if value or (value == "" and cell.get("t") == "str") else _NOT_CALCULATED


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
