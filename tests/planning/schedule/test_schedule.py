"""Schedules whose right answer follows by hand, and the command."""

import pandas as pd
import pytest

import gridworth as gw
from tests.planning.schedule.checker import Rules
from tests.planning.schedule.studies import chain, network, table

HALVE = ("halve", "*", 0.5, 300, 1)


def steps(plan):
    return list(plan.actions[["component", "month"]].itertuples(index=False, name=None))


def test_no_action_pays():
    plan = gw.schedule(chain(("halve", "*", 0.5, 10**6, 1)))
    assert (steps(plan), plan.outage_cost, plan.gap) == ([], pytest.approx(7200), 0)
    assert "Change nothing" in plan.notes[-1]


def test_a_sliding_window_puts_the_costliest_first():
    study = chain(HALVE, columns={"failure_rate": [1.0, 3.0, 2.0]}, window_months=4, window_capacity=1)
    assert steps(gw.schedule(study)) == [("L2", 1), ("L3", 5), ("L1", 9)]


def test_a_yearly_budget():
    study = chain(HALVE, columns={"failure_rate": [1.0, 3.0, 2.0]}, yearly_budget=300)
    assert steps(gw.schedule(study)) == [("L2", 1), ("L3", 13)]


def test_a_residual_value_makes_a_late_action_pay():
    late = {"rules": [("forbid", "", "", 1, 22)]}
    assert steps(gw.schedule(chain(HALVE, **late))) == []
    plan = gw.schedule(chain(HALVE, residual_years=1, **late))
    assert (len(plan.actions), plan.residual_value) == (3, pytest.approx(3 * 600))


def test_pins_and_bans():
    study = chain(HALVE, rules=[("pin", "L1", "halve", 24), ("forbid", "L2", "halve")])
    assert steps(gw.schedule(study)) == [("L3", 1), ("L1", 24)]


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"yearly_budget": 400}, r"min_actions \(1\) within yearly_budget \(400\)"),
        ({"window_months": 24, "window_capacity": 2}, r"min_actions \(1\) within window_capacity"),
    ],
)
def test_a_conflict_is_named(limits, message):
    with pytest.raises(gw.GridworthError, match=message):
        gw.schedule(chain(HALVE, min_actions=1, **limits))


def test_a_target_is_met_at_the_least_cost():
    study = chain(("halve", "*", 0.5, 3000, 1), columns={"failure_rate": [1.0, 3.0, 2.0]})
    plan = gw.schedule(study, target_saifi=3.6)
    assert (plan.action_cost, plan.years["saifi"].iloc[-1]) == pytest.approx((6000, 3.5))
    with pytest.raises(gw.GridworthError, match="lowest reached is SAIFI 3"):
        gw.schedule(study, target_saifi=2)


def test_the_cost_curves_never_turn_back():
    points = gw.sweep(gw.read_study("example:rbts-bus2"), weights=11).points
    assert points["weight"].iloc[[0, -1]].tolist() == [1, 0]
    assert points["action_cost"].is_monotonic_increasing
    assert points["outage_cost"].is_monotonic_decreasing
    assert points.loc[points["total_cost"].idxmin(), "total_cost"] == points["total_cost"][5]


def test_rates_from_age_and_health():
    nan = float("nan")
    columns = {"installed": [2000, nan, nan], "weibull_shape": [3, nan, nan], "weibull_scale_years": [40, nan, nan]}
    curve = table("health_index rate_factor", (0, 8), (100, 0.5))
    tables = network("chain", health_index=[nan, 50, nan], **columns)
    study = gw.Study(**tables, health_curves=curve, settings={"start_year": 2020, "horizon_months": 24})
    assert study.failure_rate == pytest.approx([3 / 40 * 0.25, 2, 1])
    Rules(study).confirm(gw.schedule(study))


def test_the_urban_example_keeps_its_limits():
    study = gw.read_study("example:urban")
    plan = gw.schedule(study)
    Rules(study).confirm(plan)
    assert plan.gap < 0.005


def test_cineldi(reference_data, command, tmp_path):
    folder = reference_data / "cases" / "cineldi"
    Rules(study := gw.read_study(folder)).confirm(plan := gw.schedule(study))
    assert plan.action_cost < plan.baseline.outage_cost - plan.outage_cost
    printed = command("schedule", folder, "--json", "-o", tmp_path / "work.csv").json
    assert [row["component"] for row in printed["actions"]] == pd.read_csv(tmp_path / "work.csv")["component"].tolist()


def test_calibration():
    study = gw.Study(**network("chain", type=["a", "a", "b"]), types=pd.DataFrame({"type": ["a", "b"]}))
    log = table("component date duration", ("L1", "2020-03-01", 4), ("L1", "2021-12-31", 2), ("L2", "2021-01-05", 0.01))
    result = gw.calibrate(study, log, prior_failures=2)
    assert result.types[["expected", "observed", "factor"]].to_numpy().tolist() == [[4, 3, 5 / 6], [2, 0, 0.5]]
    assert result.to_study().failure_rate == pytest.approx([5 / 6, 5 / 6, 0.5])
    assert result.indices.iloc[:, 1:].to_numpy().ravel() == pytest.approx([3, 1, 13 / 6, 30, 3, 130 / 6])


def test_a_log_with_an_unknown_component(command, tmp_path):
    (tmp_path / "log.csv").write_text("Component;Date;Duration (hours)\nT-LP1;31.12.2020;4,5\nT-LP100;01.02.2021;1")
    finished = command("calibrate", "example:rbts-bus2", tmp_path / "log.csv", "--write-study", tmp_path / "new")
    assert finished.status == 2
    assert "outages, row 3, column component" in finished.err
    assert not (tmp_path / "new").exists()
