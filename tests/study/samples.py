"""A small study as rows of text, and the means to save, vary and compare it."""

import csv
import io
from pathlib import Path

import openpyxl
import pandas as pd

from gridworth.study import check
from gridworth.study.schema import TABLES

CASES = Path(__file__).parent.parent / "cases"
SAMPLE = {
    "components": """\
id,kind,from,to,type,length_km,failure_rate,repair_hours,trip_probability,normally_open
CB,breaker,1,2,,,,,0.95,
L1,,2,Växjö,overhead,2.5,,,,
T1,transformer,Växjö,4,,,0.015,10,,no
tie,disconnector,4,1,,,,,,yes
""",
    "types": "type,kind,failure_rate_per_km,repair_hours\noverhead,line,0.065,5\n",
    "sources": "id,node\ngrid,1\n",
    "loads": "id,node,customers,average_kw\n101,Växjö,200,1234.5\n102,4,10,80\n",
    "settings": "name,value\ncurrency,€\ndiscount_rate,0.07\n",
}


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def text_of(rows, separator=",", **options):
    lines = io.StringIO()
    csv.writer(lines, delimiter=separator, lineterminator="\n", **options).writerows(rows)
    return lines.getvalue()


def save(folder, **changes):
    """The sample as CSV files; a change is a table's text or bytes, or None to leave it out."""
    folder.mkdir(exist_ok=True)
    for name, content in (SAMPLE | changes).items():
        if content is not None:
            (folder / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def as_typed(cell):
    """What a spreadsheet makes of text that is typed in."""
    try:
        return float(cell)
    except ValueError:
        return {"": None, "yes": True, "no": False}.get(cell, cell)


def workbook(convert=as_typed):
    """The sample in a workbook that Gridworth's own writer had no part in."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in SAMPLE.items():
        sheet = book.create_sheet(name)
        for row in rows_of(text):
            sheet.append([convert(cell) for cell in row])
    return book


def saved(book, folder):
    book.save(folder / "study.xlsx")
    return folder / "study.xlsx"


def edited(table, row, column, value):
    """The table's text with one cell changed; `row` is as a spreadsheet counts. A new column is added."""
    rows = rows_of(SAMPLE[table])
    if column not in rows[0]:
        rows = [[*cells, "" if number else column] for number, cells in enumerate(rows)]
    rows[row - 1][rows[0].index(column)] = value
    return text_of(rows)


def assert_same(study, other):
    for name in TABLES.keys() - {"settings"}:
        pd.testing.assert_frame_equal(getattr(study, name), getattr(other, name), check_exact=True, obj=name)
    assert repr(study.settings) == repr(other.settings)


def only_problem(path):
    (problem,) = check(path)
    return problem


def place(problem):
    return problem.severity, problem.table, problem.row, problem.column
