"""Today's spending, trifles, and what a person is shown."""

import re

import pandas as pd
import pytest

import gridworth as gw
from gridworth.planning.policy import study_under_plan
from tests.networks import study_of

LOAD = "id,node,customers,average_kw,cost_per_kwh\nL,load,1,10,1"


def lines_in_series(*levels, spending=""):
    """Each line fails once a year. A level is (the hours of repair, rate_factor, cost); an hour costs customers 10."""
    nodes = ["grid", *(f"n{at}" for at in range(len(levels) - 1)), "load"]
    rows = [f"L{at},line,{nodes[at]},{nodes[at + 1]},1,{hours},{spending}" for at, (hours, *_) in enumerate(levels)]
    offers = [f"other,L{at},{factor},{cost}" for at, (_, factor, cost) in enumerate(levels)]
    return study_of(
        "\n".join(["id,kind,from,to,failure_rate,repair_hours,preventive_cost", *rows]),
        LOAD,
        levels="\n".join(["id,applies_to,rate_factor,cost_per_year", *offers]),
    )


def changed(study, **question):
    return sorted(gw.optimize(study, **question).plans["levels"].item())


def test_a_budget_is_what_the_utility_pays():
    study = lines_in_series((10, 0.5, 30), (1, 2, -40), spending=100)
    result = gw.optimize(study, budget=190)
    assert (result.today.maintenance_cost, result.today.total_cost, result.whole_spending) == (200, 310, True)
    assert result.plans[["maintenance_cost", "preventive_cost", "interruption_cost"]].to_numpy().tolist() == [
        [190, 190, 70]
    ]
    assert result.to_study().tables["components"]["preventive_cost"].tolist() == [130, 60]
    assert gw.optimize(study_under_plan(study, "same_budget")).today.maintenance_cost == 190


def test_spending_by_length_in_the_starter(tmp_path):
    gw.new(tmp_path / "study")
    study = gw.read_study(tmp_path / "study")
    result = gw.optimize(study)
    assert (result.today.preventive_cost, study.warnings) == (10 * 250 + 2.5 * 40 + 60, ())
    for plan in result.plans.itertuples():
        assert gw.optimize(result.to_study(plan.id)).today.maintenance_cost == pytest.approx(plan.maintenance_cost)


def test_a_level_that_saves_more_than_is_spent():
    study = lines_in_series((1, 2, -40), spending=10)
    assert "saves 40 a year on 'L0', whose preventive_cost is only 10" in str(study.warnings[0])
    assert gw.optimize(study).beside_today()["total_change"].tolist() == [0, -30, 0]


@pytest.mark.parametrize("question", [{"scale": 1}, {"budget": 5000}, {"target": 1500}])
def test_trifles_are_left_out_unless_asked_for(question):
    study = lines_in_series((200, 0.5, 300), (0.001, 0.5, -0.01))
    result = gw.optimize(study, **question)
    assert result.plans["levels"].item() == {"L0": "other"}
    assert "1 change that saves next to nothing" in result.notes[-1]
    assert changed(study, min_saving=0, **question) == ["L0", "L1"]
    assert [len(levels) for levels in gw.optimize(study).plans["levels"]] == [0, 1]


def test_a_large_trade_that_saves_nothing_on_balance():
    study = lines_in_series((200, 0.5, 300), (200, 0.5, 999.99))
    assert changed(study, scale=1) == ["L0"]
    assert changed(study, scale=1, min_saving=0) == ["L0", "L1"]
    assert changed(study, scale=1, min_saving=701) == []
    assert gw.optimize(study).work_list("least_total_cost")["component"].tolist() == ["L0"]


def test_a_trifle_stays_where_a_limit_needs_it():
    study = lines_in_series((200, 0.5, 300), (0.001, 1, -0.01), (200, 1, -0.0))
    assert changed(study, budget=299.995, min_saving=1) == ["L0", "L1"]


@pytest.mark.parametrize("question", [{"budget": 30}, {"target": 90}, {"budget": 30, "target_saifi": 3}])
@pytest.mark.parametrize("large", range(3))
def test_of_equal_plans_that_with_fewest_changes(question, large):
    levels = [(2, 0.5, 10), (4, 0.5, 20)]
    levels.insert(large, (6, 0.5, 30))
    study = lines_in_series(*levels)
    assert changed(study, **question) == [f"L{large}"]
    assert gw.optimize(study).plans["changes"].tolist() == [0, 1, 1, 1, 2, 2, 3]


def test_spending_that_does_not_pay_is_told():
    notes = gw.optimize(lines_in_series((10, 0.5, 30), (10, 0.5, 80)), budget=200).notes
    assert "1 of them, by 30 a year" in notes[-1]


def test_a_budget_without_todays_spending_is_told_as_a_change():
    study = lines_in_series((10, 2, -30), (10, 2, -20))
    assert "The budget of -25 is 25 a year less than today" in " ".join(gw.optimize(study, budget=-25).notes)
    assert "The budget of" not in " ".join(gw.optimize(study, budget="today").notes)
    assert "The budget of" not in " ".join(gw.optimize(lines_in_series((10, 2, -30), spending=40), budget=20).notes)
    with pytest.raises(gw.GridworthError, match=r"reached is 50 a year less than today \(--budget -50.00\)"):
        gw.optimize(study, budget=-60)


def test_a_target_that_makes_outages_dearer_is_told():
    """Doubling 100 of outages saves 30."""
    study = lines_in_series((10, 2, -30))
    notes = " ".join(gw.optimize(study, target_saidi=20).notes)
    assert "raises the interruption cost by 100 %, and the total cost by 70 a year" in notes
    assert "total cost by" not in " ".join(gw.optimize(study, target_saidi=20, scale=1).notes)


def test_a_single_answer_has_no_labels():
    with pytest.raises(gw.GridworthError, match="one answer, so leave the plan out"):
        gw.optimize(lines_in_series((10, 2, -30)), budget="today").work_list("same_budget")


def test_a_rise_in_saidi_is_told():
    notes = gw.optimize(gw.read_study("example:rbts-bus2")).notes
    assert any(re.search(r"same_reliability raises SAIFI by \d+ % and SAIDI by 76 %", note) for note in notes)


@pytest.mark.parametrize("arguments", [["optimize"], ["optimize", "--scale", "1"], ["sensitivity", "--effect", "1"]])
def test_no_total_is_shown_without_todays_spending(command, arguments, tmp_path):
    gw.write_study(lines_in_series((10, 0.5, 30), (1, 2, -4000)), tmp_path / "study")
    out = command(arguments[0], tmp_path / "study", *arguments[1:]).out
    assert "changes from today" in out
    assert "-4010" in out  # the change in the total
    assert "-3900" not in out  # the total


def test_the_command_writes_each_load(command, tmp_path):
    gw.write_study(lines_in_series((1, 2, -40)), tmp_path / "study")
    finished = command("optimize", tmp_path / "study", "--scale", "1", "--loads", tmp_path / "loads.csv")
    assert "1 of 1 loads lose" in finished.out
    columns = ["id", "today_interruption_cost", "interruption_cost", "cost_change"]
    assert pd.read_csv(tmp_path / "loads.csv")[columns].to_numpy().tolist() == [["L", 10, 20, 10]]


def test_a_starter_with_presets(command, tmp_path):
    assert command("new", tmp_path / "study", "--preset", "norway-rates").status == 0
    types = gw.read_study(tmp_path / "study").tables["types"].set_index("type")
    assert types.loc["pole transformer", "failure_rate"] == 0.0054
