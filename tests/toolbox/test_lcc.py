"""Life-cycle cost, with problems 3.1 to 3.3 of Bertling and Wallnerström's exercises."""

import math

import numpy as np
import pandas as pd
import pytest

from gridworth import GridworthError, InputError
from gridworth.toolbox.lcc import life_cycle_cost

COLUMNS = ["alternative", "item", "amount", "first_year", "last_year", "every_years", "growth", "life_years"]


def items(*rows):
    return pd.DataFrame([dict(zip(COLUMNS, row, strict=False)) for row in rows])


def rounded(values):
    return [round(value) for value in values]


def test_3_1_investments_in_a_feeder():
    rows = []
    for name, investment, upkeep, saidi, saifi in [
        ("nothing", 0, 0, 0.55, 0.32),
        ("cable", 300_000, 0, 0.25, 0.11),
        ("second feed", 175_000, 4000, 0.38, 0.18),
        ("breakers", 200_000, 4000, 0.36, 0.13),
    ]:
        rows += [(name, "investment", investment), (name, "rest", -0.2 * investment, 30)]
        rows += [(name, "upkeep", upkeep, 1, 30), (name, "failures", 70_000 * saidi + 20_000 * saifi, 1, 30)]
    result = life_cycle_cost(items(*rows), rate=0.07, years=30)
    assert {rate: rounded(part["present_value"]) for rate, part in result.sensitivity.groupby("rate")} == {
        0.05: [690_223, 588_955, 692_640, 679_589],  # printed: 690,233
        0.07: [557_166, 536_576, 594_791, 589_353],
        0.09: [461_287, 497_869, 523_721, 523_687],
    }
    assert rounded(result.cash_flows.query("year == 1")["amount"]) == [44_900, 19_700, 30_200 + 4000, 27_800 + 4000]
    assert result.cheapest == "cable"
    assert life_cycle_cost(items(*rows), rate=0.09, years=30).cheapest == "nothing"


def test_3_1_and_3_3_discount_factors():
    factors = items(("yearly", "", 1, 1, 30), ("once", "", 1, 30), ("every ten", "", 1, 10, 30, 10))
    found = life_cycle_cost(factors, rate=0.07, years=30).alternatives["present_value"].tolist()
    assert [round(found[0], 5), round(found[1], 6), round(found[2], 7)] == [12.40904, 0.131367, 0.8981354]


def test_3_2_bicycles_over_a_common_horizon():
    rows = []
    for name, price, life, growth, shame in [("cheap", 3000, 3, 0, 400), ("expensive", 6000, 9, 0.1, 150)]:
        rows += [(name, "price", price, 0, None, None, None, life), (name, "sale", -300, life)]
        rows += [(name, "upkeep", 300, 1, life, 1, growth), (name, "embarrassment", shame, 1, life, 1, 0.2)]
    result = life_cycle_cost(items(*rows), rate=0.25)
    assert (result.years, result.cheapest, result.notes) == (9, "cheap", ())
    assert rounded(result.alternatives["present_value"]) == [7725, 8249]
    cheap, expensive = (flows for _, flows in result.cash_flows.groupby("alternative"))
    assert rounded(cheap["amount"]) == [3000, 700, 780, 3576, 700, 780, 3576, 700, 780, 576]
    assert rounded(cheap["present_value"]) == [3000, 560, 499, 1831, 287, 256, 937, 147, 131, 77]
    assert rounded(expensive["amount"]) == [6000, 450, 510, 579, 659, 750, 856, 979, 1122, 988]
    assert rounded(expensive["present_value"]) == [6000, 360, 326, 296, 270, 246, 225, 205, 188, 133]


def test_3_3_monitoring_of_partial_discharges():
    failures = 100 * 0.03 * 500_000
    monitoring = items(
        ("online", "investment", 17e6),
        ("online", "monitoring", 100_000, 1, 30),
        ("online", "upkeep", 1e6, 10, 30, 10),
        ("online", "failures", failures * 0.1, 1, 30),
        ("online", "scrap", -500_000, 30),
        ("offline", "measurement", 1e6, 3, 30, 3),
        ("offline", "failures", failures * 0.8, 1, 30),
    )
    result = life_cycle_cost(monitoring, rate=0.07, years=30)
    assert rounded(result.alternatives["present_value"]) == [20_934_712, 18_750_702]
    printed = result.cash_flows.query("year in (1, 3, 7, 28, 30)")["present_value"]
    assert rounded(printed[:5]) == [233_645, 204_074, 155_687, 37_601, 98_525]
    assert rounded(printed[5:]) == [1_121_495, 1_795_855, 747_300, 180_483, 289_008]
    assert result.break_even["rate"].round(5).tolist() == [0.05693]
    assert (result.cheapest, life_cycle_cost(monitoring, rate=0.05, years=30).cheapest) == ("offline", "online")


