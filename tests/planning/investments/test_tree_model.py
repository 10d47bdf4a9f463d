"""The tree model's harder cases, against plans assessed as studies of their own."""

import random

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments import closing, full_model
from gridworth.planning.investments.goal import Goal
from gridworth.planning.investments.offers import Offers
from gridworth.planning.investments.tree import relaxation
from gridworth.planning.investments.tree.sifting import SPENT, VALUE
from gridworth.study.changes import apply_changes
from tests.planning.investments.networks import all_plans, network


def with_inner_ties(seed, features, offers):
    study, r = network(seed, ("loops", *features), offers, sections=6), random.Random(seed)
    nodes, ties = list(study.loads["node"]), []
    for k in range(3):
        start = r.choice(nodes)
        end = r.choice([node for node in nodes if node != start and node[1] == start[1]])
        ties.append({"id": f"x{k}", "from": start, "to": end, "switching_hours": r.choice([0.02, 0.5, 1])})
    ties = pd.DataFrame(ties).assign(kind="disconnector", normally_open="yes")
    return study.replace(components=pd.concat([study.tables["components"], ties]))


def exact_model(offers, goal):
    return relaxation.Relaxation(offers, goal, Deadline(), lambda share: None, exact=True)


@pytest.mark.parametrize(
    ("seed", "features"), [(4, ()), (9, ("station",)), (6, ("temporary", "passive")), (7, ("failing", "station"))]
)
def test_ties_that_turn_back_into_their_feeder(seed, features):
    study = with_inner_ties(seed, features, 10)
    model = exact_model(offers := Offers(study), Goal("front"))
    every, front = model.within(np.inf, np.inf, Deadline()), model.front.figures
    rows = np.random.default_rng(0).choice(len(every), 6)
    for plan, value in zip(every.plans(rows), every.figures[rows, VALUE], strict=True):
        share = value / gw.assess(apply_changes(study, offers.changes(plan)), 1).system.interruption_cost
        assert share <= 1 + 1e-9
        assert "failing" in features or share == pytest.approx(1, rel=1e-9)
    for budget in np.unique(every.figures[:, SPENT]):
        best = [figures[figures[:, SPENT] <= budget, VALUE].min() for figures in (front, every.figures)]
        assert best[0] == pytest.approx(best[1], rel=1e-9)


@pytest.mark.parametrize("most_at_once", [1000, 0])
def test_such_ties_leave_no_gap_where_plans_are_too_many_to_try(most_at_once, monkeypatch):
    study = with_inner_ties(4, (), 24)
    optimum = exact_model(Offers(study), Goal("budget", limit=20_000)).best(0.0).value
    monkeypatch.setattr(closing, "_WORK", 0)
    monkeypatch.setattr(relaxation, "_MOST_OFFERS_AT_ONCE", most_at_once)
    plan = gw.invest(study, budget=20_000, order=1).plans.iloc[0]
    assert (plan["interruption_cost"], plan["gap"]) == pytest.approx((optimum, 0))


def test_every_switch_with_a_time_of_its_own(monkeypatch):
    study = network(3, offers=4, sections=9)
    table = study.tables["components"]
    hours = np.where(table["kind"] == "line", np.nan, np.linspace(0.1, 2.9, len(table)))
    study = study.replace(components=table.assign(switching_hours=hours))
    assert np.isfinite(hours).sum() > 8
    monkeypatch.setattr(closing, "_WORK", 0)
    plan, plans = gw.invest(study, budget=10_000, order=1).plans.iloc[0], all_plans(study)
    best = plans["interruption_cost"][plans["investment_cost"] <= 10_000].min()
    assert (plan["interruption_cost"], plan["gap"]) == pytest.approx((best, 0))


