"""What the rule promises, on seeded networks."""

import re

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from benchmarks.utility import tables as utility_tables
from gridworth.reliability.switching import switching_plans
from tests.network.best_by_program import least_lost
from tests.network.slow import Cause, evaluate
from tests.network.slow_flow import overloaded
from tests.network.slow_network import Network, State
from tests.networks import random_tables


def utility(feeders, sections, seed=0, *features):
    return {name: pd.DataFrame(rows) for name, rows in utility_tables(feeders, sections, seed, *features).items()}


def tied_feeder(seed, blocks=7, rating="capacity_kw"):
    """One fault at the head of a tree of switched blocks, with rated ties of mixed speeds to two healthy feeders."""
    random = np.random.default_rng(seed)
    rows = [("CB", "breaker", "grid", "a"), ("F", "line", "a", "n0", 1, 100)]
    rows += [(f"X{k}", "line", "other", f"x{k}", 0, 1, None, None, random.integers(100, 350)) for k in range(2)]
    speeds = random.choice([0.1, 0.5, 1, 3], 2 * blocks)
    rows += [
        (f"D{k}", "disconnector", f"n{random.integers(max(0, k - 3), k)}", f"n{k}", 0, 1, speeds[k])
        for k in range(1, blocks)
    ]
    for k, far in enumerate(["x0", "x1", random.choice(["x0", "n1"])]):
        rows.append(
            (
                f"T{k}",
                "disconnector",
                f"n{random.integers(2, blocks)}",
                far,
                0,
                1,
                speeds[-k],
                "yes",
                random.integers(50, 250),
            )
        )
    columns = ["id", "kind", "from", "to", "failure_rate", "repair_hours", "switching_hours", "normally_open", rating]
    loads = pd.DataFrame({"id": [f"P{k}" for k in range(1, blocks)], "node": [f"n{k}" for k in range(1, blocks)]})
    loads = loads.assign(average_kw=20 * random.integers(1, 6, blocks - 1), customers=random.integers(1, 3, blocks - 1))
    loads = loads.assign(
        cost_per_kwh=random.integers(1, 3, blocks - 1), power_factor=random.choice([1, 0.9, 0.7], blocks - 1)
    )
    sources = pd.DataFrame({"id": ["S", "O"], "node": ["grid", "other"]})
    return {"components": pd.DataFrame(rows, columns=columns), "loads": loads, "sources": sources}


def changed(tables, name, **cells):
    components = tables["components"].copy()
    for column, value in cells.items():
        components.loc[components["id"] == name, column] = value
    return gw.Study(**tables | {"components": components})


def waiting_cost(study, component="F"):
    loads = study.loads.set_index("id").loc[list(gw.restore(study, component).waiting)]
    return loads["average_kw"] @ loads["cost_per_kwh"]


