"""Storms that come in spells, against the Markov chain of weather and components."""

import itertools

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from gridworth.network.outages.build import build_model
from gridworth.reliability.evaluation import Evaluator
from tests.networks import random_tables, study_of

LOAD = "id,node,customers,average_kw,cost_per_kwh\nL,load,1,1,1"
COLUMNS = ["id", "share", "failure_factor", "repair_factor", "load_factor", "duration_hours"]
SHORT_STORMS = [("normal", 100 / 101, 101 / 300, 1, 1, 200), ("storm", 1 / 101, 202 / 3, 1, 1, 2)]
THREE_KINDS = [("calm", 0.9, 0.5, 1, 1, None), ("wind", 0.08, 3.125, 2, 1.5, 30), ("ice", 0.02, 15, 4, 2, 5)]


def in_parallel(lines, periods):
    """`lines` has a rate, a repair time and an exposure for each."""
    rows = [f"c{k},line,grid,load,0,{rate},{hours},{exposure}" for k, (rate, hours, exposure) in enumerate(lines)]
    head = "id,kind,from,to,active_share,failure_rate,repair_hours,weather_exposure\n"
    return study_of(head + "\n".join(rows), LOAD, periods=pd.DataFrame(periods, columns=COLUMNS))


def markov(lines, periods):
    """The rate and hours of the load. A line is in service (-1), or out since a period. The first period is calm."""
    states = list(itertools.product(range(len(periods)), *[range(-1, len(periods))] * len(lines)))
    flow, number = np.zeros((len(states), len(states))), {state: k for k, state in enumerate(states)}
    for (now, *since), row in zip(states, flow, strict=True):
        for other, (_, share, *_, hours) in list(enumerate(periods))[1:]:
            if now in (0, other):
                row[number[other - now, *since]] = 1 / hours if now else share / hours / periods[0][1]
        for k, (rate, hours, exposure) in enumerate(lines):
            fails = rate / 8760 * (exposure * periods[now][2] + 1 - exposure)
            after = [*since[:k], now if since[k] < 0 else -1, *since[k + 1 :]]
            row[number[now, *after]] = fails if since[k] < 0 else 1 / (hours * periods[since[k]][3])
    balance = (flow - np.diag(flow.sum(axis=1))).T
    balance[0] = 1
    chance, dark = np.linalg.solve(balance, np.eye(len(states))[0]), np.array(states)[:, 1:].min(axis=1) >= 0
    return 8760 * chance[~dark] @ flow[~dark][:, dark].sum(axis=1), 8760 * chance[dark].sum()


def test_short_storms():
    """The analysis is linear in each rate, so it lets a line that is out fail again: 2 % here."""
    lines = [(0.6 / 1.01, 10, 1)] * 2
    study, hours = in_parallel(lines, SHORT_STORMS), markov(lines, SHORT_STORMS)[1]
    assert hours == pytest.approx(0.0326, abs=5e-5)
    assert hours < gw.assess(study).system.saidi < 1.025 * hours
    simulated = gw.simulate(study, 20_000, 1, rare=True).system.saidi
    assert abs(simulated.mean - hours) < 4 * simulated.standard_error < 0.15 * hours
    seasons = study.replace(periods=study.tables["periods"].drop(columns="duration_hours"))
    assert gw.assess(seasons).system.saidi == pytest.approx(0.181, abs=5e-4)
    assert "duration_hours" in seasons.warnings[0].message


@pytest.mark.parametrize("periods", [SHORT_STORMS, THREE_KINDS])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_analysis_is_the_limit_of_the_chain_at_low_rates(periods, count):
    lines = [(0.002, 10, 1), (0.001, 40, 0.3), (0.003, 3, 1)][:count]
    system = gw.assess(in_parallel(lines, periods), order=3).system
    assert (system.saifi, system.saidi) == pytest.approx(markov(lines, periods), rel=1e-3, abs=0)


