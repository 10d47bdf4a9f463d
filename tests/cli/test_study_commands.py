import subprocess
import sys

from gridworth import read_study
from tests.study.samples import assert_same, edited, save


def test_check_prints_problems_also_when_there_are_none(command, tmp_path):
    finished = command("check", save(tmp_path), "--json")
    assert (finished.status, finished.json["problems"], finished.err) == (0, [], "")
    assert finished.json["rows"]["components"] == 4
    assert "No problems." in command("check", tmp_path).out


def test_check_passes_with_warnings(command, tmp_path):
    finished = command("check", save(tmp_path, loads=edited("loads", 2, "[red]owner", "x")), "--json")
    assert (finished.status, finished.json["problems"][0]["severity"]) == (0, "warning")
    assert "[red]owner" in finished.err


def test_check_fails_with_every_error(command, tmp_path):
    save(tmp_path, loads=edited("loads", 3, "customers", "-1"), components=edited("components", 2, "kind", "braker"))
    finished = command("check", tmp_path, "--json")
    places = [(problem["table"], problem["row"], problem["column"]) for problem in finished.json["problems"]]
    assert (finished.status, places) == (2, [("components", 2, "kind"), ("loads", 3, "customers")])
    finished = command("check", tmp_path)
    assert (finished.status, finished.out, finished.err.count("error: ")) == (2, "", 2)


def test_new_refuses_to_overwrite_unless_asked(command, tmp_path):
    assert command("new", tmp_path / "a" / "b", "--json").json == {"path": str(tmp_path / "a" / "b")}
    assert command("new", tmp_path / "a" / "b").status == 2
    assert command("new", tmp_path / "a" / "b", "--overwrite").status == 0


def test_convert_never_writes_over_its_input(command, tmp_path, sample):
    assert command("convert", sample.path, tmp_path / "study.xlsx").status == 0
    assert_same(read_study(tmp_path / "study.xlsx"), sample)
    finished = command("convert", save(tmp_path / "a"), tmp_path / "a" / ".." / "a", "--overwrite")
    assert finished.status == 2
    assert "the study that is read" in finished.err


def test_help_and_check_do_not_import_numba():
    script = """
import contextlib, sys
from gridworth.cli import main
for arguments in (["--help"], ["check", "example:urban"]):
    with contextlib.suppress(SystemExit):
        main(arguments)
assert "numba" not in sys.modules
"""
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "No problems." in finished.stdout
