"""Several limits at once, and the front with no load worse off, against brute force."""

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from gridworth.network.outages.build import build_model
from gridworth.planning.deadline import Deadline
from gridworth.planning.policy import capped
from gridworth.planning.policy.problem import Problem
from tests.planning.policy.brute_force import small_mesh
from tests.planning.policy.test_exact import best_plan, close


def fair_plans(every):
    felt = np.where(every["load_cost"][0] > 0, np.stack(every["load_cost"]), np.stack(every["load_hours"]))
    return every[(felt <= felt[0] * (1 + 1e-11)).all(axis=1)]


def capped_questions(every):
    """Each with the plans that keep its limits, and its objective."""
    cost, measure = every["maintenance_cost"], every["interruption_cost"]
    for share in (0.15, 0.5):
        saifi, saidi = (every[name].quantile(share) * (1 + 1e-9) for name in ("saifi", "saidi"))
        budget, caps = cost.median() + 1e-6, {"target_saifi": saifi, "target_saidi": saidi}
        capped = (every["saifi"] <= saifi) & (every["saidi"] <= saidi)
        yield {"budget": budget, **caps}, capped & (cost <= budget), measure
        yield {"budget": budget, "target_saifi": saifi}, (every["saifi"] <= saifi) & (cost <= budget), measure
        yield {"scale": 0.2, **caps}, capped, 0.2 * measure + cost
        yield caps, capped, cost


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("priced", [False, True])
def test_caps_against_brute_force(seed, priced, monkeypatch):
    study, order, every = small_mesh(seed)
    if priced:  # as for a large study: prices first, and then programs with some of the moves
        for name, value in (("FEW_MOVES", 0), ("_SIZES", (2, 4, 100)), ("CLOSE_ENOUGH", 0)):
            monkeypatch.setattr(capped, name, value)
    for question, fits, objective in capped_questions(every):
        if not fits.any():
            with pytest.raises(gw.GridworthError, match=r"No plan (has|meets)"):
                gw.optimize(study, order=order, **question)
            continue
        plan, own = best_plan(study, order, every, min_saving=0, **question)
        assert fits[own.name]
        assert (plan["objective"], plan["bound"]) == close((objective[fits].min(),) * 2)


@pytest.mark.parametrize("seed", range(8))
def test_the_fair_front_against_brute_force(seed):
    study, order, every = small_mesh(seed)
    fair, front = fair_plans(every), []
    for cost, measure in sorted(fair[["maintenance_cost", "interruption_cost"]].round(7).to_numpy().tolist()):
        if not front or measure < front[-1][1] * (1 - 1e-10):
            front.append([cost, measure])
    result = gw.optimize(study, order=order, no_load_worse=True, min_saving=0)
    assert result.complete
    assert result.plans[["maintenance_cost", "interruption_cost"]].to_numpy() == close(np.array(front))
    for plan in result.plans.itertuples():
        loads = result.loads(plan.id).set_index("id").loc[study.tables["loads"]["id"]]
        own = fair[fair["levels"] == plan.levels].iloc[0]
        assert loads["interruption_cost"].to_numpy() == close(own["load_cost"])
        assert loads["today_outage_hours"].to_numpy() == close(every["load_hours"][0])
    saifi = fair["saifi"].median() * (1 + 1e-9)
    plan, _ = best_plan(study, order, every, no_load_worse=True, min_saving=0, scale=0, target_saifi=saifi)
    assert plan["objective"] == close(fair["maintenance_cost"][fair["saifi"] <= saifi].min())


@pytest.mark.parametrize("seed", range(8))
def test_bounds_hold_for_plans_with_trifles(seed):
    study, order, every = small_mesh(seed)
    cost, measure = every["maintenance_cost"], every["interruption_cost"]
    least = np.ptp(cost) / 8
    for plan in gw.optimize(study, order=order, min_saving=least).plans.itertuples():
        assert plan.bound <= measure[cost <= plan.maintenance_cost + 1e-7].min() * (1 + 1e-9) + 1e-7
    plan, _ = best_plan(study, order, every, budget=cost.median(), min_saving=least)
    assert plan["bound"] == close(measure[cost <= cost.median() + 1e-7].min())


@pytest.mark.parametrize("seed", [1, 2, 6])
def test_the_polynomials_agree_with_the_analysis(seed):
    """They restate its rules for whole arrays, so every measure and every kind of price is compared."""
    study, order, _ = small_mesh(seed)
    loads = study.tables["loads"].assign(cost_per_customer=7.0, cost_per_customer_minute=0.3)
    model, random = build_model(study.replace(loads=loads), order), np.random.default_rng(seed)
    for mix in np.eye(5):
        problem = Problem(model, mix, Deadline())
        for _ in range(5):
            plan = random.integers(problem.choices.offered.sum(axis=0))
            assert problem.tradeoff.measure.value(plan) == pytest.approx(problem.sums(plan) @ mix, rel=1e-10)


def test_caps_on_a_larger_study():
    study = gw.read_study("example:rbts-bus2")
    result = gw.optimize(study, budget="today", target_saifi="today", target_saidi="today")
    plan, system = result.plans.iloc[0], pd.Series(dict(gw.assess(result.to_study()).system))
    assert plan["maintenance_cost"] <= result.today.maintenance_cost
    assert all(system[name] <= result.today[name] for name in ("saifi", "saidi", "interruption_cost"))
    assert plan["gap"] < 0.01
