import math
import pickle

import pandas as pd
import pytest

from gridworth import InputError, Study, check, read_study
from tests.study.samples import CASES, SAMPLE, assert_same, edited, only_problem, place, rows_of, save


def test_a_blank_takes_the_type_and_then_the_default(sample):
    components = sample.components
    assert components["kind"].tolist() == ["breaker", "line", "transformer", "disconnector"]
    assert components["repair_hours"].tolist()[1:3] == [5, 10]
    assert components["trip_probability"].tolist() == [0.95, 1, 1, 1]
    assert components["normally_open"].tolist() == [False, False, False, True]
    assert components["isolation_hours"].tolist() == [math.inf] * 4
    assert sample.failure_rate.tolist() == [0, 0.065 * 2.5, 0.015, 0]
    assert sample.loads["id"].tolist() == ["101", "102"]
    assert sample.loads["average_kw"].tolist() == [1234.5, 80]
    assert [sample.settings[name] for name in ("currency", "discount_rate", "horizon_months")] == ["€", 0.07, 120]
    assert sample.warnings == ()


def test_an_own_zero_goes_before_the_type(tmp_path):
    assert (
        read_study(save(tmp_path, components=edited("components", 3, "failure_rate_per_km", "0"))).failure_rate[1] == 0
    )


def test_frames_give_the_same_study_and_are_not_shared(sample):
    frames = {name: pd.read_csv(sample.path / f"{name}.csv") for name in SAMPLE}
    study = Study(**frames)
    frames["loads"].loc[0, "average_kw"] = 0
    assert_same(study, sample)


def test_a_study_cannot_be_changed_but_can_be_replaced_and_pickled(sample):
    with pytest.raises(ValueError, match="read-only"):
        sample.column("loads", "average_kw")[0] = 1
    with pytest.raises(AttributeError):
        sample.name = "other"
    slower = sample.replace(settings={"switching_hours": 2})
    assert (slower.components["switching_hours"][3], sample.components["switching_hours"][3]) == (2, 1)
    assert slower.settings["currency"] == "€"
    assert_same(pickle.loads(pickle.dumps(sample)), sample)


def test_the_most_specific_row_holds(sample):
    levels = pd.DataFrame({"id": "more", "applies_to": ["*", "line", "overhead", "transformer", "T1"]})
    components, rows = sample.replace(levels=levels).applicable("levels")
    assert (components.tolist(), rows.tolist()) == ([1, 2], [2, 4])


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "said"),
    [
        ("components", 4, "id", "CB", "also in row 2"),
        ("components", 2, "kind", "braker", "Did you mean 'breaker'?"),
        ("components", 3, "type", "overhed", "Did you mean 'overhead'?"),
        ("components", 4, "failure_rate", "-0.1", "negative"),
        ("components", 4, "failure_rate", "NaN", "not a number"),
        ("components", 4, "failure_rate", "inf", "too large"),
        ("components", 4, "failure_rate", "#DIV/0!", "error value"),
        ("components", 4, "repair_hours", "", "needs a repair time"),
        ("components", 4, "repair_hours", "1:75", "not a number"),
        ("components", 4, "repair_hours", "01.05.2024", "not a number"),
        ("components", 4, "repair_hours", "600000", "whole year"),
        ("components", 3, "length_km", "", "length is needed"),
        ("components", 3, "length_km", "2.5 km", "no unit"),
        ("components", 2, "trip_probability", "95", "% sign"),
        ("components", 5, "normally_open", "perhaps", "neither yes nor no"),
        ("components", 5, "to", "4", "Both ends"),
        ("components", 5, "to", "", "other end"),
        ("types", 2, "repair_hours", "0", "Used in row 3 of components"),
        ("loads", 2, "node", "Vaxjö", "Did you mean 'Växjö'?"),
        ("loads", 3, "node", "04", "Names are text"),
        ("loads", 2, "customers", "1.5", "whole number"),
        ("loads", 2, "average_kw", "", "blank"),
        ("sources", 2, "node", "nowhere", "No component touches"),
        ("settings", 3, "value", "7", "discount_rate"),
    ],
)
def test_a_wrong_cell_is_named_with_its_fix(tmp_path, table, row, column, value, said):
    problem = check(save(tmp_path, **{table: edited(table, row, column, value)}))[0]
    assert place(problem) == ("error", table, row, column)
    assert said in problem.message


def test_all_problems_come_at_once_with_the_rows_that_a_spreadsheet_shows(tmp_path):
    rows = edited("components", 4, "failure_rate", "-1").replace("CB,", '"C\nB",').replace("T1,", "\n# note\nT1,")
    loads = edited("loads", 3, "customers", "ten")
    problems = check(save(tmp_path, components=f"Assets\n\n{rows}", loads=loads, settings=""))
    assert set(map(place, problems)) == {
        ("error", "components", 8, "failure_rate"),
        ("error", "loads", 3, "customers"),
        ("error", "settings", None, None),
    }


def test_a_load_behind_open_switches_is_unsupplied(tmp_path):
    problems = check(save(tmp_path, components=edited("components", 2, "normally_open", "yes")))
    assert list(map(place, problems)) == [("error", "loads", 2, "node"), ("error", "loads", 3, "node")]
    assert "normally open" in problems[0].message


def test_an_unknown_column_or_setting_is_a_warning(tmp_path):
    problem = only_problem(save(tmp_path, loads=edited("loads", 2, "cost_per_kwhr", "3")))
    assert place(problem) == ("warning", "loads", 1, "cost_per_kwhr")
    assert "Did you mean 'cost_per_kwh'?" in problem.message
    problem = only_problem(save(tmp_path, settings="name,value\ndiscount,0.1\n"))
    assert place(problem) == ("warning", "settings", 2, "name")


def test_a_missing_table_or_column_is_one_problem(tmp_path):
    assert place(only_problem(save(tmp_path, loads=None))) == ("error", "loads", None, None)
    loads = "id,node,customers\n1,4,1\n2,4,1\n"
    assert place(only_problem(save(tmp_path, loads=loads))) == ("error", "loads", 1, "average_kw")


def test_a_flood_of_one_problem_is_counted(tmp_path):
    loads = ",".join(rows_of(SAMPLE["loads"])[0]) + "".join(f"\n{number},4,1,-1" for number in range(500))
    problems = check(save(tmp_path, loads=loads))
    assert len(problems) == 101
    assert "400 more" in problems[-1].message


def test_an_unknown_table_is_refused(sample):
    with pytest.raises(InputError, match="Did you mean 'levels'"):
        Study(**sample.tables, level=pd.DataFrame())


@pytest.mark.parametrize("case", sorted(CASES.glob("*/")), ids=lambda case: case.name)
def test_the_cases_have_no_problems(case):
    assert check(case) == ()


def test_a_real_grid_has_no_problems(reference_data):
    assert check(reference_data / "cases" / "cineldi") == ()


@pytest.mark.parametrize("name", ["urban", "rbts-bus2", "two-transformers"])
def test_an_example_is_its_case_and_names_its_source(name):
    example = read_study(f"example:{name}")
    assert (example.name, example.warnings) == (name, ())
    assert "source" in example.assumptions["subject"].tolist()
    assert_same(example.replace(assumptions=None), read_study(CASES / name))
