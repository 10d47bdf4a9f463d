"""The exact method against brute force."""

import numpy as np
import pytest

import gridworth as gw
from gridworth.planning.policy import limited, tradeoff
from tests.planning.policy.brute_force import small_mesh

FIGURES = ["interruption_cost", "maintenance_cost", "saifi", "saidi"]


def close(value):
    return pytest.approx(value, rel=1e-8, abs=1e-7)


def best_plan(study, order, every, **question):
    """The one plan, with its figures confirmed."""
    (plan,) = gw.optimize(study, order=order, **question).plans.to_dict("records")
    own = every[every["levels"] == plan["levels"]].iloc[0]
    assert [plan[name] for name in FIGURES] == close(own[FIGURES].tolist())
    return plan, own


@pytest.mark.parametrize("seed", range(30))
def test_against_brute_force(seed, monkeypatch):
    study, order, every = small_mesh(seed)
    check_front(study, order, every)
    check_questions(study, order, every)
    check_fair_questions(study, order, every)
    # With no room for the enumeration, HiGHS does all the work.
    monkeypatch.setattr(tradeoff, "_BLOCK_EFFORT", 0)
    monkeypatch.setattr(limited, "_EFFORT", 0)
    check_questions(study, order, every)


def check_front(study, order, every):
    result, front = gw.optimize(study, order=order), []
    for cost, measure in sorted(every[["maintenance_cost", "interruption_cost"]].round(7).to_numpy().tolist()):
        if not front or measure < front[-1][1] * (1 - 1e-10):
            front.append([cost, measure])
    assert result.complete
    assert result.plans[["maintenance_cost", "interruption_cost"]].to_numpy() == close(np.array(front))
    assert (result.plans["gap"] == 0).all()
    assert [result.today[name] for name in FIGURES] == close(every.iloc[0][FIGURES].tolist())


def check_questions(study, order, every):
    cost, measure = every["maintenance_cost"], every["interruption_cost"]
    for scale in (0, 0.3, 1, 4):
        plan, _ = best_plan(study, order, every, scale=scale)
        assert (plan["objective"], plan["bound"]) == close(((scale * measure + cost).min(),) * 2)
    for budget in [*cost.quantile([0, 0.2, 0.45, 0.7, 1]), cost[0]]:
        plan, _ = best_plan(study, order, every, budget=budget)
        assert plan["maintenance_cost"] <= budget + 1e-7
        assert (plan["interruption_cost"], plan["bound"]) == close((measure[cost <= budget + 1e-7].min(),) * 2)
    for name in ("saifi", "saidi"):
        target = every[name].quantile(0.3) * (1 + 1e-9)
        plan, _ = best_plan(study, order, every, **{f"target_{name}": target})
        assert (plan["maintenance_cost"], plan["bound"]) == close((cost[every[name] <= target].min(),) * 2)
    plan, _ = best_plan(study, order, every, saifi_weight=2, saidi_weight=7, scale=100)
    assert plan["objective"] == close((200 * every["saifi"] + 700 * every["saidi"] + cost).min())


def check_fair_questions(study, order, every):
    today = every.iloc[0]
    felt = np.where(today["load_cost"] > 0, np.stack(every["load_cost"]), np.stack(every["load_hours"]))
    fair = every[(felt <= felt[0] * (1 + 1e-11)).all(axis=1)]
    cost, measure = fair["maintenance_cost"], fair["interruption_cost"]
    for question, least in (
        ({"scale": 0.3}, (0.3 * measure + cost).min()),
        ({"budget": "today"}, measure[cost <= cost[0] + 1e-7].min()),
        ({"target": "today"}, cost.min()),
    ):
        plan, own = best_plan(study, order, every, no_load_worse=True, **question)
        assert own.name in fair.index
        assert (plan["objective"], plan["bound"]) == close((least, least))


@pytest.mark.parametrize("seed", range(4))
def test_with_no_time_the_gap_is_honest(seed):
    study, order, every = small_mesh(seed)
    budget = every["maintenance_cost"].median()
    for question, least in (
        ({"scale": 1}, (every["interruption_cost"] + every["maintenance_cost"]).min()),
        ({"budget": budget}, every["interruption_cost"][every["maintenance_cost"] <= budget].min()),
    ):
        plan, _ = best_plan(study, order, every, time_limit=0, **question)
        assert plan["bound"] <= least * (1 + 1e-9) + 1e-7
        assert (plan["gap"] == 0) == (plan["bound"] == plan["objective"])
