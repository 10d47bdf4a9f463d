import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from tests.networks import study_of
from tests.planning.policy.brute_force import small_mesh

LOAD = "id,node,customers,average_kw,cost_per_kwh\nL,load,1,10,1"


@pytest.fixture
def chain():
    """A costs the customers 100 a year, and B 60. Halving A costs 30 and saves 50; halving B costs 20 and saves 30."""
    rows = "id,kind,from,to,failure_rate,repair_hours\nA,line,grid,n,1,10\nB,line,n,load,1,6"
    return study_of(rows, LOAD, levels="id,applies_to,rate_factor,cost_per_year\nmore,A,0.5,30\nmore,B,0.5,20")


@pytest.fixture(scope="module")
def urban():
    study = gw.read_study("example:urban")
    return study, gw.optimize(study)


def test_a_plan_that_no_scale_reaches(chain):
    plans = gw.optimize(chain).plans
    assert plans[["maintenance_cost", "interruption_cost"]].to_numpy().tolist() == [
        [0, 160],
        [20, 130],
        [30, 110],
        [50, 80],
    ]
    assert plans["scale"].isna().tolist() == [False, True, False, False]
    assert plans["labels"].tolist() == [("same_reliability", "same_budget"), (), (), ("least_total_cost",)]
    assert 20 not in gw.optimize(chain, "agebom").plans["maintenance_cost"].tolist()


def test_work_list_and_matrix(chain):
    result = gw.optimize(chain)
    columns = ["component", "maintenance_cost", "interruption_cost", "saving"]
    assert result.work_list("least_total_cost")[columns].to_numpy().tolist() == [["A", 30, -50, 20], ["B", 20, -30, 10]]
    assert result.matrix().to_numpy().tolist() == [
        ["A", "today", "today", "more", "more"],
        ["B", "today", "more", "today", "more"],
    ]


def test_a_level_that_always_pays_is_unanimous(chain):
    parts = chain.tables["components"].assign(corrective_cost=[100, 0])
    result = gw.optimize(chain.replace(components=parts))
    assert result.unanimous == {"A": "more"}
    assert result.plans["beats_today"].all()


@pytest.mark.parametrize("seed", range(4))
def test_assess_confirms_the_new_study(seed):
    study, order, _ = small_mesh(seed)
    result = gw.optimize(study, order=order)
    for plan in result.plans.itertuples():
        confirmed = gw.assess(result.to_study(plan.id), order)
        planned = confirmed.planned.interruption_cost if confirmed.planned else 0
        assert confirmed.system.interruption_cost + planned == pytest.approx(plan.interruption_cost, rel=1e-9)


def test_the_command_writes_a_plan(command, tmp_path):
    files = ["-o", tmp_path / "work.csv", "--write-study", tmp_path / "new.xlsx", "--matrix", tmp_path / "all.csv"]
    (plan,) = command("optimize", "example:rbts-bus2", "--budget", "today", "--json", *files).json["plans"]
    assert dict(pd.read_csv(tmp_path / "work.csv")[["component", "level"]].to_numpy()) == plan["levels"]
    system = command("assess", tmp_path / "new.xlsx", "--json").json["system"]
    assert system["interruption_cost"] == pytest.approx(plan["interruption_cost"])
    assert command("optimize", "example:rbts-bus2", "--budget", "today", *files).status == 2


def test_the_urban_front(urban):
    study, result = urban
    plans = result.plans
    assert (plans["maintenance_cost"].diff().dropna() > 0).all()
    assert (plans["interruption_cost"].diff().dropna() < 0).all()
    assert (plans["gap"] == 0).all()
    for plan in plans.iloc[7::60].itertuples():
        alone = gw.optimize(study, budget=plan.maintenance_cost).plans
        assert alone["interruption_cost"].item() == pytest.approx(plan.interruption_cost, rel=1e-9)


@pytest.mark.parametrize(("method", "question", "share"), [("agebom", {}, 0.99), ("epso", {"scale": 1}, 0.8)])
def test_heuristics_come_close_but_never_win(urban, method, question, share):
    study, exact = urban
    result = gw.optimize(study, method, **question)
    assert result.plans["bound"].isna().all()
    for plan in result.plans.itertuples():
        least = gw.optimize(study, scale=plan.scale).plans["objective"].item()
        found, today = (plan.scale * x.interruption_cost + x.maintenance_cost for x in (plan, exact.today))
        assert share <= (today - found) / (today - least) <= 1 + 1e-9


