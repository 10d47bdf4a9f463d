"""Small studies that went wrong, and the limits one by one, each with its right value by hand."""

from math import sqrt
from pathlib import Path

import pandas as pd
import pytest

import gridworth as gw
from tests.networks import study_of

INPUTS = Path(__file__).parent / "inputs"
FEEDER = """id,kind,from,to,failure_rate,repair_hours,normally_open
CB,breaker,grid,a
L,line,a,b,1,10
D,disconnector,b,load
T,disconnector,load,x,,,yes
X,line,other,x"""


def read(name):
    return gw.read_study(INPUTS / name)


def hours(load, settings=None, **cells):
    """Of one load behind a tie: 1 if it is restored, and 10 if it waits. The cells are those of the line X."""
    study = study_of(
        FEEDER, pd.DataFrame([{"id": "P", "node": "load", "customers": 1} | load]), "id,node\nS,grid\nO,other"
    )
    components = study.tables["components"].assign(**{name: [None] * 4 + [value] for name, value in cells.items()})
    return gw.assess(study.replace(components=components, settings=settings or {}), 1).system.saidi


@pytest.mark.parametrize(
    ("name", "key", "right"),
    [
        ("ties-share-one-block", "saidi", 10),
        ("larger-tie-worse", "saidi", 1010 / 1001),
        ("busbar-capacity-ignored", "saidi", 10),
        ("reclose-setting-replaces-fuses", "saidi", 2),
        ("stuck-recloser-saved-fuse", "saifi", 0.1 / 3),
    ],
)
def test_indices(name, key, right):
    study = read(name)
    for own in (study, study.replace(loads=study.tables["loads"][::-1])):
        assert gw.assess(own).system[key] == pytest.approx(right)


def test_a_fuse_keeps_a_time_of_its_own():
    study = read("reclose-setting-replaces-fuses")
    components = study.tables["components"].assign(reclose_hours=[None, 0.5, None])
    assert gw.assess(study.replace(components=components)).system.saidi == pytest.approx(0.5)


def test_a_faster_tie_saves_no_less_than_nothing():
    assert gw.rank_switches(read("faster-tie-worse"), measure="saidi").switches["saving"].min() >= 0


def test_remote_control_also_recloses():
    assert gw.rank_switches(read("remote-control-with-reclose-hours"), measure="saidi").saving_of_all == pytest.approx(
        2.75
    )


def test_planned_work_is_done_when_it_can_be():
    study = read("planned-work-at-peak")
    assert gw.assess(study).planned.saidi == 0
    assert gw.simulate(study, 2000, 1).planned.saidi.mean == 0
    always_short = study.replace(
        loads=study.tables["loads"].assign(average_kw=12_000),
        periods=study.tables["periods"].assign(load_factor=[0.9, 1.15]),
    )
    assert gw.assess(always_short, 1).planned.saidi == pytest.approx(16)


def test_security_follows_periods_switches_and_busbars():
    winter = gw.security(read("security-ignores-periods"))
    assert not winter.secure
    assert winter.components[["shortfall_kw", "waiting_kw"]].iloc[0].tolist() == pytest.approx([3050, 13_050])
    assert not gw.security(read("security-ignores-switches")).secure
    for name in ("busbar-capacity-ignored", "ties-share-one-block"):
        assert gw.security(read(name)).components.set_index("id").loc["L", "effect"] == "overloads"
    assert gw.security(study_of(FEEDER, sources="id,node\nS,grid\nO,other")).secure


def test_limits_hold_at_the_peak_and_count_reactive_power():
    assert hours({"average_kw": 100}, capacity_kw=100) == 1
    assert hours({"average_kw": 100, "peak_kw": 101}, capacity_kw=100) == 10
    assert hours({"average_kw": 80, "power_factor": 0.8}, capacity_kva=100) == 1
    assert hours({"average_kw": 81, "power_factor": 0.8}, capacity_kva=100) == 10
    assert hours({"average_kw": 81, "power_factor": 0.8}, capacity_kw=100) == 1
    assert [hours({"average_kw": kw}, capacity_amperes=10, voltage_kv=10) for kw in (173, 174)] == [1, 10]


def test_the_voltage_limit_is_that_of_the_exact_flow_of_one_line():
    """A load P behind a resistance r has the voltage V with V - V² = rP, in per unit."""
    most = (0.95 - 0.95**2) * 10**2 * 1000 / 5
    found = [
        hours({"average_kw": most * f}, {"min_voltage": 0.95}, resistance_ohm=5, voltage_kv=10) for f in (0.999, 1.001)
    ]
    assert found == [1, 10]
    assert hours({"average_kw": 2 * most}, resistance_ohm=5, voltage_kv=10) == 1
    for tap in ({"voltage_ratio": 1.05}, {"regulated_voltage": 1.0}):
        assert hours({"average_kw": 1.5 * most}, {"min_voltage": 0.95}, resistance_ohm=5, voltage_kv=10, **tap) == 1


