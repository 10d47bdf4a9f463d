"""Actions that renew, wear off, shorten repairs, take their component out, or watch it."""

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from benchmarks.networks import paired_feeders
from tests.planning.schedule.checker import Rules
from tests.planning.schedule.studies import chain, decisions, network, pairs, table


def action(**columns):
    return pd.DataFrame([{"id": "work", "applies_to": "*"} | columns])


def old_transformer(**columns):
    curve = "installed weibull_shape weibull_scale_years"
    return gw.Study(
        components=table(f"id kind from to repair_hours {curve}", ("T", "transformer", "s", "t", 100, 1976, 4, 60)),
        sources=table("id node", ("grid", "s")),
        loads=table("id node customers average_kw cost_per_kwh", ("town", "t", 100, 300, 5)),
        actions=action(id="replace", cost=210_000, **columns),
        settings={"horizon_months": 360, "start_year": 2026, "discount_rate": 0.03},
    )


def test_a_replaced_transformer_ages_from_new():
    study = old_transformer(age_factor=0)
    at_once = gw.schedule(study.replace(decisions=decisions(("pin", "T", "replace", 1))))
    assert (round(at_once.baseline.outage_cost), round(at_once.outage_cost)) == (240_753, 4_642)
    assert gw.schedule(study).objective <= at_once.objective < at_once.baseline.objective
    assert not study.warnings


def test_a_rate_factor_that_stands_for_a_replacement_is_warned_of():
    (warning,) = old_transformer(rate_factor=0.2).warnings
    assert "give age_factor 0" in warning.message
    assert not old_transformer(rate_factor=0.2, age_factor=1).warnings


def test_an_action_that_wears_off_recurs():
    study = chain(horizon_months=120, max_actions=6).replace(actions=action(rate_factor=0.5, cost=700, lasts_years=2))
    plan = gw.schedule(study)
    assert plan.actions.query("component == 'L1'")["month"].tolist() == [1, 25, 49, 73, 97]
    assert (plan.outage_cost, plan.gap) == (pytest.approx(3 * 120 * 50), 0)
    assert "not repeated" in gw.schedule(study.replace(settings={"max_actions": 1})).notes[-1]


def test_work_that_interrupts_too_much_does_not_pay():
    """Halving saves 1,200 on a line, and an hour without the 120 kW costs 120."""
    counts = [
        len(gw.schedule(chain().replace(actions=action(rate_factor=0.5, outage_hours=h))).actions) for h in (9, 11)
    ]
    assert counts == [3, 0]


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("layout", "months"), [("triple", [1, 2, 3]), ("ring", [1, 1, 2, 2])])
def test_backups_are_out_in_different_months(layout, months, order):
    study = gw.Study(**network(layout, corrective_cost=1000.0), actions=action(rate_factor=0.5, outage_hours=8))
    assert gw.schedule(study, order=order).actions["month"].tolist() == months
    live = study.replace(actions=action(rate_factor=0.5))
    assert set(gw.schedule(live, order=order).actions["month"]) == {1}


def test_backups_that_are_pinned_to_one_month_are_named():
    pins = decisions(("pin", "L1", "work", 4), ("pin", "L2", "work", 4))
    study = gw.Study(**network("pair"), actions=action(rate_factor=0.5, outage_hours=8), decisions=pins)
    with pytest.raises(gw.GridworthError, match="'L1' and 'L2' are both pinned to month 4"):
        gw.schedule(study)


def test_long_work_keeps_the_backup_in_service_until_it_ends():
    study = gw.Study(**network("pair", corrective_cost=1e4), actions=action(rate_factor=0.5, outage_hours=1500))
    assert gw.schedule(study).actions["month"].tolist() == [1, 4]
    with pytest.raises(gw.GridworthError, match="both are out in month 6"):
        gw.schedule(study.replace(decisions=decisions(("pin", "L1", "work", 5), ("pin", "L2", "work", 6))))


def test_pairs_whose_work_takes_them_out_are_proven_under_a_budget_that_they_cannot_fill():
    study = pairs(9, yearly_budget=30_000, ageing_per_year=0.04, discount_rate=0.05)
    actions = table(
        "id applies_to rate_factor cost outage_hours", ("minor", "*", 0.7, 4000, 4), ("major", "*", 0.3, 14_000, 24)
    )
    assert gw.schedule(study.replace(actions=actions), gap=0.005).gap <= 0.005


