import numpy as np
import pytest

from gridworth.errors import GridworthError
from gridworth.network.outages.build import build_model
from gridworth.planning.schedule import schedule
from gridworth.planning.schedule.objective import Objective
from gridworth.study import Study
from tests.planning.schedule.checker import Rules
from tests.planning.schedule.studies import network, random_study, table


@pytest.mark.parametrize("seed", range(80))
def test_plan_equals_brute_force(seed):
    study, order, weight, aim = random_study(seed)
    rules = Rules(study, order)
    optimum = rules.optimum(weight, aim)
    if optimum is None:
        with pytest.raises(GridworthError, match=r"No schedule meets|In decisions|min_actions"):
            schedule(study, weight=weight, aim=aim, order=order)
        return
    result = schedule(study, weight=weight, aim=aim, order=order)
    rules.confirm(result)
    assert result.objective == pytest.approx(optimum, rel=1e-9, abs=1e-7)
    assert result.gap == 0
    # With a wide gap the search stops at the first bounds, which must hold as well.
    for gap in (0.05, 1.0):
        assert (
            schedule(study, weight=weight, aim=aim, order=order, gap=gap).bound <= optimum + 1e-9 * abs(optimum) + 1e-7
        )


@pytest.mark.parametrize(("layout", "order"), [("ring", 2), ("triple", 3)])
@pytest.mark.parametrize("factors", [(0.2, 0.7), (0.0, 0.5), (0.0, 1.5)])
def test_stand_ins_touch_the_objective_and_stay_below_it(layout, order, factors):
    actions = table("id applies_to rate_factor cost", *((f"a{at}", "*", f, 10) for at, f in enumerate(factors)))
    settings = {"horizon_months": 4, "max_actions": 2, "min_actions": 1}
    study = Study(**network(layout, repair_hours=900.0), actions=actions, settings=settings)
    objective, random = Objective(build_model(study, order), "horizon"), np.random.default_rng(1)
    choices, candidates = objective.choices, [objective.nothing]
    for _ in range(25):
        months = np.sort([random.choice(4, 2, replace=False) for _ in choices.components])
        plans = (choices.menu.start[:-1, None] + random.integers(2, size=months.shape)) * 4 + months
        plans[random.random(len(plans)) < 0.5, 1] = -1
        candidates.append(objective.assess(plans))
    for at in candidates:
        for stand_in in (objective.tangent(at, 0.3), objective.log_tangent(at, 0.3)):
            values = [stand_in.constant + choices.total_cost(stand_in.tariff, other.schedule) for other in candidates]
            assert values[candidates.index(at)] == pytest.approx(at.value(0.3))
            if stand_in.is_below:
                assert all(value <= other.value(0.3) + 1e-6 for value, other in zip(values, candidates, strict=True))