@pytest.mark.parametrize("rare", [False, True])
def test_the_simulation_matches_the_chain_at_high_rates(rare):
    lines = [(8, 30, 1), (5, 60, 0.3), (9, 20, 0)]
    system = gw.simulate(in_parallel(lines, THREE_KINDS), 30_000, 1, rare=rare).system
    for estimate, exact in zip((system.saifi, system.saidi), markov(lines, THREE_KINDS), strict=True):
        assert abs(estimate.mean - exact) < 4 * estimate.standard_error < 0.2 * exact


def test_rare_failures_where_storms_slow_repairs_thirtyfold():
    lines, periods = [(0.3, 10, 1)] * 3, [("calm", 0.99, 0.5, 1, 1, None), ("storm", 0.01, 50.5, 30, 1, 24)]
    simulated = gw.simulate(in_parallel(lines, periods), 30_000, 1, rare=True).system.saidi
    exact = markov(lines, periods)[1]
    assert abs(simulated.mean - exact) < 4 * simulated.standard_error < 0.5 * exact


@pytest.mark.parametrize("exposure", [0, 0.4, 1])
def test_storms_interrupt_seasons_and_what_wears(exposure):
    periods = [("summer", 0.6, 0.5, 1, 1, None), ("winter", 0.35, 1, 2, 2, None), ("storm", 0.05, 7, 3, 4, 8)]
    study = in_parallel([(1, 2, exposure)], periods).replace(settings={"failure_shape": 3})
    exact = sum(share * (exposure * more + 1 - exposure) * 2 * slow * load for _, share, more, slow, load, _ in periods)
    assert gw.assess(study).system.eens_kwh == pytest.approx(exact)
    simulated = gw.simulate(study, 10_000, 1).system.eens_kwh
    assert abs(simulated.mean - exact) < 4 * simulated.standard_error + 0.01 * exact


@pytest.mark.parametrize("seed", range(3))
def test_slopes_in_stormy_weather(seed):
    tables = random_tables(seed, loops=5, features=["planned", "damage", "temporary"])
    tables["periods"] = pd.DataFrame(THREE_KINDS, columns=COLUMNS)
    tables["components"]["weather_exposure"] = np.resize([1, 0, 0.5], len(tables["components"]))
    model = build_model(gw.Study(**tables), order=3)
    evaluator, rate, repair = Evaluator(model), model.causes.rate, model.causes.repair
    gradient, step = evaluator.gradient(), 1e-7 * np.random.default_rng(seed).random(len(rate))
    assert gradient.value[-1] == pytest.approx(evaluator.loads().interruption_cost.sum())
    lower = gradient.value - evaluator.gradient(rate * (1 - step)).value
    assert lower == pytest.approx(rate * step @ gradient.by_rate, rel=1e-5)
    shorter = gradient.value - evaluator.gradient(None, repair * (1 - step)).value
    assert shorter[-1] == pytest.approx(np.nan_to_num(repair * step, posinf=0) @ gradient.by_repair[:, -1], rel=1e-5)


def test_the_policy_weighs_storms_as_the_analysis_does():
    levels = pd.DataFrame({"id": "care", "applies_to": ["c0", "c1"], "rate_factor": 0.5, "repair_factor": 0.7})
    for lines in ([(2, 10, 1), (1, 40, 0.3)], [(2, 10, 1), (1, 40, 0.3), (3, 3, 1)]):
        study = in_parallel(lines, THREE_KINDS)
        cared = [(rate * 0.5, hours * 0.7, exposure) for rate, hours, exposure in lines[:2]] + lines[2:]
        today, best = (gw.assess(in_parallel(each, THREE_KINDS), 3).system.interruption_cost for each in (lines, cared))
        for share, expected in ((1e-3, best), (1, today)):
            offered = study.replace(levels=levels.assign(cost_per_year=share * today))
            plan = gw.optimize(offered, scale=1, order=3).to_dict()["plans"][0]
            assert plan["interruption_cost"] == pytest.approx(expected)


def test_durations_that_do_not_fit_the_shares_are_named():
    study = in_parallel([(1, 1, 1)], [("calm", 0.99, 1, 1, 1, 50), ("storm", 0.01, 1, 1, 1, 2)])
    assert "198 hours" in study.warnings[0].message
