import datetime
import re
import zipfile

import pytest
import xlsxwriter

from gridworth import read_study
from gridworth.tables import limits
from gridworth.tables.formats import sheet_xml
from tests.study.samples import SAMPLE, assert_same, only_problem, place, rows_of, saved, workbook

COMPONENTS = "xl/worksheets/sheet1.xml"


def rewritten(path, changes):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, changes.get(name, bytes)(content))
    return path


def test_ids_that_became_numbers_and_numbers_stored_as_text(tmp_path, sample):
    for book in (workbook(), workbook(convert=str)):
        study = read_study(saved(book, tmp_path))
        assert_same(study, sample)
        assert (study.name, study.warnings) == ("study", ())


def test_titles_offsets_notes_and_sheet_names(tmp_path, sample):
    book = workbook()
    for sheet in book:
        sheet.insert_rows(1, 3)
        sheet.insert_cols(1)
        sheet["B2"] = "Exported table"
        sheet.title = f" {sheet.title.upper()}"
    book.create_sheet("Read me", 0)["A1"] = "Some words"
    book.create_sheet("Sheet1")
    study = read_study(saved(book, tmp_path))
    assert_same(study, sample)
    assert study.warnings == ()
    book[" LOADS"]["D6"] = -1
    assert place(only_problem(saved(book, tmp_path))) == ("error", "loads", 6, "customers")


@pytest.mark.parametrize(
    ("value", "said"),
    [
        ("=0.01+0.005", "never calculated"),
        ("#REF!", "shows #REF!"),
        ("#N/A", "shows #N/A"),
        (datetime.date(2024, 5, 1), "date or a time"),
        (datetime.time(1, 30), "date or a time"),
        (True, "not a number"),
        ("1,234", "ambiguous"),
    ],
)
def test_a_cell_with_no_number_does_not_take_the_default(tmp_path, value, said):
    book = workbook()
    book["components"]["G4"] = value
    problem = only_problem(saved(book, tmp_path))
    assert place(problem) == ("error", "components", 4, "failure_rate")
    assert said in problem.message


def test_a_column_of_nothing_but_formulas_is_seen(tmp_path):
    book = workbook()
    book["loads"]["E1"], book["loads"]["E3"] = "cost_per_kw", "=1+1"
    assert place(only_problem(saved(book, tmp_path))) == ("error", "loads", 3, "cost_per_kw")


def test_a_formula_that_a_program_stored_as_zero_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "study.xlsx") as book:
        for name, text in SAMPLE.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows_of(text.replace("0.015", "=0.03/2"))):
                sheet.write_row(number, 0, row)
    assert place(only_problem(tmp_path / "study.xlsx")) == ("error", "components", 4, "failure_rate")


@pytest.mark.parametrize(
    ("stored", "rate"), [(b"><f>X</f><v>0.25</v>", 0.25), (b"><f>X</f><v>0</v>", 0), (b' t="str"><f>X</f><v></v>', 0)]
)
def test_a_calculated_formula_gives_its_value(tmp_path, stored, rate):
    changes = {
        COMPONENTS: lambda xml: re.sub(rb'<c r="G4".*?</c>', b'<c r="G4"' + stored + b"</c>", xml),
        "xl/workbook.xml": lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""),
    }
    assert read_study(rewritten(saved(workbook(), tmp_path), changes)).failure_rate[2] == rate


def test_an_error_is_found_where_cells_have_a_prefix_and_no_address(tmp_path):
    book = workbook(convert=str)
    book["components"]["A3"] = "#REF!"

    def unusual(xml):
        xml = re.sub(rb' r="\w+"', b"", xml).replace(b"xmlns=", b"xmlns:x=")
        return re.sub(rb"<(/?)(\w)", rb"<\1x:\2", xml)

    path = rewritten(saved(book, tmp_path), {COMPONENTS: unusual})
    assert place(only_problem(path)) == ("error", "components", 3, "id")


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    book = workbook()
    book["loads"]["E1"], book["loads"]["E2"] = "cost_per_kwh", 7
    book["loads"].merge_cells("E2:E3")
    assert read_study(saved(book, tmp_path)).loads["cost_per_kwh"].tolist() == [7, 7]


def test_an_id_with_more_digits_than_a_number_keeps_is_refused(tmp_path):
    book = workbook()
    book["loads"]["A2"] = 735999100012345678
    assert place(only_problem(saved(book, tmp_path))) == ("error", "loads", 2, "id")


def test_a_misspelt_sheet_is_reported_and_twins_are_refused(tmp_path):
    book = workbook()
    book["settings"].title = "setings"
    assert "Did you mean 'settings'?" in only_problem(saved(book, tmp_path)).message
    book["setings"].title = "Loads "
    assert place(only_problem(saved(book, tmp_path))) == ("error", "loads", None, None)


def test_a_far_stray_cell_is_refused_but_far_formatting_is_not(tmp_path, sample):
    book = workbook()
    book["loads"]["XFD1048576"].number_format = "0.00"
    assert_same(read_study(saved(book, tmp_path)), sample)
    book["loads"]["XFD1048576"] = 1
    assert "stray cells" in only_problem(saved(book, tmp_path)).message


@pytest.mark.parametrize("chunk", [1, 1000])
@pytest.mark.parametrize("empty", [b"/>", b"></c>", b">\n </c>"])
def test_an_empty_cell_has_no_extent_however_it_is_written(empty, chunk, monkeypatch):
    monkeypatch.setattr(sheet_xml, "_BYTES_AT_ONCE", chunk)
    xml = b'<row r="2"><c r="B2"><v>1</v></c><c r="XFD2" s="1"' + empty + b'</row><row r="9999" ht="9"></row>'
    assert sheet_xml.extent(xml) == (2, 2)


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    path = saved(workbook(), tmp_path)
    monkeypatch.setattr(limits, "MOST_BYTES", path.stat().st_size)
    assert "Unpacked" in only_problem(path).message


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda data: b"", "empty"),
        (lambda data: data[:-100], "damaged"),
        (lambda data: b"id,kind\n", "not an .xlsx"),
        (lambda data: b"\xd0\xcf\x11\xe0" + data, "password"),
    ],
)
def test_a_file_that_is_no_workbook_is_refused(tmp_path, damage, said):
    path = saved(workbook(), tmp_path)
    path.write_bytes(damage(path.read_bytes()))
    assert said in only_problem(path).message


def test_a_sheet_that_is_cut_short_is_refused(tmp_path):
    path = rewritten(saved(workbook(), tmp_path), {COMPONENTS: lambda xml: xml[: xml.index(b'<row r="5"')]})
    assert "damaged" in only_problem(path).message


def test_the_parts_and_the_nesting_are_limited(tmp_path, monkeypatch):
    nested = {"xl/workbook.xml": lambda xml: xml.replace(b"<sheets>", b"<a>" * 5000 + b"</a>" * 5000 + b"<sheets>")}
    assert "nested" in only_problem(rewritten(saved(workbook(), tmp_path), nested)).message
    monkeypatch.setattr(limits, "MOST_PARTS", 5)
    assert "the limit is 5" in only_problem(saved(workbook(), tmp_path)).message
