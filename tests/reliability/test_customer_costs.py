import pandas as pd
import pytest

import gridworth as gw
from gridworth.network.outages.build import build_model
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import COST
from tests.networks import study_of


@pytest.fixture
def study():
    """The line keeps both loads out for 4 h twice a year; its temporary faults are momentary."""
    return study_of(
        "id,kind,from,to,failure_rate,temporary_rate,repair_hours\nR,recloser,grid,a,,,\nL,line,a,b,2,5,4",
        "id,node,customers,average_kw,cost_per_kwh,cost_per_customer\nA,b,10,100,1,\nB,b,5,0,,40",
        periods="id,share,load_factor\nidle,0.5,0\nbusy,0.5,3",
        settings={"cost_per_customer": 20, "cost_per_customer_minute": 0.5},
    )


BY_LOAD = [2 * (10 * (20 + 0.5 * 240) + 150 * 4), 2 * 5 * (40 + 0.5 * 240)]


def test_they_count_sustained_interruptions_whatever_the_load(study):
    assert gw.assess(study).loads["interruption_cost"].tolist() == pytest.approx(BY_LOAD)


def test_they_reach_the_slopes(study):

    gradient = Evaluator(build_model(study, 1)).gradient()
    assert gradient.value[COST] == pytest.approx(sum(BY_LOAD))
    assert gradient.by_repair[1, COST] == pytest.approx(2 * (15 * 30 + 150))


def test_they_reach_the_simulation(study):
    assert gw.simulate(study, 2000, 1).system["interruption_cost"].mean == pytest.approx(sum(BY_LOAD), rel=0.08)


def test_they_reach_the_policy(study):

    levels = pd.DataFrame({"id": ["half"], "applies_to": "L", "rate_factor": 0.5, "cost_per_year": 10})
    work = gw.optimize(study.replace(levels=levels), scale=1).work_list(1)
    assert work["interruption_cost"].tolist() == pytest.approx([-sum(BY_LOAD) / 2])


def test_they_reach_the_schedule(study):
    actions = pd.DataFrame({"id": ["half"], "applies_to": "L", "rate_factor": 0.5, "cost": 10})
    plan = gw.schedule(study.replace(actions=actions, settings={"horizon_months": 12}))
    assert plan.interruption_cost == pytest.approx(sum(BY_LOAD) / 2)


def test_they_reach_investments(study):
    types = pd.DataFrame({"type": ["better"], "failure_rate": 1, "repair_hours": 4})
    offers = pd.DataFrame({"id": ["rebuild"], "applies_to": "L", "becomes": "better", "cost": 10})
    plan = gw.invest(study.replace(types=types, investments=offers), budget=10).plans.iloc[0]
    assert [plan["interruption_cost"], plan["bound"]] == pytest.approx([sum(BY_LOAD) / 2] * 2, rel=1e-3)
