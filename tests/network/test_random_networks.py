"""The engine against the slow evaluator, on seeded networks."""

import re

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from benchmarks.networks import meshed
from gridworth.network.outages import following
from tests.network.slow import evaluate
from tests.networks import random_study, random_tables, study_of

# Beside runs of seeds, those that once showed a fault.
SAMPLES = {
    (1, ""): range(60),
    (2, ""): range(50),
    (3, ""): range(50, 70),
    (1, "temporary reclose planned common periods damage"): range(20),
    (2, "temporary reclose planned common damage"): [*range(10), 19, 92, 183],
    (2, "temporary saving periods"): [*range(10), 78],
    (1, "capacity"): [*range(40), 81, 763],
    (1, "capacity priority"): range(40, 55),
    (1, "capacity temporary reclose planned"): range(8),
}


@pytest.mark.parametrize(
    ("order", "features", "seed"), [(*key, seed) for key, seeds in SAMPLES.items() for seed in seeds]
)
def test_agrees_with_the_slow_evaluator(order, features, seed):
    limited = "capacity" in features
    tables = random_tables(seed, features=features.split(), uncertain=1 if limited else 2)
    while "Overloaded" in str((result := gw.assess(gw.Study(**tables), order)).notes):
        tables["components"]["capacity_kw"] *= 1.25
    for column, expected in evaluate(gw.Study(**tables), order).items():
        np.testing.assert_allclose(result.loads[column], expected, rtol=1e-9, atol=1e-10, err_msg=column)


@pytest.mark.parametrize("seed", range(30))
def test_the_order_of_rows_and_ends_changes_nothing(seed):
    tables = random_tables(seed, nodes=25, loops=6, uncertain=6)
    random = np.random.default_rng(seed)
    components = tables["components"].sample(frac=1, random_state=random)
    turned = components["to"].notna() & (random.random(len(components)) < 0.5)
    components.loc[turned, ["from", "to"]] = components.loc[turned, ["to", "from"]].to_numpy()
    first, second = (gw.assess(gw.Study(**tables | {"components": c}), 1) for c in (tables["components"], components))
    assert dict(first.system) == pytest.approx(dict(second.system), rel=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_a_higher_order_never_looks_safer(seed):
    study = random_study(seed, nodes=15, loops=5, uncertain=4)
    one, two, three = (gw.assess(study, order).loads["interruption_cost"] for order in (1, 2, 3))
    assert (one <= two * (1 + 1e-12)).all()
    assert (two <= three * (1 + 1e-12)).all()


def test_threads_give_the_same_terms(monkeypatch):
    study = random_study(3, nodes=60, loops=12, uncertain=5)
    alone = gw.assess(study)
    monkeypatch.setattr(following, "at_once", lambda *arguments: None)
    assert dict(gw.assess(study).system) == dict(alone.system)


def test_many_uncertain_ties_do_not_multiply_the_outcomes():
    """A station fault leaves 30 feeders to their own ties: 2^30 outcomes, of which each load sees two."""
    rows, loads = ["id,kind,from,to,failure_rate,repair_hours,normally_open,transfer_probability"], []
    rows.append("bus,busbar,grid,,0.1,10")
    for k in range(30):
        rows += [f"CB{k},breaker,grid,a{k}", f"L{k},line,a{k},b{k},0,4", f"T{k},disconnector,b{k},other,,,yes,{k / 40}"]
        loads.append(f"L{k},b{k},1,1")
    study = study_of("\n".join(rows), "\n".join(["id,node,customers,average_kw", *loads]), "id,node\nA,grid\nB,other")
    result = gw.assess(study)
    np.testing.assert_allclose(result.loads["outage_hours"], 0.1 * (10 - 9 * np.arange(30) / 40))
    assert "drawn at random" not in str(gw.assess(study, order=1).notes)


@pytest.mark.parametrize("seed", range(12))
def test_loads_taken_range_by_range(seed):
    """So many uncertain ties and devices that the outcomes are not listed for all loads at once."""
    tables = random_tables(seed, nodes=5, loops=0, uncertain=0)
    nodes, random = (
        sorted(set(tables["components"]["from"]) | set(tables["loads"]["node"])),
        np.random.default_rng(seed),
    )
    spurs = [(f"D{k}", "disconnector", random.choice(nodes), f"s{k}", "no", 0.5, None) for k in range(5)]
    spurs += [
        (f"T{k}", "disconnector", f"s{k}", random.choice(["far", "far", "s0"][: 2 + (k > 0)]), "yes", 0.5, 0.7)
        for k in range(5)
    ]
    columns = ["id", "kind", "from", "to", "normally_open", "switching_hours", "transfer_probability"]
    loads = pd.DataFrame({"id": list("ABCDE"), "node": [f"s{k}" for k in range(5)], "customers": 1, "average_kw": 1})
    study = gw.Study(
        components=pd.concat([tables["components"], pd.DataFrame(spurs, columns=columns)]),
        loads=pd.concat([tables["loads"], loads]),
        sources=pd.concat([tables["sources"], pd.DataFrame({"id": ["far"], "node": ["far"]})]),
    )
    order = 2 if seed < 2 else 1
    result = gw.assess(study, order)
    for column, expected in evaluate(study, order).items():
        np.testing.assert_allclose(result.loads[column], expected, rtol=1e-9, atol=1e-10, err_msg=column)


def test_drawn_outcomes_stay_within_their_stated_bound(monkeypatch):
    studies = [random_study(seed, nodes=15, loops=8, uncertain=12) for seed in range(20)]
    exact, errors = [gw.assess(study).loads["failure_rate"] for study in studies], []
    monkeypatch.setattr(following, "_MOST_OUTCOMES_IN_STATE", 1)
    for study, rates in zip(studies, exact, strict=True):
        drawn = gw.assess(study)
        stated = re.search(r"at most (\S+) failures(?: .* for (\S+) hours)?", str(drawn.notes))
        failures, hours = map(float, stated.groups("0")) if stated else (1e-9, 0)
        errors.append(abs(drawn.loads["failure_rate"] - rates).max())
        assert errors[-1] <= failures + hours / 8760 * study.failure_rate.sum()
    assert max(errors) > 1e-6


def test_single_failures_are_thinned_rather_than_refused(monkeypatch):
    tables = meshed(3)
    types = tables["types"].assign(trip_probability=np.where(tables["types"]["kind"] == "breaker", 0.9, np.nan))
    study = gw.Study(**tables | {"types": types})
    exact = gw.assess(study, order=1).system.saifi
    monkeypatch.setattr(following, "allowed_effort", lambda *arguments: 10**6)
    monkeypatch.setattr(following, "at_once", lambda *arguments: None)
    thinned = gw.assess(study, order=1)
    assert 0 < abs(thinned.system.saifi - exact) <= float(re.search(r"at most (\S+) failures", str(thinned.notes))[1])
    simulated = gw.simulate(study, 20_000, 1).system.saifi
    assert abs(simulated.mean - exact) < 4 * simulated.standard_error + 0.01 * exact
