"""What worked with release 8d5cb95 still does. Never edit the recorded files to make a test pass."""

import json
from importlib import import_module

import pandas as pd
import pytest

import gridworth as gw
from tests.release import interface

RELEASE = json.loads((interface.HERE / "8d5cb95.json").read_text(encoding="utf-8"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def broken_calls(then, now):
    """The ways in which a call that fitted the parameters `then` would fail, or mean something else, `now`."""
    today = {name: (position, kind, default) for position, (name, kind, default) in enumerate(now)}
    for position, (name, kind, default) in enumerate(then):
        if name not in today:
            yield f"{name} is gone"
        elif kind in POSITIONAL and today[name][:2] != (position, kind):
            yield f"{name} has moved"
        elif default not in ("required", today[name][2]):
            yield f"the default of {name} was {default}"
    known = {name for name, _, _ in then}
    for name, kind, default in now:
        if name not in known and default == "required" and not kind.startswith("VAR"):
            yield f"{name} is new and required"


def test_broken_calls_are_seen():
    then = interface.parameters(lambda study, order=2, *, seed=0, top=1: None)
    assert not list(broken_calls(then, interface.parameters(lambda study, order=2, more=1, *, top=1, seed=0: None)))
    assert len(list(broken_calls(then, interface.parameters(lambda study, more, order=2, *, seed=1: None)))) == 4


@pytest.mark.parametrize("module", RELEASE["modules"])
def test_functions_and_classes(module):
    broken = []
    for name, then in RELEASE["modules"][module].items():
        assert name in import_module(module).__all__
        thing = getattr(import_module(module), name)
        now = interface.describe(thing)
        if "parameters" in then:
            broken += [f"{name}: {how}" for how in broken_calls(then["parameters"], interface.parameters(thing))]
        broken += [f"{name}.{member} is gone" for member in then.get("members", ()) if member not in now["members"]]
        for method, parameters in then.get("methods", {}).items():
            today = interface.parameters(getattr(thing, method))
            broken += [f"{name}.{method}: {how}" for how in broken_calls(parameters, today)]
    assert broken == []


@pytest.mark.parametrize("home", RELEASE["homes"])
def test_names_can_be_imported_from_where_they_were_defined(home):
    for name, package in RELEASE["homes"][home].items():
        assert getattr(import_module(home), name) is getattr(import_module(package), name)


def test_arguments_and_flags():
    today, broken = interface.commands(), []
    for name, then in RELEASE["commands"].items():
        now = today[name]
        assert len(now["arguments"]) >= len(then["arguments"]), name
        assert sum(now["arguments"]) <= sum(then["arguments"]), name
        for flag, was in then["options"].items():
            option = now["options"].get(flag)
            if not option or option["switch"] != was["switch"] or option["repeats"] < was["repeats"]:
                broken.append(f"{name} {flag}")
        needed = {flag for flag, option in then["options"].items() if option["required"]}
        broken += [f"{name} {flag}" for flag, each in now["options"].items() if each["required"] and flag not in needed]
    assert broken == []


@pytest.mark.parametrize("line", RELEASE["lines"])
def test_json_keys_and_csv_columns(line, tmp_path):
    then, now = RELEASE["lines"][line], interface.outcome(line, tmp_path)
    assert now["status"] == then["status"]
    assert sorted(set(then["keys"]) - set(now["keys"])) == []
    for file, columns in then["columns"].items():
        assert [name for name in columns if name not in now["columns"][file]] == []


@pytest.mark.parametrize("saved", ["study", "study.xlsx"])
def test_a_saved_study_opens_whole(saved):
    """It has columns of its own, with text in them, under names that have since been given a meaning."""
    study = gw.read_study(interface.HERE / "saved" / saved)
    for table, columns in RELEASE["tables"].items():
        now = json.loads(study.tables[table].to_json(orient="columns"))
        for name, cells in columns.items():
            assert cells_of(now[name]) == cells_of(cells), (table, name)
    assert study.failure_rate.tolist() == pytest.approx([0, 0.2, 0, 0.3, 0])


def cells_of(column):
    """A workbook holds as a number what a CSV file holds as text."""
    given = pd.Series(list(column.values()), dtype=object).replace("", None)
    return [None if pd.isna(cell) else str(cell).removesuffix(".0") for cell in given]
