"""The command and its accounts, on a feeder small enough to work out by hand."""

import pandas as pd
import pytest

import gridworth as gw
from gridworth.planning.investments import accounts, improving, searching
from gridworth.study.placeholder_offers import with_placeholder_offers
from tests.planning.investments.networks import network

SWITCH = {"id": "switch", "applies_to": "L2", "adds": "switch", "cost": 3000, "cost_per_year": 100, "life_years": 20}
TIE = {"id": "tie", "adds": "switch", "from": "c", "to": "other", "cost": 5000}


def feeder(*offers, **settings):
    """grid -CB- a -L1- b -L2- c. L1 fails 0.2 and L2 0.3 times a year, for 4 hours. A switch takes 1 hour."""
    components = [
        {"id": "CB", "kind": "breaker", "from": "grid", "to": "a"},
        {"id": "L1", "kind": "line", "from": "a", "to": "b", "failure_rate": 0.2, "repair_hours": 4},
        {"id": "L2", "kind": "line", "from": "c", "to": "b", "failure_rate": 0.3, "repair_hours": 4},
        {"id": "spare", "kind": "breaker", "from": "reserve", "to": "other"},
    ]
    loads = {"id": ["near", "far"], "node": ["b", "c"], "customers": [100, 50], "average_kw": [200, 300]}
    types = [
        {"type": "switch", "kind": "disconnector"},
        {"type": "recloser", "kind": "recloser"},
        {"type": "cable", "kind": "cable", "failure_rate_per_km": 0.01, "repair_hours": 10},
    ]
    return gw.Study(
        components=pd.DataFrame(components),
        loads=pd.DataFrame(loads).assign(cost_per_kwh=10),
        sources=pd.DataFrame({"id": ["main", "second"], "node": ["grid", "reserve"]}),
        types=pd.DataFrame(types),
        investments=pd.DataFrame(offers) if offers else None,
        settings=settings,
    )


def test_savings_alone_and_within_the_plan():
    rows = gw.invest(feeder(SWITCH, TIE, discount_rate=0.05), budget=8000, order=1).work_list().set_index("investment")
    near, far = 0.3 * 3 * 200 * 10, 0.2 * 3 * 300 * 10  # each is spared 3 hours of the other's section
    assert rows.loc[["switch", "tie"], "saving_alone"].tolist() == pytest.approx([near, 0])
    assert rows.loc[["switch", "tie"], "saving"].tolist() == pytest.approx([near + far, far])
    switch, tie = rows.loc["switch"], rows.loc["tie"]
    assert switch["payback_years"] == pytest.approx(3000 / 3500)
    assert switch["net_present_value"] == pytest.approx(sum(3500 / 1.05**year for year in range(1, 21)) - 3000)
    assert (switch["at"], switch["customers_gaining"]) == ("b", 150)
    assert (tie["customers_gaining"], tie["loads_gaining"]) == (50, ["far"])


def test_the_command_writes_the_study_that_it_reports(command, tmp_path):
    gw.write_study(feeder(SWITCH, TIE), tmp_path / "today")
    after, listed = tmp_path / "after", tmp_path / "list.csv"
    found = command("invest", tmp_path / "today", "--budget", 8000, "--write-study", after, "-o", listed, "--json").json
    (plan,) = found["plans"]
    assert {(row["investment"], row["component"]) for row in plan["investments"]} == {("switch", "L2"), ("tie", None)}
    assert (found["today"]["investment_cost"], plan["investment_cost"], plan["gap"]) == (0, 8000, 0)
    assessed = command("assess", after, "--json")
    assert plan["saidi"] == pytest.approx(assessed.json["system"]["saidi"], rel=1e-12)
    assert "warning" not in assessed.err
    assert len(pd.read_csv(listed)) == 2
    assert "3 of 3 plans" in command("invest", tmp_path / "today", "--order", 1).out


def test_devices_in_series_are_limited():
    reclosers = {"id": "recloser", "applies_to": "line", "adds": "recloser", "at": "either", "cost": 1}
    assert gw.invest(feeder(reclosers), budget=9).plans["saifi"][0] == pytest.approx((100 * 0.2 + 50 * 0.5) / 150)
    assert gw.invest(feeder(reclosers, max_devices_in_series=1), budget=9).plans["investments"][0] == []


