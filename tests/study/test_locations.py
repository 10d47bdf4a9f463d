from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from gridworth import InputError, check, read_study
from gridworth.tables.checked import Sheet
from gridworth.tables.schema import Column, Table
from tests.study.samples import SAMPLE, assert_same, only_problem, place, save, saved, workbook

LOG = Table(
    "log",
    "Outages.",
    (
        Column("id", "text", "Name.", required=True),
        Column("hours", "number", "Length.", required=True, minimum=0),
        Column("start", "date", "When."),
        Column("cost", "number", "Cost.", default=0),
    ),
)


@pytest.mark.parametrize("name", ["Loads.CSV", "loads .csv", "loads.tsv", "loads.txt", "loads.csv.csv"])
def test_a_file_name_may_vary(tmp_path, sample, name):
    save(tmp_path, loads=None)
    (tmp_path / name).write_bytes(SAMPLE["loads"].encode())
    for other in ("~$loads.xlsx", "._loads.csv", "_old loads.csv", "README.txt", "results.xlsx", "Loads.dss"):
        (tmp_path / other).touch()
    study = read_study(tmp_path)
    assert_same(study, sample)
    assert study.warnings == ()


def test_a_table_may_be_a_workbook_in_the_folder_and_a_csv_file_goes_first(tmp_path, sample):
    workbook().save(save(tmp_path, loads=None) / "loads.xlsx")
    assert_same(read_study(tmp_path), sample)
    assert "'loads.csv' is read" in only_problem(save(tmp_path)).message


@pytest.mark.parametrize(
    ("name", "severity", "said"),
    [
        ("level.csv", "warning", "Did you mean 'levels'?"),
        ("maintenance.csv", "warning", "not read"),
        ("levels.ods", "error", "Save it as levels.csv"),
        ("loads .csv", "error", "Keep one"),
    ],
)
def test_a_file_that_is_not_read_is_reported(tmp_path, name, severity, said):
    (save(tmp_path) / name).touch()
    problem = only_problem(tmp_path)
    assert problem.severity == severity
    assert said in problem.message


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("a.json", "gridworth import"),
        ("a.DSS", "gridworth import"),
        ("a.xls", "Save it"),
        ("a.csv", "its folder"),
        ("a.pdf", ""),
    ],
)
def test_an_unsupported_format_lists_the_supported_ones(tmp_path, name, said):
    (tmp_path / name).touch()
    message = only_problem(tmp_path / name).message
    assert "a folder of CSV files, an .xlsx workbook" in message
    assert said in message


def test_a_wrong_place_gets_a_hint(tmp_path):
    save(tmp_path / "feeder")
    assert "Did you mean 'feeder'?" in only_problem(tmp_path / "feedr").message
    assert f"Did you mean {tmp_path / 'feeder'}?" in only_problem(tmp_path).message
    assert "Did you mean 'urban'?" in only_problem("example:urbn").message
    assert "two-transformers" in only_problem("example:../study").message
    assert "empty" in only_problem("").message
    assert check("x" * 5000)[0].severity == check("a\0b")[0].severity == "error"


def test_a_locked_file_is_refused(tmp_path, monkeypatch):
    def locked(path):
        raise PermissionError(13, "Permission denied")

    path = saved(workbook(), tmp_path)
    monkeypatch.setattr(Path, "read_bytes", locked)
    assert "locked" in only_problem(path).message


def log_workbook(*sheets):
    book = openpyxl.Workbook()
    book.active.append(["Some notes"])
    for name in sheets:
        sheet = book.create_sheet(name)
        for row in (["Outages"], ["ID", "Hours", "Start"], [7, 1.5, "2024-12-31"], [], ["007", "2"]):
            sheet.append(row)
    return book


def test_one_table_reads_alike_from_csv_and_workbook(tmp_path):
    (tmp_path / "log.csv").write_text("Outages\nID;Hours;Start\n7;1,5;31.12.2024\n\n007;2;\n", encoding="utf-16")
    for path in (tmp_path / "log.csv", saved(log_workbook("2024"), tmp_path)):
        sheet = Sheet(path, LOG)
        assert sheet.frame[["id", "hours", "cost"]].to_numpy().tolist() == [["7", 1.5, 0], ["007", 2, 0]]
        assert sheet.frame["start"][0] == pd.Timestamp(2024, 12, 31)
        assert sheet.rows.tolist() == [3, 5]


def test_one_table_is_not_guessed_among_sheets(tmp_path):
    with pytest.raises(InputError, match="could each be"):
        Sheet(saved(log_workbook("2023", "2024"), tmp_path), LOG)
    assert len(Sheet(saved(log_workbook("2023", "Log"), tmp_path), LOG).frame) == 2


def test_one_table_has_the_problems_and_warnings_of_a_study(tmp_path, caplog):
    (tmp_path / "log.csv").write_text("id,hours,start\na,-1,\nb,1,01/02/2024\n")
    with pytest.raises(InputError) as refusal:
        Sheet(tmp_path / "log.csv", LOG)
    assert list(map(place, refusal.value.problems)) == [("error", "log", 2, "hours"), ("error", "log", 3, "start")]
    Sheet(pd.DataFrame({"id": ["a"], "hours": 1, "costs": 2}), LOG)
    assert "Did you mean 'cost'?" in caplog.text
    (tmp_path / "log.ods").touch()
    for path, said in ((tmp_path / "log.ods", "not supported"), (tmp_path, "not a file"), (tmp_path / "no", "no file")):
        with pytest.raises(InputError, match=said):
            Sheet(path, LOG)