@pytest.mark.parametrize("seed", [1, 2])
def test_switched_feeders_against_assess(seed):
    tables = paired_feeders(20, sections=2, seed=seed)
    tables["components"]["temporary_rate"] = np.where(tables["components"]["type"] == "trunk", 0.3, 0)
    actions = table(
        "id applies_to rate_factor repair_factor age_factor lasts_years outage_hours cost",
        ("clear", "trunk", 0.5, 0.15, 1, 0.15, 0.01, 5),
        ("rebuild", "station", 0.3, 1, 0, "never", 0.0001, 1),
    )
    periods = table("id share failure_factor repair_factor", ("calm", 0.9, 0.5, 1), ("storm", 0.1, 5.5, 2))
    settings = {"horizon_months": 3, "ageing_per_year": 0.2, "load_growth_per_year": 0.1, "window_capacity": 3}
    study = gw.Study(**tables, actions=actions, periods=periods if seed == 2 else None, settings=settings)
    plan = gw.schedule(study, weight=0.1)
    assert plan.work_outage_cost > 0
    assert set(plan.actions["action"]) == {"clear", "rebuild"}
    Rules(study).confirm(plan)


def test_monitoring_follows_the_closed_form():
    """With one worn stage reached at the rate a, and inspections at the rate i that all renew, a / (a + i) of the worn
    fail, and a cycle takes 1 / a + 1 / (a + i)."""
    rates, inspections = np.array([1.0, 0.1, 0.01]), 4
    watch = action(
        inspections_per_year=inspections, wear_stages=1, remedy_probability=1, inspection_cost=10, remedy_cost=50
    )
    plan = gw.schedule(chain(columns={"failure_rate": rates}).replace(actions=watch))
    step = 2 * rates
    cycles = 1 / (1 / step + 1 / (step + inspections))
    failures, remedies = cycles * step / (step + inspections), cycles * inspections / (step + inspections)
    net = 1200 * (rates - failures) - 10 * inspections - 50 * remedies
    found = plan.monitoring.set_index("component").loc[["L1", "L2", "L3"]]
    assert found["rate_factor"].to_numpy() == pytest.approx(failures / rates, rel=1e-5)
    assert found["net_saving_per_year"].to_numpy() == pytest.approx(net, rel=1e-5)
    assert plan.actions["component"].tolist() == ["L1", "L2"]
    assert plan.baseline.outage_cost - plan.outage_cost - plan.action_cost == pytest.approx(2 * net[:2].sum(), rel=1e-5)


def watched(*rules, **columns):
    watch = table("id inspections_per_year cost", ("sensor", 365, 100), ("round", 4, 10))
    study = chain(max_actions=3).replace(actions=watch.assign(applies_to="L1", detectable_share=0.7, **columns))
    return study.replace(decisions=decisions(*rules)) if rules else study


def test_two_ways_of_watching_do_not_find_the_same_wear_twice():
    plan = gw.schedule(watched())
    assert plan.actions["action"].tolist() == ["sensor"]
    assert plan.failure_rates().iloc[0, 1:].tolist() == pytest.approx([0.3] * 24, rel=1e-3)
    assert plan.monitoring["payback_years"][0] == pytest.approx(100 / (0.7 * 1200), rel=1e-3)
    assert gw.schedule(watched(("pin", "L1", "round", 5))).actions["action"].tolist() == ["round"]
    assert len(gw.schedule(watched(("pin", "L1", "round"), ("pin", "L1", "sensor"))).actions) == 2


def test_room_for_more_actions_than_there_are_keeps_the_bound():
    plan = gw.schedule(watched().replace(settings={"horizon_months": 240, "max_actions": 10**6}))
    assert (len(plan.actions), plan.status) == (1, "optimal")


def test_a_sensor_is_renewed_when_it_wears_out():
    plan = gw.schedule(watched(("pin", "L1", "sensor", 1), lasts_years=1))
    assert plan.actions[["action", "month"]].to_numpy().tolist() == [["sensor", 1], ["sensor", 13]]
    assert plan.monitoring["month"].tolist() == pytest.approx([1, np.nan], nan_ok=True)


@pytest.mark.parametrize(("cost_per_year", "actions"), [(500, 3), (700, 0)])
def test_problem_8_sets_a_year_of_running_cost_against_a_year_of_saving(cost_per_year, actions):
    plan = gw.schedule(chain().replace(actions=action(rate_factor=0.5, cost_per_year=cost_per_year)), aim="change")
    assert len(plan.actions) == actions
    assert plan.objective == pytest.approx(actions * (cost_per_year - 600) / 2)
    assert any("least total cost" in note for note in plan.notes)


def test_a_renewal_of_a_component_of_unknown_age_is_warned_of():
    renewal = {"actions": action(age_factor=0)}
    (warning,) = chain(ageing_per_year=0.1).replace(**renewal).warnings
    assert "counts as new in month 1" in warning.message
    assert not chain(columns={"installed": 2000}, ageing_per_year=0.1, start_year=2026).replace(**renewal).warnings