@pytest.mark.parametrize("lowest", [0.8, 0.9, 0.95])
def test_a_rated_current_holds_at_the_voltage_that_there_is(lowest):
    """Behind a resistance r, the current I delivers I(1 - rI) in per unit: here 980 kW, at 0.98 pu."""
    line = {"capacity_kva": 1000, "resistance_ohm": 2, "voltage_kv": 10}
    assert [hours({"average_kw": kw}, {"min_voltage": lowest}, **line) for kw in (965, 981)] == [1, 10]


def test_a_current_that_is_too_high_is_told_as_the_rating():
    study = study_of(FEEDER, "id,node,customers,average_kw\nP,load,1,990", "id,node\nS,grid\nO,other")
    components = study.tables["components"].assign(capacity_kva=[None] * 4 + [1000], resistance_ohm=[0] * 4 + [2])
    plan = gw.restore(study.replace(components=components, settings={"min_voltage": 0.9, "voltage_kv": 10}), "L")
    assert plan.reasons[["reason", "limit"]].iloc[0].tolist() == ["rating", "X"]
    assert not plan.notes


def test_a_load_behind_a_slow_switch_is_not_in_the_faulted_section():
    components = """id,kind,from,to,failure_rate,repair_hours,switching_hours
    CB,breaker,grid,a,,,0.1
    L,line,a,b,1,10
    D,disconnector,b,c,,,2
    N,disconnector,b,d,,,never""".replace(" ", "")
    loads = "id,node,customers,average_kw\nB,b,1,1\nC,c,1,1\nD,d,1,1"
    plan = gw.restore(study_of(components, loads, "id,node\nS,grid"), "L")
    assert plan.reasons["reason"].tolist() == ["faulted section", "no tie", "faulted section"]


def test_no_tie_is_closed_that_can_be_spared():
    """T1 lies beside D2. The line X has room for three of the four loads."""
    components = """id,kind,from,to,failure_rate,repair_hours,normally_open,capacity_kw
    CB,breaker,grid,a
    L,line,a,n0,1,10
    D1,disconnector,n0,s1
    L1,line,s1,n1
    D2,disconnector,n1,s2
    L2,line,s2,n2
    D3,disconnector,n2,s3
    L3,line,s3,n3
    D4,disconnector,n3,n4
    X,line,other,x,,,,300
    T1,disconnector,n1,n2,,,yes
    T3,disconnector,n3,x,,,yes""".replace(" ", "")
    loads = "id,node,customers,average_kw\nP1,n1,2,100\nP2,n2,2,100\nP3,n3,2,100\nP4,n4,1,100"
    step = gw.restore(study_of(components, loads, "id,node\nS,grid\nO,other"), "L").steps.iloc[-1]
    assert (step["open"], step["close"]) == (["D1", "D4"], ["T3"])


def test_a_step_that_is_later_than_the_repair_and_a_peak_below_the_average_are_said():
    loads = "id,node,customers,average_kw,peak_kw\nP,load,1,200,50"
    study = study_of(FEEDER, loads, "id,node,capacity_kw\nS,grid,\nO,other,100", settings={"switching_hours": 12})
    peak, late = gw.restore(study, "L").notes
    assert "below average_kw for the loads P" in peak
    assert "The repair takes 10 h" in late


def test_what_cannot_be_applied_is_said():
    study = study_of(FEEDER, sources="id,node\nS,grid\nO,other", settings={"min_voltage": 0.95})
    assert "min_voltage is not applied" in str(gw.assess(study).notes)
    rated = study.replace(components=study.tables["components"].assign(capacity_amperes=sqrt(3)))
    assert "no voltage_kv" in str(gw.assess(rated).notes)


def test_restore_says_why_a_load_waits(command, tmp_path):
    result = command("restore", INPUTS / "larger-tie-worse", "L", "--json", "-o", tmp_path / "plan.csv").json
    steps = [(step["hours"], step["open"], step["close"], step["restored"]) for step in result["steps"]]
    assert steps == [(0, ["CB"], [], []), (1, ["D", "D1"], ["T"], ["town"])]
    assert result["waiting"] == ["farm"]
    assert (result["reasons"][0]["reason"], result["reasons"][0]["limit"]) == ("rating", "T")
    assert pd.read_csv(tmp_path / "plan.csv")["id"].tolist() == ["CB", "D", "D1", "T", "town"]
    assert "the rating of T" in command("restore", INPUTS / "larger-tie-worse", "L").out
    assert gw.restore(read("security-ignores-switches"), "L").reasons["reason"].tolist() == ["faulted section"]
    assert gw.restore(gw.read_study("example:rbts-bus2"), "S4").reasons["reason"].tolist() == ["no tie"] * 2
    assert "Did you mean 'D1'" in command("restore", INPUTS / "larger-tie-worse", "d1").err
