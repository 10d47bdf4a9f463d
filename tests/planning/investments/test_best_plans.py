"""Against every plan assessed as a study of its own, and against published optima."""

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.goal import Goal
from gridworth.planning.investments.offers import Offers
from gridworth.planning.investments.tree import relaxation
from gridworth.planning.investments.tree.sifting import VALUE
from tests.planning.investments.networks import all_plans, network

PLAIN = [
    (0, ()),
    (1, ("station", "periods")),
    (6, ("limit", "temporary")),
    (13, ("passive", "curves")),
    (15, ("failing",)),
]
OTHERS = [
    (25, ("failing", "station", "loops")),
    (11, ("ratings", "reclose")),
    (5, ("mesh", "saving", "sticking", "temporary")),
]


def tree_model(study, measure):
    return relaxation.Relaxation(Offers(study), Goal("front", measure), Deadline(), lambda share: None)


@pytest.mark.parametrize(("seed", "features"), PLAIN + OTHERS)
def test_every_question_gets_the_best_of_all_plans(seed, features):
    study, order = network(seed, features, offers=5), 1 if (seed, features) in PLAIN else 2
    plans = all_plans(study, order)
    cost, loss = plans["investment_cost"], plans["interruption_cost"]

    def ask(**question):
        result = gw.invest(study, order=order, **question)
        assert (result.plans["gap"] == 0).all()
        return result

    within = ask(budget=cost.median())
    assert within.plans["interruption_cost"][0] == pytest.approx(loss[cost <= cost.median()].min(), rel=1e-9)
    written = gw.assess(within.to_study(), order).system
    for name in ("interruption_cost", "saifi", "saidi", "eens_kwh"):
        assert within.plans[name][0] == pytest.approx(written[name], rel=1e-12)
    assert ask(scale=0.3).plans["objective"][0] == pytest.approx((0.3 * loss + plans["yearly"]).min(), rel=1e-9)
    for index in ("saidi", "saifi"):
        target = plans[index].quantile(0.3) * (1 + 1e-9)
        assert ask(**{f"target_{index}": target}).plans["investment_cost"][0] == cost[plans[index] <= target].min()
    front = ask().plans
    for budget in cost:
        best = front["interruption_cost"][front["investment_cost"] <= budget].min()
        assert best == pytest.approx(loss[cost <= budget].min(), rel=1e-9)

    for measure in ("interruption_cost", "saidi", "saifi"):
        model = tree_model(study, measure)
        labels = model.within(np.inf, np.inf, Deadline())
        value = dict(zip(labels.plans(np.arange(len(labels))), labels.figures[:, VALUE], strict=True))
        share = plans["plan"].map(value) / plans[measure]
        assert not model.is_bound or (share <= 1 + 1e-9).all()
        assert (seed, features) in OTHERS or share.to_numpy() == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(("seed", "features"), [(2, ()), (3, ("temporary", "limit")), (4, ("failing", "curves"))])
def test_feeders_solved_apart_agree_with_the_whole(seed, features, monkeypatch):
    study = network(seed, features, offers=24, sections=8)
    offers = Offers(study)

    def best(goal):
        return relaxation.Relaxation(offers, goal, Deadline(), lambda share: None).best(0.0)

    today = gw.assess(study, 1).system
    goals = [Goal("budget", limit=23_000), Goal("scale", scale=0.2), Goal("target", "saidi", 0.7 * today.saidi)]
    exact = [best(goal).bound for goal in goals]
    monkeypatch.setattr(relaxation, "_MOST_OFFERS_AT_ONCE", 0)
    for goal, optimum in zip(goals, exact, strict=True):
        found = best(goal)
        assert [goal.objective(found.spent, found.value), found.bound] == pytest.approx([optimum] * 2, rel=1e-7)
    # With room for hardly any labels, the plan suffers and the bound still holds.
    for name, value in {"_NARROW": 2, "_WIDE": 2, "_WIDEST": 2}.items():
        monkeypatch.setattr(relaxation, name, value)
    for goal, optimum in zip(goals[:2], exact, strict=False):
        found = best(goal)
        assert found.bound <= optimum * (1 + 1e-9)
        assert optimum <= found.value * (1 + 1e-9)


@pytest.mark.parametrize("name", ["R3", "R6", "R7"])
def test_published_optima(reference_data, name):
    folder = reference_data / "data" / "switch-placement" / name
    study, published = gw.read_study(folder), pd.read_csv(folder / "_optima.csv")
    spent, value = tree_model(study, "interruption_cost").front.figures[:, :2].T
    found = value[np.searchsorted(spent, published["breakers"], side="right") - 1]
    digits = {"abs": 0.0051} if name == "R7" else {"rel": 5e-6}  # they are printed to two decimals, or six digits
    assert found == pytest.approx(published["eens_kwh"].to_numpy(), **digits)
    plan = gw.invest(study, budget=7, order=1).plans.iloc[0]
    assert (plan["eens_kwh"], plan["gap"]) == pytest.approx((published["eens_kwh"][7], 0), **digits)
