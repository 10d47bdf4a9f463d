"""Standard errors cover the truth, or say that they cannot."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gridworth as gw
from benchmarks.utility import tables as utility
from gridworth.network.outages.build import build_model
from gridworth.simulation.draws import alias_table
from gridworth.simulation.estimates import percentiles
from gridworth.simulation.running import simulate_model
from tests.networks import random_tables, study_of

HEAD = "id,kind,from,to,failure_rate,repair_hours,active_share\n"
SECURE = HEAD + "T1,transformer,grid,lv,0.02,150,0\nT2,transformer,grid,lv,0.02,150,0\nCB,breaker,lv,f\nF,line,f,h,5,4"
LOADS = "id,node,customers,average_kw,cost_per_kwh\nP,lv,100,100,1\nQ,h,100,100,1"


def figures(result, path=()):
    """Every estimate in a result's JSON, by its place."""
    if isinstance(result, list):
        labels = ("id", "load", "component", "percentile")
        result = {tuple(row.get(name) for name in labels): row for row in result if isinstance(row, dict)}
    if not isinstance(result, dict):
        return {}
    if "standard_error" in result:
        return {path: result} if result["standard_error"] is not None else {}
    inner = (figures(value, (*path, key)) for key, value in result.items() if key != "distributions")
    return {place: figure for part in inner for place, figure in part.items()}


def coverage(study, truth, years, seeds, **options):
    """For each figure that does not plead too few events: its table, and whether it is within two errors."""
    truth, rows = figures(truth.to_dict()), []
    for seed in seeds:
        for place, own in figures(gw.simulate(study, years, seed, workers=1, **options).to_dict()).items():
            if place in truth and not own.get("few_events") and own["standard_error"] > 0:
                error = np.hypot(own["standard_error"], truth[place]["standard_error"])
                rows.append((place[0], abs(own["mean"] - truth[place]["mean"]) <= 1.96 * error))
    return pd.DataFrame(rows, columns=["table", "covered"])


@pytest.mark.parametrize("rare", [False, True])
def test_coverage_on_random_networks(rare):
    """The truth is a long run without biasing, whose means other tests hold to the analysis and to closed forms.

    The figures of one run mostly hit or miss together, and one network alone has planned work. So that one gets
    enough runs for its table to be judged: of 8, two or more would miss one time in 17.
    """
    parts = []
    for seed, features in enumerate(["", "temporary reclose common damage", "planned periods", "saving temporary"]):
        tables = random_tables(seed + 20, loops=4, features=features.split())
        for name in {"failure_rate", "temporary_rate", "planned_rate"} & set(tables["components"]):
            tables["components"][name] /= 20
        study = gw.Study(**tables)
        runs = 48 if "planned" in features else 8
        parts.append(coverage(study, gw.simulate(study, 400_000, 99), 4000, range(runs), rare=rare))
    found = pd.concat(parts)
    assert len(found) > 2000
    assert 0.92 <= found["covered"].mean() <= 0.98
    assert found.groupby("table")["covered"].mean().min() >= 0.87


@pytest.mark.parametrize("law", [stats.poisson(1.67), stats.poisson(1.69), stats.expon()])
def test_percentiles_are_covered_also_where_they_jump(law):
    """With these rates, very nearly half of the years have at most one interruption."""
    covered = []
    for years in law.rvs((500, 1000), random_state=1):
        values, counts = np.unique(years[years > 0], return_counts=True)
        median, error, _ = percentiles(np.column_stack([counts, counts * values]), len(years), np.array([0.5]))[0]
        covered.append(abs(median - law.median()) <= 2 * error)
    assert 0.94 <= np.mean(covered) <= 0.995


def test_a_secure_supply_beside_a_feeder_that_fails_often():
    study, truth = study_of(SECURE, LOADS), 8760 * (3 / 8763) ** 2
    runs = pd.DataFrame([gw.simulate(study, 2000, seed, rare=True).loads.iloc[0] for seed in range(20)])
    assert (abs(runs["outage_hours"] - truth) <= 1.96 * runs["outage_hours_error"]).sum() >= 17
    assert (runs["outage_hours_error"] < 0.05 * truth).all()
    assert "outage_hours" in gw.simulate(study, 2000, 1).loads["few_events"][0]