def behind_a_small_tie():
    """The tie has room for the last two of four loads. Only L1 fails."""
    rows = [("CB", "breaker", "grid", "n0"), *((f"L{k}", "line", f"n{k - 1}", f"n{k}") for k in range(1, 6))]
    table = pd.DataFrame([*rows, ("T", "disconnector", "n5", "other")], columns=["id", "kind", "from", "to"])
    cells = {"failure_rate": {"L1": 1}, "repair_hours": {"L1": 5}, "capacity_kw": {"T": 250}}
    cells["normally_open"] = {"T": "yes"}
    loads = [{"id": k, "node": f"n{k}", "customers": 1, "average_kw": 100, "cost_per_kwh": 1} for k in range(2, 6)]
    return gw.Study(
        components=table.assign(**{name: table["id"].map(values) for name, values in cells.items()}),
        loads=pd.DataFrame(loads),
        sources=pd.DataFrame({"id": ["grid", "other"], "node": ["grid", "other"]}),
        types=pd.DataFrame([{"type": "switch", "kind": "disconnector"}]),
        investments=pd.DataFrame([{"id": "switch", "applies_to": "line", "adds": "switch", "cost": 1}]),
    )


def test_the_guide_cuts_off_what_the_tie_has_room_for():
    offers = Offers(behind_a_small_tie())
    found = exact_model(offers, Goal("budget", limit=1)).with_ratings(1.0, Deadline()).best(0.0)
    assert [offers.ids[offers[position].component] for position in found.plan] == ["L4"]
    assert found.value == pytest.approx(200 * 5 + 200 * 1)


def test_a_slow_study_is_searched_on_single_failures_and_assessed_in_full(monkeypatch):
    monkeypatch.setattr(full_model.FullModel, "is_slow", lambda self, deadline: True)
    result = gw.invest(behind_a_small_tie(), budget=1)
    assert result.work_list()["component"].tolist() == ["L4"]
    assert result.plans["interruption_cost"][0] == gw.assess(result.to_study()).system.interruption_cost


@pytest.mark.parametrize(("becomes", "words"), [("recloser", "replaced by a switch"), ("remote", "is no switch")])
def test_a_line_is_not_treated_as_a_switch(becomes, words):
    offer = pd.DataFrame([{"id": "slip", "applies_to": "line", "becomes": becomes, "cost": 1}])
    with pytest.raises(gw.InputError, match=f"row 2.*{words}"):
        gw.invest(network(0).replace(investments=offer), budget=1)


def test_age_health_and_calibration_count_in_plans_bounds_and_repair_costs(monkeypatch):
    study = network(2, offers=8)
    table, types = study.tables["components"], study.tables["types"]
    third = np.where(table["kind"] == "line", np.arange(len(table)) % 3, -1)
    curve = {"weibull_shape": 3, "weibull_scale_years": 30, "weibull_length_km": 1}
    cells = {name: np.where(third == 0, value, np.nan) for name, value in (curve | {"installed": 1980}).items()}
    cells |= {"health_index": np.where(third == 1, 7, np.nan), "calibration_factor": np.where(third > 0, 0.3, np.nan)}
    buried = types["type"] == "buried"
    study = study.replace(
        components=table.assign(**cells),
        types=types.assign(failure_rate_per_km=np.nan, **{n: np.where(buried, v, np.nan) for n, v in curve.items()}),
        health_curves=pd.DataFrame({"health_index": [0, 10], "rate_factor": [0.5, 4]}),
        settings={"start_year": 2030},
    )
    monkeypatch.setattr(closing, "_WORK", 0)
    offers = Offers(study)
    every = exact_model(offers, Goal("front")).within(np.inf, np.inf, Deadline())
    rows = np.arange(len(every))[::-31]
    for plan, value in zip(every.plans(rows), every.figures[rows, VALUE], strict=True):
        changed = apply_changes(study, offers.changes(plan))
        assert value == pytest.approx(gw.assess(changed, 1).system.interruption_cost, rel=1e-9)
        repairs = offers.maintenance_today() + sum(offers[position].maintenance for position in plan)
        assert repairs == pytest.approx(changed.failure_rate @ changed.components["corrective_cost"])
        assert (changed.components["installed"][changed.components["type"] == "buried"] == 2030).all()
