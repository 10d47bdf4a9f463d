"""What a reader is told where right sums could still mislead."""

import json
import re

import pytest

import gridworth as gw
from gridworth.planning.proof import per_cent
from tests.planning.schedule.studies import chain, network, table, two_feeders
from tests.planning.schedule.test_work import action


def said(plan):
    return " ".join(plan.notes)


def test_a_repeat_that_compounds_is_told_and_can_be_ruled_out():
    study = chain(max_actions=2)
    twice = gw.schedule(study.replace(actions=action(rate_factor=0.5, cost=100)))
    assert "'work' on 'L1' in months 1 and 2. If such a repeat gains nothing" in said(twice)
    once = gw.schedule(study.replace(actions=action(rate_factor=0.5, cost=100, once="yes")))
    assert once.actions["month"].tolist() == [1, 1, 1]
    assert "repeat" not in said(once)


def test_a_repeat_is_told_only_before_the_action_has_worn_off():
    study = chain(max_actions=2)
    early, late = (study.replace(actions=action(rate_factor=0.5, cost=100, lasts_years=years)) for years in (3, 1))
    assert "while it still lasts" in said(gw.schedule(early))
    assert "repeat" not in said(gw.schedule(late))


def test_with_once_an_action_recurs_only_when_it_has_worn_off():
    trim = action(rate_factor=0.5, cost=100, lasts_years=3, once="yes")
    plan = gw.schedule(chain(horizon_months=108, max_actions=5).replace(actions=trim))
    assert plan.actions.query("component == 'L1'")["month"].tolist() == [1, 37, 73]
    assert (plan.outage_cost, plan.gap) == (pytest.approx(3 * 108 * 50), 0)


def test_backups_in_one_month_are_told_unless_the_work_is_said_to_be_live():
    tables = network("pair", corrective_cost=1000.0)
    silent = gw.schedule(gw.Study(**tables, actions=action(rate_factor=0.5)))
    assert "'L1' and 'L2' back each other up, and both are worked on in month 1" in said(silent)
    live = gw.schedule(gw.Study(**tables, actions=action(rate_factor=0.5, outage_hours=0)))
    assert "back each other up" not in said(live)


def test_a_target_tells_what_it_leaves_out():
    """Three lines give 30 h. Halving all gives 15 h, and their work 3 × 2 h."""
    study = chain(discount_rate=0.1).replace(actions=action(rate_factor=0.5, cost=100, outage_hours=2))
    notes = said(gw.schedule(study, weight=1, target_saidi=15.01, order=1))
    assert "above it in 1 of the years before, and reaches 30 in year 1" in notes
    assert "the last year's SAIDI is 21." in notes


def test_a_refusal_names_only_the_limits_that_are_set():
    with pytest.raises(gw.GridworthError, match=r"or raise yearly_budget or max_actions\.$"):
        gw.schedule(two_feeders(1, 1, yearly_budget=5), target_saidi=0.01)


def test_work_that_passes_the_target_in_an_earlier_year_is_told():
    """Halving all three lines gives 15 h, and their work 3 × 20 h."""
    study = chain().replace(actions=action(rate_factor=0.5, cost=100, outage_hours=20))
    assert "take SAIDI to 75 in year 1," in said(gw.schedule(study, target_saidi=15.01, order=1))


def test_a_season_beyond_the_horizon_is_named():
    study = chain(horizon_months=4).replace(actions=action(rate_factor=0.5, from_month=6, to_month=8))
    assert "from_month and to_month allow, within 4 months" in gw.schedule(study).reason


def test_work_with_a_season_is_listed_with_its_month_of_the_year(tmp_path, command):
    study = chain(window_capacity=1).replace(actions=action(rate_factor=0.5, cost=1, from_month=6, to_month=6))
    gw.write_study(study, tmp_path / "study")
    assert re.findall(r"(\d+) +Jun +(\d)", command("schedule", tmp_path / "study").out) == [("6", "1"), ("18", "2")]


def test_of_equal_months_the_first_is_taken():
    lines = {"failure_rate": [0.5, 0.3, 0.7], "repair_hours": [4.1, 6.3, 5.7]}
    study = chain(columns=lines, horizon_months=120).replace(actions=action(rate_factor=0.3, cost=1, lasts_years=3))
    assert gw.schedule(study).actions["month"].tolist() == [1, 1, 1]


def test_the_gap_of_a_target_that_costs_what_it_saves():
    """A fix saves 1,200 and costs 1,201. The target needs one and a half, so the first bound is 0.5 below the plan."""
    plan = gw.schedule(chain(("fix", "*", 0.5, 1201, 1)), target_saidi=22.5, gap=0.01, order=1)
    assert (plan.objective, plan.action_cost, plan.status) == (pytest.approx(3601), 2402, "bounded")
    assert plan.gap == pytest.approx((plan.objective - plan.bound) / 1201)
    assert "The gap" not in said(plan)


def test_a_wide_gap_is_told_in_money():
    """A fix costs 12,000, and the target needs one and a half: the first bound lacks half of 10,800."""
    plan = gw.schedule(chain(("fix", "*", 0.5, 12_000, 1)), target_saidi=22.5, gap=0.5, order=1)
    assert (plan.action_cost, plan.outage_cost) == (24_000, pytest.approx(4800))
    assert plan.gap == pytest.approx((plan.objective - plan.bound) / 12_000)
    further = re.search(
        r"is a share of what the actions cost. No schedule saves more than a further ([\d,]+)", said(plan)
    )
    assert int(further[1].replace(",", "")) == pytest.approx(2 * (plan.objective - plan.bound), abs=1)
    assert [per_cent(share) for share in (0, 3e-7, 1, float("nan"))] == ["0 %", "0.00003 %", "100 %", "-"]


def test_the_commands_give_the_chance_where_rates_are_uncertain(tmp_path, command):
    levels = table("id applies_to rate_factor cost_per_year", ("more", "*", 0.5, 1))
    study = chain(("fix", "*", 0.5, 1, 1), rate_uncertainty=0.1).replace(levels=levels)
    gw.write_study(study, tmp_path / "study")
    for name in ("schedule", "optimize"):
        assert json.loads(command(name, tmp_path / "study", "--json").out)["chances"]["chance"] == 1
        assert "chance_of_beating_today" in command(name, tmp_path / "study").out


def test_years_are_printed_as_years(tmp_path, command):
    gw.write_study(chain(("fix", "*", 0.5, 1, 1), start_year=2027), tmp_path / "study")
    printed = command("schedule", tmp_path / "study").out
    assert "2028" in printed
    assert "2,027" not in printed


def test_a_policy_plan_that_worsens_supply_is_told():
    """Half as many failures again cost 600 a line, and the level saves 1,000."""
    study = chain(("fix", "*", 0.5, 1, 1))
    levels = table("id applies_to rate_factor cost_per_year", ("less", "*", 1.5, -1000))
    plan = gw.schedule(study.replace(levels=levels), plan="least_total_cost", order=1)
    assert "the policy plan raises SAIFI by 50 % and SAIDI by 50 %" in said(plan)
    assert "policy plan" not in said(gw.schedule(study, target_saidi="today"))
