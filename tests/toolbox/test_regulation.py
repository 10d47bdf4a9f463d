"""With problems 4.2 and 4.8 of Bertling and Wallnerström's exercises."""

import math

import pytest

from gridworth import GridworthError
from gridworth.toolbox.regulation import review
from tests.toolbox.studies import changed, feeder

RULES = {"expected_cost": 100_000, "max_deduction": 1_000_000}


@pytest.mark.parametrize(
    ("reported", "deduction"), [(0, 0), (100_000, 0), (350_000, 250_000), (1_100_000, 1e6), (5e6, 1e6)]
)
def test_4_2_deduction(reported, deduction):
    result = review(reported, **RULES)
    assert result.deduction == deduction
    assert result.curve.to_numpy().tolist() == [[0, 0], [100_000, 0], [1_100_000, 1_000_000]]


@pytest.mark.parametrize(
    ("reported", "revenue", "grade", "inspection"),
    [(0, 12e6, 1, False), (600_000, 12e6, 10 / 9.5, True), (1.1e6, 10.1e6, 0.9, False), (1.2e6, 10.1e6, 0.9, True)],
)
def test_4_8_debiting_grade(reported, revenue, grade, inspection):
    result = review(reported, **RULES, revenue=revenue, pass_through_cost=2e6, network_performance=10e6)
    assert (result.debiting_grade, result.risks_inspection) == (pytest.approx(grade), inspection)


def test_the_limit_can_be_raised():
    assert not review(0, **RULES, revenue=11e6, network_performance=10e6, grade_limit=1.2).risks_inspection


def test_studies_give_both_costs():
    reference = changed(feeder(), "components", failure_rate=[0.1, 0, 0.2])
    result = review(feeder(), expected_cost=reference, max_deduction=1e6, order=1)
    assert result.deduction == pytest.approx(0.4 * 46_200)


def test_a_study_without_prices_is_refused():
    with pytest.raises(GridworthError, match="no price"):
        review(changed(feeder(), "loads", cost_per_kw=0, cost_per_kwh=0), **RULES)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"expected_cost": -1}, "at least 0"),
        ({"max_deduction": math.nan}, "finite"),
        ({"revenue": 1}, "both"),
        ({"revenue": 1, "network_performance": 10}, "above max_deduction"),
        ({"revenue": 1, "network_performance": 1e7, "pass_through_cost": 2}, "at most 1"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(GridworthError, match=message):
        review(0, **RULES | options)


def test_command(command):
    rules = ("--expected-cost", 100, "--max-deduction", 1000)
    result = command("regulation", "--interruption-cost", 350, *rules, "--json").json
    assert (result["deduction"], result["debiting_grade"]) == (250, None)
    assert command("regulation", *rules).status == 2
    assert "not both" in command("regulation", "example:urban", "--interruption-cost", 350, *rules).err