def test_what_cannot_be_done_is_said():
    with pytest.raises(gw.GridworthError, match=r"no offers. Add a table named investments"):
        gw.invest(feeder())
    with pytest.raises(gw.GridworthError, match=r"No plan reaches a SAIDI of 0.1. Today it is 2,.* 1.4 for 3,000"):
        gw.invest(feeder(SWITCH), target_saidi=0.1)
    with pytest.raises(gw.GridworthError, match="one question"):
        gw.invest(feeder(SWITCH), budget=1, target_saidi=1)
    assert "cheapest offer costs 3,000" in gw.invest(feeder(SWITCH), budget=10).notes[-1]
    hurried = gw.invest(feeder(SWITCH), budget=5000, time_limit=0)
    assert hurried.plans["status"][0] == "time_limit"
    assert "time limit" in hurried.notes[-1]


@pytest.mark.parametrize(
    ("offer", "column", "words"),
    [
        (SWITCH | {"adds": "swich"}, "adds", "Did you mean 'switch'"),
        (SWITCH | {"adds": "cable"}, "adds", "Only a switch"),
        (SWITCH | {"applies_to": "L3"}, "applies_to", "no component id"),
        (SWITCH | {"applies_to": "fuse"}, "applies_to", "applies to nothing"),
        (SWITCH | {"becomes": "cable"}, "applies_to", "no length_km"),
        (SWITCH | {"cost": "a lot"}, "cost", "a lot"),
        (TIE | {"to": "others"}, "to", "Did you mean 'other'"),
        (TIE | {"to": "c"}, "to", "loop"),
        (TIE | {"adds": "", "becomes": "cable", "length_km": 1}, "adds", "loop"),
        (TIE | {"cost": None}, "cost", "no cost"),
    ],
)
def test_a_bad_offer_opens_with_a_warning_and_is_refused_with_its_row(offer, column, words):
    study = feeder(SWITCH | {"id": "good"}, offer)
    assert [(warning.row, warning.column) for warning in study.warnings] == [(3, column)]
    with pytest.raises(gw.InputError, match=f"investments, row 3, column {column}: .*{words}"):
        gw.invest(study)


def test_the_open_point_moves_to_the_middle_unless_that_overloads():
    """Four equal sections between two sources. A load is hit by every fault on its side: 3² + 1² becomes 2² + 2²."""
    chain = ["CB1", "L1", "D1", "L2", "D2", "L3", "D3", "L4", "CB2"]
    kinds = {"C": "breaker", "L": "line", "D": "disconnector"}
    components = pd.DataFrame({"id": chain, "from": list("abcdefghi"), "to": list("bcdefghij")})
    components["kind"] = [kinds[name[0]] for name in chain]
    components["normally_open"] = components["id"] == "D3"
    components = components.assign(failure_rate=0.1 * (components["kind"] == "line"), repair_hours=4)
    loads = pd.DataFrame(
        {"id": list("cegi"), "node": list("cegi"), "customers": 1, "average_kw": 100, "cost_per_kw": 1}
    )
    study = gw.Study(components=components, loads=loads, sources=pd.DataFrame({"id": ["1", "2"], "node": ["a", "j"]}))
    result = gw.invest(study, open_points=True, order=1)
    assert result.open_points[["close", "open"]].to_numpy().tolist() == [["D3", "D2"]]
    assert (result.today.saifi, gw.assess(result.to_study(), 1).system.saifi) == pytest.approx((0.25, 0.2))
    rated = study.replace(components=components.assign(capacity_kw=components["id"].map({"CB2": 150})))
    assert gw.invest(rated, open_points=True, order=1).open_points.empty


def test_placeholder_offers_are_usable_and_told():
    study = gw.Study(**with_placeholder_offers(feeder().tables))
    result = gw.invest(study, budget=5000, order=1)
    assert not study.warnings
    assert result.plans["interruption_cost"][0] == pytest.approx(10_000 - 1800)
    assert any("made up" in note for note in result.notes)