@pytest.mark.parametrize("seed", range(30))
def test_the_steps_are_the_best_of_all_radial_states(seed):
    study = gw.Study(**tied_feeder(seed, 6, ("capacity_kw", "capacity_kva")[seed % 3 == 0]))
    np.testing.assert_allclose(gw.assess(study, 1).loads["outage_hours"], evaluate(study, 1)["outage_hours"], rtol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_a_faster_switch_a_larger_rating_and_one_more_tie_lose_no_more(seed):
    tables = tied_feeder(seed, 12)
    study, switches = gw.Study(**tables), tables["components"].query("kind == 'disconnector'")
    today, waiting = gw.assess(study, 1).system.interruption_cost, waiting_cost(study)
    for name in switches["id"][seed % 3 :: 3]:
        assert gw.assess(changed(tables, name, switching_hours=0.07), 1).system.interruption_cost <= today * (1 + 1e-12)
    for name in ("T0", "X1"):
        assert waiting_cost(changed(tables, name, capacity_kw=400)) <= waiting
    assert waiting_cost(changed(tables, "T2", transfer_probability=0)) >= waiting


@pytest.mark.parametrize("seed", range(12))
def test_the_order_of_rows_never_matters(seed):
    features = [("capacity", "priority", "periods", "planned"), ()][seed % 2]
    tables = utility(2, 24, seed) if seed < 2 else random_tables(seed, 12, 5, 3 * bool(features), features)
    shuffled = {name: t.sample(frac=1, random_state=seed) if name != "settings" else t for name, t in tables.items()}
    first, second = (gw.assess(gw.Study(**own)).loads.set_index("id").sort_index() for own in (tables, shuffled))
    np.testing.assert_allclose(first["interruption_cost"], second["interruption_cost"], rtol=1e-9)


@pytest.mark.parametrize("seed", range(25))
def test_ratings_that_cannot_bind_change_nothing(seed):
    """With a voltage limit that is far off, every transfer is searched for, and must come out as with no limits."""
    tables = random_tables(seed, 9, 4, features=("temporary", "reclose", "planned", "common"))
    components = tables["components"].assign(capacity_kw=1e6, resistance_ohm=1e-3)
    limited = gw.Study(**tables | {"components": components, "settings": {"min_voltage": 0.5, "voltage_kv": 20}})
    free, within = (gw.assess(study, 1).loads.drop(columns=["id", "feeder"]) for study in (gw.Study(**tables), limited))
    np.testing.assert_allclose(within, free, rtol=1e-9)


def check_plan(study, plan):
    """Applied in order to the normal state, each step is radial, within the ratings, and keeps off the fault."""
    network = Network(study, max(study.periods["load_factor"], default=1.0))
    part, is_open, dark = network.parts[plan.component], set(network.ties), set(plan.interrupted)
    vertex = {name: own.vertex for name, own in network.parts.items()} | {
        name: (kind, name) for kind, name in network.sources
    }
    tripped = network.trip(Cause([part], "active", 1, 1), State(), frozenset())[0]
    assert {vertex[name] for name in plan.steps["open"][0] + plan.steps["disconnect"][0]} == tripped
    for number, step in enumerate(plan.steps.itertuples()):
        assert not {vertex[name] for name in step.open} & is_open
        assert {vertex[name] for name in step.close} <= is_open
        assert all(network.parts[name].switching_hours <= step.hours for name in step.open * (number > 0))
        is_open = (is_open | {vertex[n] for n in step.open + step.disconnect}) - {
            vertex[n] for n in step.close + step.reconnect
        }
        live, dark = network.reach(network.sources, is_open | {part.vertex}), dark - set(step.restored)
        live -= overloaded(network, live) if number == 0 else set()
        assert (
            part.vertex in is_open
            or not set(network.near[part.vertex]) & live - set(network.switches) - network.sources
            or part.kind == "busbar"
        )
        assert network.unsupplied(live) == dark
        assert not overloaded(network, live)
        for tie in live & set(network.ties):
            assert not set(network.near[tie]) <= network.reach(network.sources, is_open | {tie, part.vertex})
    assert dark == set(plan.waiting)


@pytest.mark.parametrize("seed", range(30))
def test_the_switching_can_be_carried_out(seed):
    tables = tied_feeder(seed, 10) if seed % 3 == 0 else random_tables(seed, 9, 4, 0, ("capacity",) * (seed % 3 - 1))
    while "Overloaded" in str(gw.assess(gw.Study(**tables), 1).notes):
        tables["components"]["capacity_kw"] *= 1.25
    study = gw.Study(**tables)
    for plan in switching_plans(study, study.components.query("kind == 'line'")["id"]):
        check_plan(study, plan)


@pytest.mark.parametrize(("seed", "component"), [(1, "L0.0"), (2, "L1.0"), (3, "L2.4"), (4, "BB0")])
def test_many_blocks_come_within_one_per_cent_of_the_best(seed, component):
    study = gw.Study(**utility(4, 100 if component != "BB0" else 70, seed, ("capacity", "periods")))
    at_stake, least = least_lost(study, component)
    check_plan(study, gw.restore(study, component))
    assert least > 0
    assert 0.99 <= (at_stake - waiting_cost(study, component)) / (at_stake - least) <= 1.0002


def test_the_overlaps_left_out_are_sampled_though_single_failures_differ_much_in_work():
    """On these networks all overlaps together add about 0.03 % to SAIDI."""
    percent = re.search(r"\(([\d.]+) %\) to SAIDI", gw.assess(gw.Study(**utility(6, 40, 2))).notes[0])[1]
    assert 0.003 < float(percent) < 0.1


def test_analysis_and_simulation_agree_on_a_utility():
    study = gw.Study(**utility(4, 24))
    analysed, simulated = gw.assess(study).system, gw.simulate(study, 3000, 1).system
    for key in ("saifi", "saidi", "maifi", "eens_kwh", "interruption_cost"):
        assert abs(simulated[key].mean - analysed[key]) < 4 * simulated[key].standard_error + 0.01 * analysed[key]


@pytest.mark.parametrize(
    ("name", "kwh"),
    [("62-2MW", 8218.2), ("88-1MW", 8918.6), ("88-2MW", 7336.9), ("all-1MW", 7640.2), ("all-2MW", 4854.3)],
)
def test_no_more_energy_is_lost_than_by_extended_relrad(reference_data, name, kwh):
    study = gw.read_study(reference_data / "data" / "limited-back-feed" / f"cineldi-{name}")
    assert 0.99 * kwh < gw.assess(study, 1).system.eens_kwh <= kwh + 0.05
