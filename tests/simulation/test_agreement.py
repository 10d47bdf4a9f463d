"""Simulated means against the analysis, the paper and closed forms."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import gridworth as gw
from tests.networks import random_tables, study_of
from tests.reliability.test_cases import case  # noqa: F401

HEAD = "id,kind,from,to,failure_rate,repair_hours,active_share\n"
LOAD = "id,node,customers,average_kw,cost_per_kw,cost_per_kwh\nL,load,1,1,2,1"
TRIPLE = HEAD + "A,line,grid,load,0.02,48,0\nB,line,grid,load,0.03,24,0\nC,line,grid,load,0.01,480,0"


def assert_near(estimate, value, share=0.0):
    assert abs(estimate.mean - value) <= 4 * estimate.standard_error + (share + 1e-12) * abs(value), (estimate, value)


def assert_loads_near(simulated, exact, columns, share, years=None):
    """Given the `years`, a rate with no event at all, and so with no error, is judged by Poisson's law instead.

    It must plead too few events, and seeing none must be as likely as four errors are.
    """
    for name in columns:
        allowed = 4.5 * simulated[name + "_error"] + share * exact[name].abs() + 1e-12
        near = (simulated[name] - exact[name]).abs() <= allowed
        if years and name.endswith("_rate"):
            unseen = (simulated[name] == 0) & simulated["few_events"].str.contains(name)
            near |= unseen & (stats.poisson.pmf(0, exact[name] * years) > 2 * stats.norm.sf(4))
        assert near.all(), (name, simulated[name], exact[name])


def test_reference_case(case):  # noqa: F811
    study = gw.read_study(case[0])
    exact = gw.assess(study)
    simulated = gw.simulate(study, years=round(1e6 / study.failure_rate.sum()), seed=1)
    for name, value in exact.system.items():
        assert_near(simulated.system[name], value, 0.01 * (name != "asai") + 1e-5)
    assert_loads_near(simulated.loads, exact.loads, ["failure_rate", "outage_hours"], 0.01)
    for name in ("caused_cost", "shared_cost"):
        assert simulated.components[name].sum() == pytest.approx(simulated.system.interruption_cost.mean, rel=1e-9)


@pytest.mark.parametrize(
    ("seed", "features"),
    list(enumerate(3 * ["", "temporary reclose common damage", "planned periods", "temporary saving", "capacity"])),
)
def test_every_feature_agrees_with_the_analysis(seed, features):
    tables = random_tables(seed, loops=4, features=features.split())
    for name in {"failure_rate", "temporary_rate", "planned_rate"} & set(tables["components"]):
        tables["components"][name] /= 50
    if "periods" in tables:  # as a season, 876 hours would not outlast repairs of 300, as the analysis takes it to
        tables["periods"]["duration_hours"] = [None, 876]
    study = gw.Study(**tables)
    exact, simulated = gw.assess(study).loads, gw.simulate(study, years=100_000, seed=seed)
    columns = [name for name in exact if name + "_error" in simulated.loads]
    assert_loads_near(simulated.loads, exact, columns, 0.01, simulated.years)
    assert simulated.components["caused_cost"].sum() == pytest.approx(simulated.system.interruption_cost.mean)


@pytest.mark.parametrize("seed", range(12))
def test_overlaps_alone_agree_with_the_analysis(seed):
    """A load behind two supplies, each with its own protection, is out through nothing but overlaps."""
    random = np.random.default_rng(seed)
    hours, tie, standby = random.choice([2, 10, 60], 2), random.choice([0, 0.02, 1, 5]), seed % 2
    rows = f"""id,kind,from,to,failure_rate,repair_hours,normally_open,switching_hours,planned_rate,planned_hours
        B1,breaker,grid,a,,,,0
        A,line,a,b,0.02,{hours[0]},,,{0.03 * (seed % 3 == 0)},20
        B2,breaker,b,load,,,,0
        B3,breaker,grid,c,,,,0
        B,line,c,d,0.03,{hours[1]},,,{0.03 * (seed % 3 == 0)},20
        B4,breaker,d,load,,,{"yes" if standby else "no"},{tie}"""
    study = study_of(rows, LOAD)
    exact, simulated = gw.assess(study).loads, gw.simulate(study, years=400_000, seed=seed, rare=True).loads
    assert_loads_near(simulated, exact, [name for name in exact if name + "_error" in simulated], 0.01)


def test_tables_4_and_5_of_the_importance_paper():
    result = gw.simulate(gw.read_study("example:two-transformers"), years=10**8, seed=1)
    costs = result.components.set_index("id").loc[["1", "2", "3"]]
    assert (abs(costs["caused_cost"] - [7487, 7516, 22008]) < 4 * costs["caused_cost_error"] + 30).all()
    assert costs.loc["1", "shared_cost"] == pytest.approx(costs.loc["2", "shared_cost"], rel=1e-4)
    table = result.criticality.set_index(["load", "component"])
    printed = {
        ("LP1", "1"): 0.498,
        ("LP1", "2"): 0.502,
        ("LP2", "1"): 0.0032,
        ("LP2", "2"): 0.0033,
        ("LP2", "3"): 0.9935,
    }
    assert set(table.index) == set(printed)
    for key, share in printed.items():
        assert (
            abs(table.loc[key, "share_of_interruptions"] - share)
            < 4 * table.loc[key, "share_of_interruptions_error"] + 1e-4
        )
    assert table.loc[("LP1", "1"), "share_of_failures"] == pytest.approx(0.03 * 480 / 8760, rel=0.07)
    assert table.loc[("LP2", "3"), "share_of_failures"] == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("rare", [False, True])
@pytest.mark.parametrize("shape", [{}, {"repair_distribution": "fixed", "failure_shape": 2.5}])
def test_a_bridge_matches_its_markov_solution(rare, shape):
    """Outages so long that overlaps of all five are common. Long-run means do not depend on the distributions."""
    ends = [("grid", "a"), ("grid", "b"), ("a", "b"), ("a", "load"), ("b", "load")]
    rate, hours = np.array([2, 3, 4, 1, 2.5]), np.array([900, 500, 1200, 2000, 300])
    rows = [f"c{k},line,{a},{b},{rate[k]},{hours[k]},0" for k, (a, b) in enumerate(ends)]
    down = rate * hours / (8760 + rate * hours)

    def is_cut(out):
        return any(out[list(cut)].all() for cut in ((0, 1), (3, 4), (0, 2, 4), (1, 2, 3)))

    unavailability = frequency = 0.0
    for out in map(np.array, itertools.product([False, True], repeat=5)):
        chance = np.where(out, down, 1 - down).prod()
        unavailability += chance * is_cut(out)
        frequency += chance * (not is_cut(out)) * sum(rate[k] for k in range(5) if is_cut(out | (np.arange(5) == k)))
    system = gw.simulate(study_of(HEAD + "\n".join(rows), LOAD, settings=shape), 20_000, 1, rare=rare).system
    assert system.saidi.standard_error < 0.03 * system.saidi.mean
    assert_near(system.saifi, frequency)
    assert_near(system.saidi, 8760 * unavailability)
    assert_near(system.interruption_cost, 2 * frequency + 8760 * unavailability)


def test_a_triple_supply_to_one_per_cent():
    result = gw.simulate(study_of(TRIPLE, LOAD), seed=1, precision=0.01, rare=True)
    hours = 8760 * math.prod(x / (8760 + x) for x in (0.02 * 48, 0.03 * 24, 0.01 * 480))
    cost = result.system.interruption_cost
    assert cost.standard_error <= 0.01 * cost.mean
    assert_near(cost, hours + 2 * hours * (1 / 48 + 1 / 24 + 1 / 480))
    assert result.percentiles is None


def test_a_zero_from_too_few_years_gets_a_note():
    assert "--rare" in gw.simulate(study_of(TRIPLE, LOAD), 1000, 1).notes[-1]


def test_intervals_cover_the_truth_95_times_in_100():
    study = study_of(HEAD + "A,line,grid,load,2,4", LOAD)
    truth = {"saifi": 2 / (1 + 8 / 8760), "saidi": 8 / (1 + 8 / 8760), "caidi": 4}
    runs = [gw.simulate(study, 250, seed, workers=1).system for seed in range(300)]
    for name, value in truth.items():
        covered = np.mean([abs(run[name].mean - value) <= 1.96 * run[name].standard_error for run in runs])
        assert 0.91 <= covered <= 0.985, name


def test_single_years_are_poisson():
    study = study_of(HEAD + "A,line,grid,load,2,0.5", LOAD)
    result = gw.simulate(study, 200_000, 1, interruptions=3, hours=1, saifi_limit=4)
    assert_near(result.yearly.caifi, 2 / (1 - math.exp(-2)), 1e-3)
    assert_near(result.yearly.share_interrupted, 1 - math.exp(-2), 1e-3)
    assert_near(result.yearly.share_often_interrupted, stats.poisson.sf(3, 2), 1e-3)
    assert_near(result.yearly.share_long_interrupted, 1 - math.exp(-2 * math.exp(-2)), 1e-3)
    assert_near(result.yearly.saifi_above_limit, stats.poisson.sf(4, 2), 1e-3)
    table = result.percentiles[result.percentiles["percentile"] < 99.9]
    assert table["saifi"].tolist() == stats.poisson.ppf(table["percentile"] / 100, 2).tolist()
    assert result.distributions.groupby("measure")["share_of_years"].sum().tolist() == pytest.approx([1, 1, 1])


def test_caifi_counts_a_customer_once():
    loads = "id,node,customers,average_kw\nL,load,1,1\nothers,grid,99,1"
    result = gw.simulate(study_of(HEAD + "F,fuse,grid,a\nA,line,a,load,25,0.1", loads), 2000, 1)
    assert_near(result.yearly.caifi, 25)
    assert_near(result.system.saifi, 0.25)


@pytest.mark.parametrize("what", ["repair", "switching"])
@pytest.mark.parametrize(
    ("name", "variation", "law"),
    [
        ("exponential", 0.5, stats.expon(scale=2)),
        ("lognormal", 0.75, stats.lognorm(math.sqrt(math.log(1 + 0.75**2)), scale=2 / 1.25)),
        ("weibull", math.sqrt(4 / math.pi - 1), stats.weibull_min(2, scale=4 / math.sqrt(math.pi))),
        ("fixed", 0.5, stats.uniform(2, 1e-9)),
    ],
)
def test_distributions_of_waits(what, name, variation, law):
    rows = "A,line,grid,load,1,2" if what == "repair" else "B,breaker,grid,load\nD,disconnector,load,a\nA,line,a,b,1,9"
    settings = {f"{what}_distribution": name, f"{what}_variation": variation, "switching_hours": 2}
    result = gw.simulate(study_of(HEAD + rows, LOAD, settings=settings), 100_000, 1, hours=3)
    assert_near(result.system.caidi, 2, 1e-3)
    assert_near(result.yearly.share_long_interrupted, 1 - math.exp(-law.sf(3)), 2e-3)


def test_wear_makes_failures_regular_but_no_rarer():
    study = study_of(HEAD + "A,line,grid,load,0.5,1,0.5", LOAD, settings={"failure_shape": 20})
    result = gw.simulate(study, 50_000, 1, interruptions=1)
    assert_near(result.system.saifi, 0.5, 1e-3)
    assert result.yearly.share_often_interrupted.mean < 1e-4
