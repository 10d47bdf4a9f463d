import numpy as np
import pandas as pd
import pytest
from scipy.stats import gamma

import gridworth as gw
from gridworth.network.outages.build import build_model
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.uncertainty import Cases, index_intervals, respond
from tests.networks import random_study, study_of

CHAIN = "id,kind,from,to,failure_rate,repair_hours,corrective_cost\nA,line,grid,a,1,10,100\nB,line,a,load,3,10,100"
PAIR = """
id,kind,from,to,failure_rate,repair_hours
A1,breaker,grid,a,,
A,transformer,a,b,1,87.6
A2,breaker,b,load,,
B1,breaker,grid,d,,
B,transformer,d,e,1,87.6
B2,breaker,e,load,,"""
LOADS = "id,node,customers,average_kw,cost_per_kwh\nL,load,1,10,1"
FACTOR = gamma(4, scale=1 / 4)  # an uncertainty of 0.5
UNCERTAIN = {"rate_uncertainty": 0.5}


def intervals(study):
    return index_intervals(Evaluator(build_model(study, 2)))


def test_components_of_a_type_err_together():
    found = intervals(study_of(CHAIN, LOADS, settings=UNCERTAIN)).set_index("id")
    assert found.loc["saifi"].tolist() == pytest.approx(4 * FACTOR.ppf([0.05, 0.95]), rel=5e-3)
    assert intervals(study_of(CHAIN, LOADS)) is None


def test_a_parallel_pair_errs_with_the_square():
    study = study_of(PAIR, LOADS, settings=UNCERTAIN)
    expected = gw.assess(study).system.saidi * FACTOR.ppf([0.05, 0.95]) ** 2
    assert intervals(study).set_index("id").loc["saidi"].tolist() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_each_case_equals_an_assessment_with_its_rates(seed):
    study = random_study(seed).replace(settings=UNCERTAIN)
    model, cases = build_model(study, 2), Cases(study)
    measures = respond(Evaluator(model), cases, Evaluator(model).fault_rate).measures
    for case in (0, 1):
        factor, components = 1 + cases.errors[case, cases.group], study.tables["components"]
        for name in {"failure_rate", "temporary_rate"} & set(components):
            components[name] *= factor
        system = gw.assess(study.replace(components=components)).system
        assert measures[case, [0, 1, 4]] == pytest.approx([system.saifi, system.saidi, system.interruption_cost])


def test_a_policys_chance_is_that_of_the_rate_at_which_it_breaks_even():
    # A failure costs 200, so halving the rates saves 100 on A and 300 on B.
    levels = "id,applies_to,rate_factor,cost_per_year\nhalf,A,0.5,90\nhalf,B,0.5,60"
    found = gw.chances(gw.optimize(study_of(CHAIN, LOADS, levels=levels, settings=UNCERTAIN), scale=1))
    assert (found.saving, found.chance) == pytest.approx((250, FACTOR.sf(150 / 400)), abs=1e-3)
    assert [found.low, found.high] == pytest.approx(400 * FACTOR.ppf([0.05, 0.95]) - 150, abs=2)
    items = found.items.set_index("component").loc[["A", "B"]]
    assert items["chance"].tolist() == pytest.approx(FACTOR.sf([0.9, 0.2]), abs=1e-3)
    assert items["sure"].tolist() == [False, True]


def test_an_item_in_a_mesh_depends_on_its_partner():
    levels = pd.DataFrame({"id": ["quick"], "applies_to": "A", "repair_factor": 0.5, "cost_per_year": 2})
    study = study_of(PAIR, LOADS, levels=levels, settings=UNCERTAIN)
    gain = gw.assess(study).system.interruption_cost / 2
    found = gw.chances(gw.optimize(study, scale=1))
    assert [found.chance, found.items["chance"][0]] == pytest.approx([FACTOR.sf(np.sqrt(2 / gain))] * 2, abs=2e-3)


def test_a_schedules_chance():
    # Over two years, halving the rates saves 200 on A and 600 on B.
    actions = "id,applies_to,rate_factor,cost\nhalf,A,0.5,180\nhalf,B,0.5,120"
    study = study_of(CHAIN, LOADS, actions=actions, settings=UNCERTAIN | {"horizon_months": 24})
    found = gw.chances(gw.schedule(study))
    assert (found.saving, found.chance) == pytest.approx((500, FACTOR.sf(300 / 800)), abs=1e-3)
    assert found.items.sort_values("component")["chance"].tolist() == pytest.approx(FACTOR.sf([0.9, 0.2]), abs=1e-3)


def test_an_investments_chance():
    # The cable has no doubt in it, and saves 3 - 1 failures of 200 on B, for 3,000 over ten years.
    study = study_of(
        CHAIN,
        LOADS,
        types="type,kind,failure_rate,repair_hours,rate_uncertainty\nburied,cable,1,10,0",
        investments="id,applies_to,becomes,cost,life_years\nbury,B,buried,3000,10",
        settings=UNCERTAIN,
    )
    found = gw.chances(gw.invest(study))
    expected = FACTOR.sf(500 / 600)
    assert [found.saving, found.chance, found.items["chance"][0]] == pytest.approx([100, expected, expected], abs=1e-3)
