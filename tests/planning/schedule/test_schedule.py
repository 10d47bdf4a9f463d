"""Schedules whose right answer follows by hand, and the command."""

from pathlib import Path

import pandas as pd
import pytest

import gridworth as gw
from tests.planning.schedule.checker import Rules
from tests.planning.schedule.studies import chain, network, pairs, table, two_feeders

HALVE = ("halve", "*", 0.5, 300, 1)


def steps(plan):
    return list(plan.actions[["component", "month"]].itertuples(index=False, name=None))


def test_no_action_pays():
    plan = gw.schedule(chain(("halve", "*", 0.5, 10**6, 1)))
    assert (steps(plan), plan.outage_cost, plan.gap) == ([], pytest.approx(7200), 0)
    assert plan.reason == "No action pays for itself within 24 months."
    assert "Change nothing" in plan.notes[-1]


def test_the_reason_names_the_limit_that_is_short():
    plan = gw.schedule(two_feeders(50_000, 50_000, horizon_months=120, yearly_budget=40_000))
    assert "yearly_budget is 10,000 short" in plan.reason
    # The factory's line from month 1, and the town's from month 13.
    assert f"would save {0.8 * (80_000 * 10 + 8_000 * 9) - 100_000:,.0f}" in plan.reason
    assert "window_capacity is 1 short" in gw.schedule(chain(("halve", "*", 0.5, 300, 3), window_capacity=2)).reason


def test_an_action_that_saves_nothing_is_left_out():
    assert steps(gw.schedule(chain(("halve", "*", 0.5, 1200, 1)))) == []
    free = chain(("halve", "*", 0.5, 0, 1), ("cure", "*", 0, 0, 1), max_actions=3)
    assert gw.schedule(free).actions["action"].tolist() == ["cure"] * 3


def test_a_target_buys_what_the_customers_need_and_not_what_the_weight_prefers():
    plan = gw.schedule(two_feeders(900_000, 100_000), target_saidi=1)
    assert (steps(plan), plan.action_cost, plan.gap) == ([("town-line", 1)], 100_000, 0)
    assert gw.schedule(two_feeders(900_000, 100_000), target_saidi=1, search_weight=True).action_cost == 1_000_000
    plan = gw.schedule(two_feeders(50_000, 50_000, yearly_budget=50_000), target_saidi=1)
    assert (plan.today.saidi, plan.saidi) == pytest.approx((4, 0.999 * 0.8 + 0.001 * 4))


def test_a_target_of_today():
    plan = gw.schedule(chain(("halve", "*", 0.5, 3000, 1), ageing_per_year=0.1), target_saifi="today")
    assert (plan.today.saifi, len(plan.actions)) == (pytest.approx(3), 1)
    assert plan.saifi <= 3 < plan.baseline.saifi


def test_pairs_are_planned_together():
    study = pairs(3, horizon_months=24, yearly_budget=20_000, ageing_per_year=0.06, discount_rate=0.04)
    wide, tight = (gw.schedule(study, gap=gap) for gap in (0.02, 0.0))
    assert wide.bound <= tight.objective <= wide.objective
    assert tight.status == "optimal"
    assert gw.schedule(study, order=1).actions.empty


def test_a_budget_is_not_spent_on_both_halves_of_a_pair():
    """340,125 is the optimum of an integer program with a column for every joint plan of each pair."""
    plan = gw.schedule(gw.read_study(Path(__file__).with_name("seven-pairs")))
    assert plan.action_cost + plan.outage_cost == pytest.approx(340_125, abs=0.5)
    assert plan.gap <= 0.001


def test_the_time_limit_gives_a_plan_and_says_so():
    plan = gw.schedule(gw.read_study("example:urban"), time_limit=0)
    assert plan.status == "time_limit"
    assert any("time limit" in note for note in plan.notes)
    assert plan.bound < plan.objective <= plan.baseline.objective


def test_the_changes_of_problem_8_put_the_strongest_action_last():
    """As in the report's figure 19: with ageing, an action takes most off the rate at the end."""
    study = chain(HALVE, ("replace", "*", 0.2, 9000, 1), ageing_per_year=0.06, min_actions=1)
    plan = gw.schedule(study, aim="change", weight=0)
    assert set(zip(plan.actions["action"], plan.actions["month"], strict=True)) == {("replace", 24)}
    assert plan.objective == pytest.approx(-3 * 0.8 * 1200 * 1.06 ** (23 / 12))


def test_the_command(command, tmp_path):
    study = two_feeders(900_000, 100_000)
    names = study.tables["actions"].assign(id="förnya")
    gw.write_study(study.replace(actions=names), tmp_path / "study")
    work, rates = tmp_path / "work.csv", tmp_path / "rates.csv"
    finished = command(
        "schedule", tmp_path / "study", "--target-saidi", "1", "--time-limit", "1min", "-o", work, "--rates", rates
    )
    assert "baseline_last_year" in finished.out
    assert work.read_bytes().startswith(b"\xef\xbb\xbf")
    assert pd.read_csv(rates, index_col="component")["12"].to_dict() == {"factory-line": 1, "town-line": 0.2}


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
    points = gw.sweep(gw.read_study("example:rbts-bus2"), weights=5).points
    assert points["weight"].iloc[[0, -1]].tolist() == [1, 0]
    assert points["action_cost"].is_monotonic_increasing
    assert points["outage_cost"].is_monotonic_decreasing
    assert points.loc[points["total_cost"].idxmin(), "total_cost"] == points["total_cost"][2]


def test_rates_from_age_and_health():
    nan = float("nan")
    columns = {"installed": [2000, nan, nan], "weibull_shape": [3, nan, nan], "weibull_scale_years": [40, nan, nan]}
    curve = table("health_index rate_factor", (0, 8), (100, 0.5))
    tables = network("chain", health_index=[nan, 50, nan], **columns)
    study = gw.Study(**tables, health_curves=curve, settings={"start_year": 2020, "horizon_months": 3})
    assert study.failure_rate == pytest.approx([3 / 40 * 0.25, 2, 1])
    Rules(study).confirm(gw.schedule(study))


def test_the_urban_example_keeps_its_limits():
    study = gw.read_study("example:urban").replace(settings={"horizon_months": 6, "residual_years": 0})
    plan = gw.schedule(study, weight=0.02)
    assert len(plan.actions)
    Rules(study).confirm(plan)
    assert plan.gap < 0.005


def test_cineldi(reference_data, command, tmp_path):
    folder = reference_data / "cases" / "cineldi"
    plan = gw.schedule(gw.read_study(folder))
    assert plan.action_cost < plan.baseline.outage_cost - plan.outage_cost
    printed = command("schedule", folder, "--json", "-o", tmp_path / "work.csv").json
    assert [row["component"] for row in printed["actions"]] == pd.read_csv(tmp_path / "work.csv")["component"].tolist()


def test_a_schedule_on_top_of_a_policy_plan():
    """The level halves each rate, so halving it again saves 600 in place of 1,200, which no longer pays for 900."""
    levels = table("id applies_to rate_factor cost_per_year", ("careful", "*", 0.5, 100))
    study = chain(("halve", "*", 0.5, 900, 1)).replace(levels=levels)
    assert len(gw.schedule(study).actions) == 3
    plan = gw.schedule(study, plan="least_total_cost")
    assert (steps(plan), plan.plan) == ([], "least_total_cost")
    assert (plan.today.saifi, plan.saifi, plan.outage_cost) == pytest.approx((3, 1.5, 3600))
    with pytest.raises(gw.GridworthError, match="least_total_cost"):
        gw.schedule(study, plan="best")
