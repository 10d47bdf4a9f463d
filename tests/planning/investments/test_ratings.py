"""Ties with too little room: the bound, by hand and against plans assessed as studies of their own."""

import random

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments import closing
from gridworth.planning.investments.goal import Goal
from gridworth.planning.investments.offers import Offers
from gridworth.planning.investments.tree import spare, stranded
from gridworth.planning.investments.tree.relaxation import Relaxation
from gridworth.planning.investments.tree.sifting import VALUE
from gridworth.study.changes import apply_changes
from tests.planning.investments.networks import network
from tests.planning.investments.test_tree_model import behind_a_small_tie


def tree_model(study):
    return Relaxation(Offers(study), Goal("front"), Deadline(), lambda share: None)


def with_loads(study, **cells):
    return study.replace(loads=study.tables["loads"].assign(**cells))


@pytest.mark.parametrize(
    ("cells", "restored"),
    [
        ({}, 2),
        ({"peak_kw": 200}, 1),
        ({"peak_kw": [10, 10, 10, 300]}, 0),  # the load next to the tie bars the way to the others
    ],
)
def test_the_bound_counts_the_loads_that_a_tie_has_no_room_for(cells, restored, monkeypatch):
    monkeypatch.setattr(closing, "_WORK", 0)
    plan = gw.invest(with_loads(behind_a_small_tie(), **cells), budget=9, order=1).plans.iloc[0]
    cost = 100 * (restored * 1 + (4 - restored) * 5)
    assert (plan["interruption_cost"], plan["bound"]) == pytest.approx((cost, cost))


def test_many_blocks_fill_the_tie_to_the_brim(monkeypatch):
    monkeypatch.setattr(stranded, "_FEW_BLOCKS", 0)
    monkeypatch.setattr(spare, "_MARGIN", 0)
    assert tree_model(behind_a_small_tie()).front.figures[-1, VALUE] == pytest.approx(250 * 1 + 150 * 5)


def test_a_stronger_line_on_offer_makes_room():
    study = behind_a_small_tie()
    table = study.tables["components"].assign(to=lambda rows: rows["to"].replace("other", "x"), capacity_kw=np.nan)
    line = pd.DataFrame([{"id": "N", "kind": "cable", "from": "x", "to": "other", "capacity_kw": 150}])
    types = pd.concat([study.tables["types"], pd.DataFrame([{"type": "strong", "capacity_kw": 350}])])
    offer = pd.DataFrame([{"id": "strong", "applies_to": "N", "becomes": "strong", "cost": 1}])
    study = study.replace(components=pd.concat([table, line]), types=types)
    stronger = study.replace(investments=pd.concat([study.tables["investments"], offer]))
    plans = [gw.invest(one, budget=9, order=1).plans.iloc[0] for one in (study, stronger)]
    assert [plan["interruption_cost"] for plan in plans] == pytest.approx([100 + 300 * 5, 300 + 100 * 5])
    assert [plan["gap"] for plan in plans] == [0, 0]


@pytest.mark.parametrize("head", [{"failure_rate": 1, "repair_hours": 5}, {"trip_probability": 0.5}])
def test_a_fault_that_darkens_the_neighbour_may_take_its_room(head):
    """The neighbour's line is full, but once it is dark too, its cheap load is shed for the dear one."""
    rows = [
        {"id": "A", "kind": "breaker", "from": "grid", "to": "a", "switching_hours": 0.1, **head},
        {"id": "L", "kind": "line", "from": "a", "to": "b", "failure_rate": 1, "repair_hours": 5},
        {"id": "B", "kind": "breaker", "from": "grid", "to": "p", "capacity_kw": 100},
        {"id": "D", "kind": "disconnector", "from": "p", "to": "q"},
        {"id": "T", "kind": "disconnector", "from": "b", "to": "p", "normally_open": "yes"},
    ]
    loads = {"id": ["dear", "cheap"], "node": ["b", "q"], "customers": 1, "average_kw": 100, "cost_per_kwh": [100, 1]}
    study = gw.Study(
        components=pd.DataFrame(rows),
        loads=pd.DataFrame(loads),
        sources=pd.DataFrame({"id": ["grid"], "node": ["grid"]}),
        types=pd.DataFrame([{"type": "switch", "kind": "disconnector"}]),
        investments=pd.DataFrame([{"id": "switch", "applies_to": "L", "adds": "switch", "at": "far", "cost": 1}]),
    )
    best = gw.assess(apply_changes(study, Offers(study).changes([0])), 1).system.interruption_cost
    assert tree_model(study).front.figures[-1, VALUE] <= best


@pytest.mark.parametrize(
    ("seed", "features"),
    [(1, ()), (2, ("station", "loops")), (3, ("station", "failing", "periods")), (4, ("passive", "curves"))],
)
def test_no_plan_does_better_than_the_tree_model_says(seed, features):
    study, r = network(seed, ("ratings", *features), offers=8), random.Random(seed)
    table = study.tables["components"]
    kva = [r.choice([700, 1000, 1300]) if kind == "line" else np.nan for kind in table["kind"]]
    factors = [r.choice([1, 0.9, 0.7]) for _ in range(len(study.loads))]
    study = with_loads(study.replace(components=table.assign(capacity_kva=kva)), power_factor=factors)
    offers, model = Offers(study), tree_model(study)
    every = model.within(np.inf, np.inf, Deadline())
    rows = np.arange(len(every))[::-41]
    assert model.is_bound
    for plan, value in zip(every.plans(rows), every.figures[rows, VALUE], strict=True):
        assert value <= gw.assess(apply_changes(study, offers.changes(plan)), 1).system.interruption_cost * (1 + 1e-9)


def test_the_front_finds_the_switch_that_the_tree_model_misplaces(monkeypatch):
    monkeypatch.setattr(closing, "_WORK", 0)
    plans = gw.invest(behind_a_small_tie(), order=1).plans
    assert plans["interruption_cost"].tolist() == pytest.approx([400 * 5, 200 * 5 + 200 * 1])
