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

SHARES = ("--gap", "--precision", "--rate", "--other-rate", "--growth", "--doubling", "--weight", "--confidence")
AMOUNTS = ("--budget", "--target", "--target-saifi", "--target-saidi")


def having(*flags):
    return [(name, flag) for flag in flags for name in OPTIONS[flag]]


def read(name, flag, text):
    """The value that the command's function would get."""
    context = COMMANDS[name].make_context(name, [flag, text], resilient_parsing=True)
    value = context.params[OPTIONS[flag][name].name]
    return value[0] if isinstance(value, tuple | list) else value


@pytest.mark.parametrize(("name", "flag"), having(*SHARES))
def test_a_share_may_be_a_percentage(name, flag):
    assert read(name, flag, "1%") == read(name, flag, "0.01") == 0.01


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


def test_plain_ascii_needs_no_byte_order_mark(tmp_path):
    write_csv(pd.DataFrame({"id": ["a"], "members": [("-b", "c")]}), tmp_path / "result.csv")
    assert (tmp_path / "result.csv").read_bytes() == b'id,members\na,"\'-b, c"\n'
