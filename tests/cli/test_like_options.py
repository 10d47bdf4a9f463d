"""An option of one name behaves alike in every command that has it."""

from collections import defaultdict

import pandas as pd
import pytest
import typer

from gridworth.cli import make_app
from gridworth.files import write_csv

COMMANDS = typer.main.get_command(make_app()).commands
OPTIONS = defaultdict(dict)
for name, each in COMMANDS.items():
    for parameter in each.params:
        for flag in parameter.opts:
            OPTIONS[flag][name] = parameter

SHARES = ("--gap", "--precision", "--rate", "--other-rate", "--growth", "--doubling", "--weight")
FACTORS = ("--corrective", "--effect", "--grade-limit")
AMOUNTS = ("--budget", "--target", "--target-saifi", "--target-saidi")


def having(*flags):
    return [(name, flag) for flag in flags for name in OPTIONS[flag]]


def read(name, flag, text):
    """The value that the command's function would get."""
    context = COMMANDS[name].make_context(name, [flag, text], resilient_parsing=True)
    value = context.params[OPTIONS[flag][name].name]
    return value[0] if isinstance(value, tuple | list) else value


@pytest.mark.parametrize(("name", "flag"), having(*SHARES, *FACTORS))
def test_a_share_may_be_a_percentage(name, flag):
    assert read(name, flag, "1%") == read(name, flag, "0.01") == 0.01
    assert read(name, flag, "150%") == 1.5


@pytest.mark.parametrize(("name", "flag"), having(*SHARES))
def test_a_forgotten_per_cent_sign_is_not_taken_a_hundredfold(command, name, flag):
    finished = command(name, flag, 20, "--json")
    assert (finished.status, "Write 20% or 0.2." in finished.json["problems"][0]["message"]) == (2, True)


@pytest.mark.parametrize(("name", "flag"), having(*AMOUNTS))
def test_a_budget_or_target_may_be_todays(name, flag):
    assert (read(name, flag, "Today"), read(name, flag, "1e3")) == ("today", 1000)


@pytest.mark.parametrize("name", ["optimize", "schedule", "invest"])
def test_every_optimiser_has_a_time_limit(name):
    assert [read(name, "--time-limit", text) for text in ("90", "1.5min", "1h")] == [90, 90, 3600]


def test_options_that_go_together():
    assert set(OPTIONS["--write-study"]) <= set(OPTIONS["--overwrite"])
    assert set(OPTIONS["-o"]) == set(OPTIONS["--output"])
    assert set(COMMANDS) - set(OPTIONS["--json"]) <= {"serve"}


@pytest.mark.parametrize("name", OPTIONS["--json"])
def test_a_bad_option_gives_problems(command, name):
    finished = command(name, "--no-such-option", "--json")
    assert (finished.status, "--no-such-option" in finished.json["problems"][0]["message"]) == (2, True)


def test_a_missing_argument_is_named(command):
    assert "STUDY" in command("assess", "--json").json["problems"][0]["message"].upper()
    finished = command("assess")
    assert (finished.status, "STUDY" in finished.err.upper()) == (2, True)


def line_for(name):
    """A study, and for any further argument a file that is never opened."""
    further = sum(each.required and each.param_type_name == "argument" for each in COMMANDS[name].params) - 1
    study = "example:two-transformers"
    return [name, study, *["unread.csv"] * further, *["--study", study] * (name in OPTIONS["--study"])]


@pytest.mark.parametrize("name", sorted(set(OPTIONS["--write-study"]) & set(OPTIONS["-o"])))
def test_two_outputs_with_one_path_are_refused_before_any_work(command, name, tmp_path):
    finished = command(*line_for(name), "-o", tmp_path / "a.csv", "--write-study", tmp_path / "b" / ".." / "a.csv")
    assert (finished.status, "two outputs" in finished.err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize("name", OPTIONS["--write-study"])
def test_a_study_is_replaced_only_when_asked(command, name, tmp_path):
    command("new", tmp_path / "kept")
    finished = command(*line_for(name), "--write-study", tmp_path / "kept")
    assert (finished.status, "--overwrite" in finished.err) == (2, True)


def test_a_result_file_is_replaced_without_asking_but_an_input_never(command, tmp_path):
    chain, result = tmp_path / "chain.csv", tmp_path / "result.csv"
    chain.write_text("from,to,rate\n=på,av,1\nav,=på,3\n", encoding="utf-8")
    result.write_text("old")
    assert command("markov", chain, "-o", result).status == 0
    assert result.read_bytes().startswith("\ufeffid,probability,frequency,mean_duration\n'=på,0.75".encode())
    assert "is an input" in command("markov", chain, "-o", chain).err
    assert "is a file, not a folder" in command("markov", chain, "-o", chain / "below.csv").err


def test_no_result_replaces_a_table_of_any_study(command, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    command("new", "feeder")
    before = (tmp_path / "feeder" / "loads.csv").read_bytes()
    for study, path in (("~/feeder", "~/feeder/loads.csv"), ("example:two-transformers", "feeder/loads.csv")):
        assert command("assess", study, "-o", path).status == 2
    assert (tmp_path / "feeder" / "loads.csv").read_bytes() == before
    for path in ("~/results/loads.csv", "~/results/components.csv", "results/loads.csv", "~old.csv"):
        assert command("assess", "feeder", "-o", path).status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["feeder", "results", "~old.csv"]


@pytest.mark.parametrize("line", [["history", "unread.csv", "--customers", 1], ["lifetimes", "unread.csv"]])
def test_a_page_is_checked_before_any_work(command, line, tmp_path):
    (tmp_path / "page.html").mkdir()
    assert "is a folder" in command(*line, "-o", tmp_path / "page.html").err


@pytest.mark.parametrize("name", ["optimize", "invest"])
def test_of_a_front_the_plan_of_least_total_cost_is_written(command, name, tmp_path):
    command("new", tmp_path / "feeder")
    finished = command(name, tmp_path / "feeder", "-o", tmp_path / "default.csv", "--json")
    best = min(finished.json["plans"], key=lambda plan: plan["total_cost"])
    command(name, tmp_path / "feeder", "-o", tmp_path / "chosen.csv", "--plan", best["id"])
    assert "least total cost" in finished.err
    assert (tmp_path / "default.csv").read_bytes() == (tmp_path / "chosen.csv").read_bytes()


def test_plain_ascii_needs_no_byte_order_mark(tmp_path):
    write_csv(pd.DataFrame({"id": ["a"], "members": [("-b", "c")]}), tmp_path / "result.csv")
    assert (tmp_path / "result.csv").read_bytes() == b'id,members\na,"\'-b, c"\n'