def test_feeders_tried_together_give_what_single_trials_give(monkeypatch):
    """With ratings the tree model's plan is not the best, so the search on the full model has work to do."""
    study = network(11, ("ratings",), offers=8)
    best = gw.invest(study, budget=14_000, order=1)
    monkeypatch.setattr(searching, "close", lambda *arguments: False)
    monkeypatch.setattr(improving, "_SMALL", 0)
    monkeypatch.setattr(accounts, "_WORK", 0)
    together = gw.invest(study, budget=14_000, order=1)
    assert together.plans["bound"][0] < together.plans["objective"][0] == pytest.approx(best.plans["objective"][0])
    for name in ("saving", "saving_alone", "saidi_saved", "customers_gaining"):
        assert together.work_list()[name].tolist() == pytest.approx(best.work_list()[name].tolist())


def test_a_placeholder_that_applies_to_nothing_is_passed_over():
    idle = SWITCH | {"id": "switch (placeholder)", "applies_to": "cable"}
    study = feeder(SWITCH, idle)
    assert [warning.row for warning in study.warnings] == [3]
    assert gw.invest(study, budget=9000, order=1).plans["investment_cost"][0] == 3000
    assert "No offer changes any component of this network." in gw.invest(feeder(idle), budget=9000, order=1).notes


def test_the_command_tells_a_bad_offer_once(command, tmp_path):
    gw.write_study(feeder(SWITCH | {"cost": -5}, TIE | {"to": "c"}), tmp_path / "bad")
    told = command("invest", tmp_path / "bad").err
    assert [line.split(",")[:2] for line in told.splitlines()] == [["error: investments", f" row {k}"] for k in (2, 3)]
    assert "not used" not in told


def test_a_target_lists_what_each_investment_does_for_it(command, tmp_path):
    study = feeder(SWITCH)
    gw.write_study(study.replace(loads=study.tables["loads"].drop(columns="cost_per_kwh")), tmp_path / "unpriced")
    lines = command("invest", tmp_path / "unpriced", "--target-saidi", 1.5, "--order", 1).out.splitlines()
    saved = 0.3 * 3 * 100 / 150
    assert ["switch", "L2", "b", f"{saved:g}", "100"] in [line.split()[:3] + line.split()[4:] for line in lines]
    assert lines[-1] == "No cheaper plan meets the target."


@pytest.mark.parametrize("rate", [0, 0.05])
def test_savings_that_are_not_discounted_are_told(rate):
    notes = gw.invest(feeder(SWITCH, discount_rate=rate), scale=1, order=1).notes
    assert any("discount_rate" in note for note in notes) == (rate == 0)


def test_a_trifle_through_overlaps_makes_no_load_a_gainer():
    """The shop falls back on the feeder, so the switch helps it only when its own line and L2 are out together."""
    study = feeder(SWITCH)
    rows = [
        {"id": "L3", "kind": "line", "from": "other", "to": "d", "failure_rate": 0.2, "repair_hours": 4},
        {"id": "D", "kind": "disconnector", "from": "d", "to": "e"},
        {"id": "T", "kind": "disconnector", "from": "e", "to": "b", "normally_open": "yes"},
    ]
    shop = pd.DataFrame([{"id": "shop", "node": "e", "customers": 7, "average_kw": 10, "cost_per_kwh": 10}])
    study = study.replace(
        components=pd.concat([study.tables["components"], pd.DataFrame(rows)]),
        loads=pd.concat([study.tables["loads"], shop]),
    )
    result = gw.invest(study, budget=3000)
    before, after = (gw.assess(one).loads["outage_hours"].iloc[-1] for one in (study, result.to_study()))
    assert 0.999 * before < after < before
    assert result.work_list()["loads_gaining"].tolist() == [["near"]]


@pytest.mark.parametrize(("cost", "is_told"), [(3000, False), (4_000_000, True)])
def test_a_purchase_that_saves_next_to_nothing_is_told(cost, is_told):
    """The switch saves 1,800 a year, and its cost is spread over 20."""
    notes = " ".join(gw.invest(feeder(SWITCH | {"cost": cost}), budget=cost, order=1).notes)
    assert (
        f"{cost:,} of the budget goes to what saves next to nothing in this plan: switch at L2." in notes
    ) == is_told