@pytest.mark.parametrize("method", ["agebom", "epso"])
@pytest.mark.parametrize("years", [None, 4000])
def test_heuristics_on_the_analysis_and_the_simulation(chain, method, years):
    for scale, levels in ((0.3, {}), (0.63, {"A": "more"}), (2, {"A": "more", "B": "more"})):
        if not years or scale != 0.63:  # too close a call for a short simulation
            assert gw.optimize(chain, method, scale=scale, simulated_years=years).plans["levels"].item() == levels
    assert gw.optimize(chain, method, budget=60, simulated_years=years).plans["maintenance_cost"].item() == 50


@pytest.mark.parametrize("method", ["agebom", "epso"])
def test_heuristics_on_simulated_saidi(chain, method):
    for scale in (1, 1000):
        exact = gw.optimize(chain, scale=scale, saidi_weight=1).plans["levels"].item()
        found = gw.optimize(chain, method, scale=scale, saidi_weight=1, simulated_years=1000).plans["levels"].item()
        assert found == exact == ({} if scale == 1 else {"A": "more", "B": "more"})


def test_epso_converges_on_simulations():
    """One simulation of 500 years errs by more than any one change is worth."""
    study = gw.read_study("example:rbts-bus2")
    best, found = gw.optimize(study, scale=1), gw.optimize(study, "epso", scale=1, simulated_years=500)
    gain, most = (best.today.total_cost - result.plans["total_cost"].item() for result in (found, best))
    assert gain > 0.97 * most


def test_epso_keeps_what_agebom_found(urban):
    study, _ = urban
    alone = gw.optimize(study, "agebom", scale=3).plans["objective"].item()
    assert gw.optimize(study, "epso", scale=3, start="agebom").plans["objective"].item() <= alone + 1e-6


def test_epso_is_seeded():
    study = gw.read_study("example:rbts-bus2")
    first, again, other = (gw.optimize(study, "epso", scale=5, seed=seed) for seed in (1, 1, 2))
    assert first.to_dict() == again.to_dict()
    assert first.evaluations != other.evaluations


def test_sensitivity(chain):
    parts = chain.tables["components"].assign(corrective_cost=10)
    result = gw.policy_sensitivity(chain.replace(components=parts), corrective_factors=[1, 10], effect_factors=[0.4])
    columns = ["today_total_cost", "least_total_cost", "base_plan_total_cost", "same_levels"]
    np.testing.assert_allclose(result.scenarios[columns], [[180, 180, 194, 0], [360, 338, 338, 1]])


@pytest.mark.parametrize("method", ["exact", "agebom", "epso"])
def test_no_levels(command, method):
    finished = command("optimize", "example:two-transformers", "--method", method, "--json")
    assert [plan["levels"] for plan in finished.json["plans"]] == [{}]
    assert "Add a table `levels`" in finished.err


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"budget": -1}, "least maintenance cost that can be reached is 0"),
        ({"target_saidi": 7}, "best that can be reached is 8, at a maintenance cost of 50"),
        ({"target": 79, "method": "agebom"}, "best that was found is 80"),
        ({"scale": 1, "budget": 5}, "one question at a time"),
        ({"scale": -1}, "at least 0"),
        ({"budget": "lots"}, "or 'today'"),
        ({"budget": float("nan")}, "must be a number"),
        ({"method": "agebon"}, "Did you mean 'agebom'"),
        ({"no_load_worse": True, "method": "epso"}, "needs the exact method"),
        ({"budget": 30, "target_saidi": 9}, "best SAIDI within it is 11. A budget of 50.00 is enough"),
        ({"budget": 90, "target_saidi": 7}, "is 8. No budget is enough"),
        ({"method": "epso", "simulated_years": 10**15}, "at most"),
    ],
)
def test_refusals(chain, question, message):
    with pytest.raises(gw.GridworthError, match=message):
        gw.optimize(chain, **question)


@pytest.mark.parametrize(("given", "needed"), [("planned_rate", "planned_hours"), ("planned_hours", "planned_rate")])
def test_half_a_planned_outage_is_refused(chain, given, needed):
    levels = chain.tables["levels"].assign(**{given: [None, 2]})
    with pytest.raises(gw.InputError, match=f"levels, row 3, column {needed}"):
        chain.replace(levels=levels)
    plans = gw.optimize(chain.replace(levels=levels.assign(**{needed: [None, 0.5]}))).plans
    assert plans["interruption_cost"].min() == pytest.approx(80 + 2 * 0.5 * 10)
