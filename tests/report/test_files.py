import os
import subprocess
import sys

import openpyxl
import pytest

import gridworth as gw
from gridworth import running as writing
from tests.report.studies import FORMULA, MARKUP, awkward_study


def test_the_workbook(tmp_path):
    gw.run(awkward_study(), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert {"System", "Loads", "Components", "Plans", "Levels by plan", "Schedule", "Cost curves"} <= set(
        book.sheetnames
    )
    assert all(sheet.freeze_panes == "B2" for sheet in book)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert {cell.value for cell in book["Components"]["A"][1:]} == {MARKUP, FORMULA}
    headers = {cell.value for cell in book["Components"][1]}
    assert {f"Hazard ({MARKUP}/failure)", f"Potential ({MARKUP}/year)", "SAIDI: potential (h/year)"} <= headers
    load = {header.value: cell for header, cell in zip(*book["Loads"], strict=True)}
    assert (load["Outage time (h/year)"].value, load["Energy not supplied (kWh/year)"].number_format) == (8, "#,##0")


def test_the_starter_study_runs(command, tmp_path):
    assert command("new", tmp_path / "study").status == 0
    assert command("run", tmp_path / "study", "-o", tmp_path / "out", "--json").json["system"]["saifi"] > 0
    assert sorted(os.listdir(tmp_path / "out")) == ["report.html", "results.xlsx"]


def test_never_over_the_input(command, tmp_path):
    gw.write_study(gw.read_study("example:two-transformers"), study := tmp_path / "results.xlsx")
    before = study.read_bytes()
    for output in (tmp_path, study):
        assert command("run", study, "-o", output).status == 2
    assert (os.listdir(tmp_path), study.read_bytes()) == (["results.xlsx"], before)


def test_a_failure_leaves_the_old_files(tmp_path, monkeypatch):
    def full_disk(tables, currency, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "report.html").write_text("old")
    monkeypatch.setattr(writing, "write_workbook", full_disk)
    with pytest.raises(gw.GridworthError, match="No space left"):
        gw.run(gw.read_study("example:two-transformers"), tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_bad_input_writes_nothing(command, tmp_path):
    assert command("run", tmp_path / "missing", "-o", tmp_path / "out").status == 2
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("arguments", [["--help"], ["check", "example:urban"]])
def test_help_and_check_load_no_kernels(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "gridworth", *arguments]
    assert " numba" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr


def test_a_terminal_that_cannot_show_a_name(tmp_path):
    command = [sys.executable, "-m", "gridworth", "new", tmp_path / "Åby"]
    finished = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (finished.returncode, finished.stderr) == (0, "")


def test_switching_plans_tell_their_progress_and_are_those_of_restore(tmp_path):
    study, shares = gw.read_study("example:rbts-bus2"), []
    report = gw.run(study, tmp_path, skip=writing.OPTIONAL, progress=shares.append)
    assert 0 < shares[0] < shares[1] < shares[2] < 0.2
    plans = report._details.switching
    assert sorted(plan.component for plan in plans) == sorted(study.components["id"])
    assert plans[0].component == report.ranking.components["id"].iloc[0]
    assert all(plan.to_dict() == gw.restore(study, plan.component).to_dict() for plan in plans[::20])


@pytest.mark.parametrize(("given", "folder"), [("~/out", "home/out"), ("~old", "~old")])
def test_a_tilde_is_the_home_folder_only_where_it_names_one(command, tmp_path, monkeypatch, given, folder):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    assert command("run", "example:two-transformers", "-o", given, "--skip", "simulation").status == 0
    assert (tmp_path / folder / "report.html").is_file()
