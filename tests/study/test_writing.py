from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from gridworth import GridworthError, check, new, read_study, write_study
from gridworth.files import whole_file, write_csv
from gridworth.study.saving import workbook_writer
from gridworth.study.schema import KINDS, SETTINGS, TABLES
from tests.study.samples import CASES, assert_same, edited, save


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("name", ["urban", "rbts-bus2", "four-laterals-uncertain-backfeed"])
def test_csv_to_workbook_and_back_changes_no_cell(tmp_path, name):
    write_study(read_study(CASES / name), tmp_path / "study.xlsx")
    write_study(read_study(tmp_path / "study.xlsx"), tmp_path / "back")
    for path in (CASES / name).glob("*.csv"):
        assert (tmp_path / "back" / path.name).read_text() == path.read_text()


def test_unknown_columns_survive(tmp_path):
    write_study(read_study(save(tmp_path / "a", loads=edited("loads", 2, "meter", "0042"))), tmp_path / "b.xlsx")
    write_study(read_study(tmp_path / "b.xlsx"), tmp_path / "c")
    assert read_study(tmp_path / "c").tables["loads"]["meter"].tolist() == ["0042", ""]


def test_text_is_never_written_as_a_formula(tmp_path, sample):
    study = sample.replace(sources=pd.DataFrame({"id": ["=1+1", "@a", "-1"], "node": "1"}))
    write_study(study, tmp_path / "study.xlsx")
    write_study(study, tmp_path / "study")
    cells = openpyxl.load_workbook(tmp_path / "study.xlsx")["sources"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("@a", "s"), ("-1", "s")]
    assert (tmp_path / "study" / "sources.csv").read_text() == "id,node\n'=1+1,1\n'@a,1\n-1,1\n"
    write_csv(pd.DataFrame({"id": ["=1+1"], "cost": [-1]}), tmp_path / "result.csv")
    assert (tmp_path / "result.csv").read_text() == "id,cost\n'=1+1,-1\n"


@pytest.mark.parametrize("name", ["study", "study.xlsx"])
def test_a_study_is_replaced_only_on_request_and_leaves_no_table_behind(tmp_path, sample, name):
    write_study(read_study("example:urban"), tmp_path / name)
    before = contents(tmp_path)
    with pytest.raises(GridworthError, match="already exists"):
        write_study(sample, tmp_path / name)
    assert contents(tmp_path) == before
    write_study(sample, tmp_path / name, overwrite=True)
    assert_same(read_study(tmp_path / name), sample)


def test_other_files_in_the_folder_are_left_alone(tmp_path, sample):
    (tmp_path / "report.html").write_text("mine")
    write_study(sample, tmp_path)
    for name in ("Levels.TSV", "loads.xlsx"):
        (tmp_path / name).touch()
    write_study(sample, tmp_path, overwrite=True)
    assert {path.name for path in tmp_path.iterdir() if path.suffix != ".csv"} == {"report.html", "loads.xlsx"}


@pytest.mark.parametrize("failing", range(13))
def test_a_failure_at_any_move_leaves_the_old_study(tmp_path, sample, monkeypatch, failing):
    write_study(read_study("example:rbts-bus2"), tmp_path)
    before, replace, moves = contents(tmp_path), Path.replace, iter(range(100))

    def move(path, target):
        if next(moves) == failing:
            raise PermissionError(13, "Permission denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", move)
    with pytest.raises(GridworthError, match="Close the file"):
        write_study(sample, tmp_path, overwrite=True)
    assert contents(tmp_path) == before


def test_a_failed_write_leaves_nothing(tmp_path, sample, monkeypatch):
    def write_half():
        with whole_file(tmp_path / "report.html") as temporary:
            temporary.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(GridworthError, match="No space"):
        write_half()
    with pytest.raises(GridworthError, match="too long"):
        write_study(sample.replace(assumptions=pd.DataFrame({"text": ["x" * 40_000]})), tmp_path / "study.xlsx")
    monkeypatch.setattr(workbook_writer, "SHEET_ROWS", 4)
    with pytest.raises(GridworthError, match="components has 4 rows"):
        write_study(sample, tmp_path / "study.xlsx")
    assert contents(tmp_path) == {}


@pytest.mark.parametrize(
    "path",
    ["a.csv", "a.ods", "a.json", "example:urban", "", "file", "file/study", "x" * 5000],
    ids=lambda path: path[:20],
)
def test_a_place_that_cannot_hold_a_study_is_refused(tmp_path, sample, monkeypatch, path):
    monkeypatch.chdir(tmp_path)
    Path("file").write_text("mine")
    with pytest.raises(GridworthError, match="Cannot write"):
        write_study(sample, path, overwrite=True)
    assert contents(tmp_path) == {Path("file"): b"mine"}


def test_the_starter_is_one_study_in_both_forms(tmp_path):
    new(tmp_path / "study")
    new(tmp_path / "study.xlsx")
    assert check(tmp_path / "study") == check(tmp_path / "study.xlsx") == ()
    assert_same(read_study(tmp_path / "study"), read_study(tmp_path / "study.xlsx"))
    for table, names in (("components", TABLES["components"].names), ("settings", SETTINGS)):
        text = (tmp_path / "study" / f"{table}.csv").read_text(encoding="utf-8")
        assert all(f"#   {name}: " in text for name in names)


def test_the_starter_workbook_has_notes_lists_and_text_columns(tmp_path):
    new(tmp_path / "study.xlsx")
    book = openpyxl.load_workbook(tmp_path / "study.xlsx")
    for name, table in TABLES.items():
        assert [cell.value for cell in book[name][1]] == table.names
        assert all(table[cell.value].meaning in cell.comment.text for cell in book[name][1])
    sheet = book["components"]
    lists = {
        sheet.cell(1, next(iter(rule.sqref)).min_col).value: rule.formula1
        for rule in sheet.data_validations.dataValidation
    }
    assert lists["kind"] == f'"{",".join(KINDS)}"'
    assert lists["normally_open"] == '"yes,no"'
    assert lists["type"].startswith("types!$A$2:")
    assert sheet.column_dimensions["A"].number_format == sheet["A2"].number_format == "@"