@pytest.mark.parametrize("seed", range(20))
def test_random_items_against_a_loop(seed):
    random = np.random.default_rng(seed)
    rate, years, rows, expected = random.uniform(-0.05, 0.3), int(random.integers(1, 40)), [], 0.0
    for _ in range(6):
        first, span, every = map(int, random.integers([0, 0, 1], [20, 40, 6]))
        amount, growth = random.normal(0, 1000), random.uniform(-0.1, 0.2)
        rows.append(("a", "", amount, first, first + span, every, growth))
        for year in range(first, min(first + span, years) + 1, every):
            expected += amount * (1 + growth) ** (year - first) / (1 + rate) ** year
    found = life_cycle_cost(items(*rows), rate=rate, years=years).alternatives.iloc[0]
    assert found["present_value"] == pytest.approx(expected)
    assert sum(found["equivalent_annual_cost"] / (1 + rate) ** year for year in range(1, years + 1)) == pytest.approx(
        expected
    )


def test_a_rate_of_zero_adds_up_and_months_fit_the_year():
    found = life_cycle_cost(items(("a", "rent", 10, 0.083333, 2, 0.083333)), rate=0, years=2).alternatives.iloc[0]
    assert (found["present_value"], found["equivalent_annual_cost"]) == (240, 120)


@pytest.mark.parametrize(("one", "other"), [(0.1, 0.2), (0.1001, 0.1002)])
def test_every_break_even_rate_is_found(one, other):
    flows = items(("a", "", 1, 0), ("b", "", 2 + one + other, 1), ("a", "", (1 + one) * (1 + other), 2))
    assert life_cycle_cost(flows, rate=0.05, years=2).break_even["rate"].tolist() == pytest.approx([one, other])


@pytest.mark.parametrize(
    ("row", "note"),
    [
        (("a", "late", 1, 2030), "after year 10 are left out: 'a: late'"),
        (("a", "once", 1, 1, None, 5), "paid once"),
        (("a", "percent", 1, 1, 5, 1, 5), "write 0.05"),
        (("a", "cut", 1, 0, None, 1, 0, 7), "cuts the last life of 'a' short"),
    ],
)
def test_doubtful_items_get_a_note(row, note):
    assert note in " ".join(life_cycle_cost(items(row), rate=0.05, years=10).notes)


def test_all_contradictions_are_named():
    rows = items(("a", "", 1, 5, 3), ("b", "", 1, 0, 0, 1, 0, 4), ("b", "", 1, 0, 6, 1, 0, 5))
    with pytest.raises(InputError) as refusal:
        life_cycle_cost(rows, rate=0.05, years=10)
    places = [(problem.row, problem.column) for problem in refusal.value.problems]
    assert places == [(2, "last_year"), (4, "life_years"), (4, "last_year")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate": 7, "years": 10}, "write 0.07"),
        ({"rate": math.nan, "years": 10}, "finite"),
        ({"rate": -1, "years": 10}, "between -1 and 1"),
        ({"rate": 0.07, "years": -1}, "at least 0"),
        ({"rate": 0.07}, "--years"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(GridworthError, match=message):
        life_cycle_cost(items(("a", "", 1)), **options)


def test_command(command, tmp_path):
    file = tmp_path / "flows.csv"
    file.write_text("alternative,item,amount,first_year,last_year\n007,buy,100,,\n7,rent,121,1,2\n")
    for rate in ("0.1", "10%"):
        found = command("lcc", file, "--rate", rate, "--years", 2, "--json").json["alternatives"]
        assert {row["id"]: row["present_value"] for row in found} == pytest.approx({"007": 100, "7": 210})
    assert "210" in command("lcc", file, "--rate", 0.1, "--years", 2).out
    assert command("lcc", file, "--rate", "ten", "--years", 2).status == 2


def test_rows_are_numbered_as_the_spreadsheet_shows_them(tmp_path):
    file = tmp_path / "flows.csv"
    file.write_text("Bids\n\nAlternative;Amount;First year;Last year\na;1,5;0;0\n\nb;2,5;5;3\n", encoding="utf-16")
    with pytest.raises(InputError, match="row 6, column last_year"):
        life_cycle_cost(file, rate=0.05, years=10)


def test_a_workbook(tmp_path):
    items(("a", "buy", 110, 1)).to_excel(tmp_path / "flows.xlsx", index=False)
    result = life_cycle_cost(tmp_path / "flows.xlsx", rate=0.1, years=1)
    assert result.alternatives["present_value"].tolist() == pytest.approx([100])


@pytest.mark.parametrize("slip", ["CABLE", "cable.", "ca ble", "ｃａｂｌｅ"])
def test_an_alternative_spelt_in_two_ways_gets_a_note(slip):
    (note,) = life_cycle_cost(items(("cable", "", 9), (slip, "", 1), ("line", "", 5)), rate=0, years=1).notes
    assert f"'cable', '{slip}' count as different alternatives" in note


def test_a_row_of_totals_is_not_paid_again(command, tmp_path):
    rows = "repair,parts,60\nrepair,labour,40\nrepair,Total,100\nreplace,Total overhaul,150\nwait,Total,120\n"
    (tmp_path / "flows.csv").write_text("alternative,item,amount\n" + rows)
    finished = command("lcc", tmp_path / "flows.csv", "--rate", "5%", "--years", "10", "--json")
    values = {row["id"]: row["present_value"] for row in finished.json["alternatives"]}
    assert (values, finished.json["cheapest"]) == ({"repair": 100, "replace": 150, "wait": 120}, "repair")
    assert "row 4" in finished.err