def test_a_rare_single_failure_and_a_fourfold_supply_are_found():
    rows = SECURE + "\nBB,busbar,lv,,1e-6,1000\n" + "\n".join(f"W{k},line,other,w,0.1,87.6,0" for k in range(4))
    study = study_of(rows, LOADS + "\nW,w,1,1,1", "id,node\nS,grid\nO,other")
    loads = gw.simulate(study, 5000, 1, rare=True).loads.iloc[[0, 2]]
    truth = np.array([8760 * (3 / 8763) ** 2 + 1e-3, 8760 / 1001**4])
    assert (abs(loads["outage_hours"] - truth) < 4 * loads["outage_hours_error"]).all()
    assert (loads["outage_hours_error"] < 0.2 * truth).all()


def test_few_events_are_marked_wherever_a_figure_is_shown(command):
    options = "simulate", "example:two-transformers", "--years", 10_000, "--seed", 1
    first, second = command(*options, "--json").json["loads"]
    assert first["outage_hours"]["few_events"]
    assert "few_events" not in second["failure_rate"]
    assert "* Too few events" in command(*options).out


@pytest.mark.parametrize("standby", ["no", "yes"])
def test_a_long_overlap_that_was_never_seen_marks_the_figures_that_lack_it(standby):
    """Both transformers are out once in 15,000 years, which is a fifth of Q's hours. R is fed by neither."""
    rows = f"""id,kind,from,to,failure_rate,repair_hours,active_share,normally_open,switching_hours
        T1,transformer,grid,lv,0.02,480,0
        T2,transformer,grid,b,0.03,480,0
        tie,breaker,b,lv,,,,{standby},0
        F,line,lv,h,0.03,2,0
        G,line,grid,r,0.03,2,0"""
    study = study_of(rows, "id,node,customers,average_kw,cost_per_kwh\nQ,h,9,9,1\nR,r,1,1,1")
    short, long = gw.simulate(study, 5000, 1), gw.simulate(study, 3_000_000, 1)
    marked = [set(names.split()) - {"momentary_rate"} for names in short.loads["few_events"]]
    assert marked == [{"outage_hours", "eens_kwh", "interruption_cost"}, set()]
    assert {name for name, figure in short.system.items() if not figure.few_events} - {"maifi"} == {"saifi"}
    assert not long.loads["few_events"].str.contains("outage_hours").any()
    assert abs(long.system.saidi.mean - 0.06 - 0.9 * 9.6 * 14.4 / 8760) < 4 * long.system.saidi.standard_error
    assert not long.system.saidi.few_events


def test_caused_saifi_and_saidi():
    rows = HEAD + "A,line,grid,lv,0.5,2\nCB,breaker,lv,f\nF,line,f,h,3,4"
    result = gw.simulate(study_of(rows, LOADS), 50_000, 1)
    table = result.components.set_index("id").loc[["A", "F"]]
    for name, exact in (("saifi", [0.5, 1.5]), ("saidi", [1, 6])):
        assert (abs(table[f"caused_{name}"] - exact) < 4 * table[f"caused_{name}_error"] + 0.002 * exact[1]).all()
        assert table[f"caused_{name}"].sum() == pytest.approx(result.system[name].mean)


def test_a_generated_utility_agrees_with_its_analysis():
    study = gw.Study(**{name: pd.DataFrame(rows) for name, rows in utility(3, 12).items()})
    model = build_model(study)
    simulated = simulate_model(model, 5000)
    for name, exact in gw.reliability.assess_model(model).system.items():
        assert abs(simulated.system[name].mean - exact) <= 4 * simulated.system[name].standard_error + 0.01 * exact
    assert simulated.components["caused_saidi"].sum() == pytest.approx(simulated.system.saidi.mean)
    assert simulated.to_dict() == gw.simulate(study, 5000, 1, workers=1).to_dict()


def test_absurd_years_are_refused_at_once(command):
    finished = command("simulate", "example:rbts-bus2", "--years", "1e15")
    assert finished.status == 2
    assert "days on one core" in finished.err


@pytest.mark.parametrize("seed", range(5))
def test_an_alias_table_gives_each_item_its_chance(seed):
    random = np.random.default_rng(seed)
    weights = random.integers(0, 4, 50) ** seed * 0.1
    table = alias_table(weights)
    own = table["probability"].clip(0, 1)
    assert (own + np.bincount(table["other"], 1 - own, 50)) / 50 == pytest.approx(weights / weights.sum())
