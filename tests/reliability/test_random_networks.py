"""The engine against the slow evaluator, on seeded networks."""

import numpy as np
import pytest

import gridworth as gw
from gridworth.network import build, terms
from tests.networks import random_study, random_tables
from tests.reliability.slow import evaluate

# Beside runs of seeds, those that once showed a fault.
SAMPLES = {
    (1, ""): range(60),
    (2, ""): range(50),
    (3, ""): range(50, 70),
    (1, "temporary reclose planned common periods damage"): range(20),
    (2, "temporary reclose planned common damage"): [*range(10), 19, 92, 183],
    (2, "temporary saving periods"): [*range(10), 78],
    (1, "capacity"): [*range(40), 81, 763],
    (2, "capacity"): [*range(12), 763],
    (2, "capacity temporary reclose planned periods"): range(4),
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
    whole = terms.find_terms

    def never_done_at_once(*arguments):
        found = whole(*arguments)
        if len(arguments[5]) == len(arguments[1].event):
            arguments[3].now["effort"] = 10**12
        return found

    monkeypatch.setattr(build, "find_terms", never_done_at_once)
    assert dict(gw.assess(study).system) == dict(alone.system)
