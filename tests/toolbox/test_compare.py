import pandas as pd
import pytest

import gridworth as gw
from gridworth.toolbox.compare import compare
from tests.toolbox.studies import CASES, changed, feeder

FLOWS = pd.DataFrame({"alternative": ["better"], "item": ["cable"], "amount": [100_000]})


def variants(**tables):
    return {"today": feeder(**tables), "better": changed(feeder(**tables), "components", failure_rate=[0.1, 0, 0.2])}


def annuity(rate, years, growth=0):
    return sum((1 + growth) ** (year - 1) / (1 + rate) ** year for year in range(1, years + 1))


@pytest.mark.parametrize("growth", [0, 0.03])
def test_interruptions_repairs_and_investment_add_up(growth):
    result = compare(variants(), cash_flows=FLOWS, rate=0.05, years=20, growth=growth, order=1)
    factor = annuity(0.05, 20, growth)
    assert result.alternatives["present_value"].tolist() == pytest.approx([26_640 * factor, 1e5 + 7760 * factor])
    assert result.variants["corrective_cost"].tolist() == pytest.approx([1500, 1100])
    assert result.items["item"].tolist() == ["interruptions", "repairs", "cable", "interruptions", "repairs"]
    assert result.cheapest == "better"
    (rate,) = result.break_even["rate"]
    assert (26_640 - 7760) * annuity(rate, 20, growth) == pytest.approx(100_000)


def test_periods_scale_the_repairs_as_they_do_the_interruptions():
    periods = pd.DataFrame({"id": ["calm", "storm"], "share": [0.9, 0.1], "failure_factor": [1, 11]})
    result = compare(variants(periods=periods), rate=0, years=1, order=1)
    assert result.alternatives["present_value"].tolist() == pytest.approx([2 * 26_640, 2 * 7760])


def test_planned_interruptions_count():
    planned = changed(feeder(), "components", planned_rate=[0, 0, 1], planned_hours=[None, None, 3])
    result = compare({"today": feeder(), "planned": planned}, rate=0, years=1, order=1)
    assert result.alternatives["extra_cost"].tolist() == pytest.approx([0, 100 * (2 + 10 * 3)])


def test_an_investment_is_renewed_but_the_yearly_costs_are_not():
    result = compare(variants(), cash_flows=FLOWS.assign(life_years=10), rate=0, years=30, order=1)
    assert result.alternatives["present_value"][1] == pytest.approx(3 * 100_000 + 30 * 7760)


@pytest.mark.parametrize(
    ("other", "note"),
    [
        (feeder, "No investment is counted for 'today', 'other'"),
        (lambda: changed(feeder(), "loads", cost_per_kw=0, cost_per_kwh=0), "'other' put no price"),
        (lambda: changed(feeder(), "loads", average_kw=5), "differ in customers or load"),
        (lambda: feeder(settings={"ageing_per_year": 0.02}), "ageing_per_year is not applied"),
    ],
)
def test_what_would_skew_the_comparison_gets_a_note(other, note):
    assert note in " ".join(compare({"today": feeder(), "other": other()}, rate=0.05, years=5).notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cash_flows": FLOWS.assign(alternative="beter")}, "row 2, column alternative.*Did you mean 'better'"),
        ({"years": 2.5}, "whole"),
        ({"years": 0}, "at least 1"),
        ({"growth": 2}, "0.02 for 2 %"),
        ({"saidi_cost": -1}, "at least 0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(gw.GridworthError, match=message):
        compare(variants(), **{"rate": 0.05, "years": 5} | options)


def test_variants_that_cannot_be_compared():
    with pytest.raises(gw.GridworthError, match="at least two"):
        compare({"today": feeder()}, rate=0.05, years=5)
    with pytest.raises(gw.GridworthError, match="currencies"):
        compare({name: feeder(settings={"currency": name}) for name in ("SEK", "EUR")}, rate=0.05, years=5)
    empty = {name: changed(study, "loads", customers=0) for name, study in variants().items()}
    with pytest.raises(gw.GridworthError, match="no customers"):
        compare(empty, rate=0.05, years=5, saidi_cost=1)


def test_command(command):
    base, cabled = CASES / "eskon-base", CASES / "eskon-cabled"
    arguments = ("--rate", 0, "--years", 10, "--saifi-cost", 1000, "--order", 1)
    found = command("compare", f"today={base}", cabled, *arguments, "--json").json["alternatives"]
    expected = {"today": 3239, "eskon-cabled": 1067}
    assert {row["id"]: row["present_value"] for row in found} == pytest.approx(expected, abs=0.5)
    assert "0.3239" in command("compare", base, cabled, *arguments).out
    assert "Two variants are called" in command("compare", base, base, *arguments).err
