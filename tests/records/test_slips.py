"""Logs and registers with the slips that real ones have: the right figure, or a note that says what is odd."""

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from tests.networks import study_of, table
from tests.records.logs import draw_log, naming, network
from tests.records.test_lifetimes import register

YEARS = {"first_year": 2000, "last_year": 2019}


def says(result, text):
    return any(text in note for note in result.notes)


@pytest.fixture(scope="module")
def study():
    return network()


@pytest.fixture(scope="module")
def log():
    return draw_log(5, 30, {"line": 1, "cable": 1})


@pytest.mark.parametrize(("line_hours", "transformer_hours"), [(8, 100), (3, 400), (5, 200)])
def test_unnamed_repairs_of_very_different_lengths_stay_apart(line_hours, transformer_hours):
    study = study_of("id,kind,from,to,failure_rate,repair_hours\nL,line,grid,a,9,5\nT,transformer,a,load,1,200")
    random = np.random.default_rng(0)
    hours = random.permutation(
        np.append(random.exponential(line_hours, 1800), random.exponential(transformer_hours, 200))
    )
    log = pd.DataFrame({"start": pd.date_range("2001-01-01 08:00", "2200-12-30", periods=2000), "hours": hours})
    fitted = gw.calibrate(study, log).to_study().components["repair_hours"]
    assert fitted.tolist() == pytest.approx([line_hours, transformer_hours], rel=0.2)


def test_failures_under_a_strange_name_do_not_go_to_the_named_type(study, log):
    result = gw.calibrate(study, naming(log, "type").replace("line type", "class 7"))
    assert result.types["factor"].tolist() == pytest.approx([1, 1], abs=0.25)
    assert says(result, "not used either")


def test_kinds_as_people_type_them(study, log):
    typed = naming(log, "kind").replace({"line": "Overhead line", "cable": "UG"}).rename(columns={"kind": "type"})
    counts = log.groupby("kind")["start"].nunique()
    assert gw.calibrate(study, typed).types["observed"].tolist() == [counts["line"], counts["cable"]]


def test_a_log_that_does_not_suit_the_study(study, log):
    sound = gw.calibrate(study, naming(log, "type", "feeder"))
    assert len(sound.notes) <= 2
    assert says(gw.calibrate(study, naming(log[log["feeder"] != "east"], "feeder")), "no failure on 'east'")
    assert says(gw.calibrate(study, log.assign(duration_hours=60 * log["duration_hours"])), "Check the unit")
    assert says(gw.calibrate(sound.to_study(), log), "calibrated already")


def test_an_event_number_that_is_used_again():
    log = table("event,start,hours,customers\n1,2022-12-28 10:00,1,100\n1,2023-01-02 10:00,1,200")
    assert gw.history(log, 1000).years["saifi"].tolist() == [0.1, 0.2]
    assert gw.history(log.assign(hours=[120, 1]), 1000).years["saifi"].tolist() == pytest.approx([0.3])


def test_one_date_for_both_times():
    log = table("Day,Off,On,customers\n2023-01-01,23:00,01:00,100\n2023-01-13,10:00,11:00,100")
    result = gw.history(log, 100, columns=["start=Day+Off", "end=Day+On"])
    assert result.years["saidi"].tolist() == [3]
    assert says(result, "Row 2: the time of the end")


def test_durations_that_cannot_be_right():
    assert says(gw.history(table("start,end,customers\n2023-01-01,2023-01-01 11:00,1"), 9), "from midnight")
    assert says(gw.history(table("start,end,customers\n2023-01-01 10:00,2023-11-01 11:00,1"), 9), "check its end")


def test_words_for_planned_work_and_feeders_in_either_case():
    log = table("start,hours,customers,planned,feeder\n2023-01-01,1,1,Planned,F1\n2023-01-02,1,3,Forced,f1")
    result = gw.history(log, 10)
    assert result.feeders[["id", "planned_saifi", "unplanned_saifi"]].to_numpy().tolist() == [["F1", 0.1, 0.3]]


def test_labels_that_differ_by_a_slip_are_one():
    feeders = ["North 1", "north  1.", "\uff2e\uff4f\uff52\uff54\uff48 1", "North 11", "North 1.1"]
    log = pd.DataFrame({"start": "2023-01-01", "hours": 1, "customers": [1, 1, 1, 2, 1], "feeder": feeders})
    assert gw.history(log, 10).feeders["saifi"].tolist() == pytest.approx([0.3, 0.2, 0.1])


@pytest.mark.parametrize(("last", "a_year", "unit"), [("2023-06-30", 365, "year"), ("2022-07-31", 31, "hours")])
def test_a_mean_year_is_of_the_days_covered(last, a_year, unit):
    log = pd.DataFrame({"start": pd.date_range("2022-07-01", last), "hours": 1, "customers": 1, "feeder": "F"})
    result = gw.history(log, 1)
    assert result.feeders["saifi"][0] == a_year
    assert result.charts()[-1].layout["xaxis"]["title"]["text"].endswith(unit)


@pytest.mark.parametrize("blank", ["1900-01-01", "1970-01-01"])
def test_a_blank_date_does_not_stretch_the_log(blank):
    result = gw.history(table(f"start,hours,customers,feeder\n{blank},1,5,F\n2023-04-01,1,2,F"), 10)
    assert (result.years["year"].tolist(), result.feeders["saifi"][0]) == ([2023], 0.2)
    assert says(result, "Row 2: its date")


def test_placeholder_years_in_a_register():
    assets = register(0, 1500)[1]
    clean = gw.lifetimes(assets[100:], **YEARS)
    typed = assets.assign(
        removed=assets["removed"].fillna(9999), failed=np.where(assets["failed"], "Failed", "In service")
    )
    typed.loc[:99, "installed"] = 1900
    assert gw.lifetimes(typed, **YEARS).types.equals(clean.types)
    assert not clean.notes


def test_a_register_that_lacks_years_or_survivors():
    assets = register(0, 1500)[1]
    assert says(gw.lifetimes(assets, first_year=1990, last_year=2019), "--first-year 2000")
    assert says(gw.lifetimes(assets, first_year=2000, last_year=2026), "--last-year 2019")
    assert says(gw.lifetimes(assets[assets["failed"]], **YEARS), "Every asset has failed")
