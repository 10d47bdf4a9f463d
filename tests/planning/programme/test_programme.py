"""One line with one failure a year, whose every figure has a closed form."""

import math

import openpyxl
import pandas as pd
import pytest

import gridworth as gw
from gridworth.planning.programme.grouping import group_work


def one_line(offer="bury", **settings):
    """A failure costs 4 h x 100 kW x 5 = 2,000. Burying, the level and the action each halve the rate."""
    line = {"id": ["L"], "kind": "line", "from": "a", "to": "b", "failure_rate": 1.0, "repair_hours": 4}
    return gw.Study(
        components=pd.DataFrame(line),
        loads=pd.DataFrame({"id": ["town"], "node": "b", "customers": 10, "average_kw": 100, "cost_per_kwh": 5}),
        sources=pd.DataFrame({"id": ["grid"], "node": "a"}),
        types=pd.DataFrame({"type": ["buried"], "failure_rate": 0.5}),
        investments=pd.DataFrame({"id": [offer], "applies_to": "L", "becomes": "buried", "cost": 4000}),
        levels=pd.DataFrame({"id": ["patrol"], "applies_to": "L", "rate_factor": 0.5, "cost_per_year": 200}),
        actions=pd.DataFrame({"id": ["refit"], "applies_to": "L", "rate_factor": 0.5, "cost": 100}),
        settings={"horizon_months": 24} | settings,
    )


def programme_of(study, folder, **options):
    return gw.run(study, folder, skip="simulation", **options).programme


def test_no_saving_is_counted_twice(tmp_path):
    programme = programme_of(one_line(), tmp_path)
    assert programme.steps["outages"].tolist() == pytest.approx([-1000, -500, -250])
    assert programme.steps["spending"].tolist() == pytest.approx([4000 / 40, 200, 100 / 2])
    assert programme.steps["net_saving"].sum() == pytest.approx(2000 - 250 - 350)
    assert programme.stages["stage"].tolist() == ["today", "investments", "policy", "nothing", "programme"]
    assert programme.stages["saidi"].tolist() == pytest.approx([4, 2, 1, 4, 0.5])
    assert programme.stages["interruption_cost"].tolist() == pytest.approx([2000, 1000, 500, 2000, 250])


def town_and_factory():
    """Each line's failure lasts an hour, and costs 100 in the town and 10,000 in the factory."""
    lines = {"id": ["T", "F"], "kind": "line", "from": ["a", "b"], "to": ["t", "f"], "failure_rate": 1.0}
    breakers = {"id": ["BT", "BF"], "kind": "breaker", "from": "s", "to": ["a", "b"]}
    loads = {"id": ["town", "factory"], "node": ["t", "f"], "customers": [99, 1], "average_kw": 100}
    return gw.Study(
        components=pd.concat([pd.DataFrame(breakers), pd.DataFrame(lines | {"repair_hours": 1})]),
        loads=pd.DataFrame(loads | {"cost_per_kwh": [1, 100]}),
        sources=pd.DataFrame({"id": ["grid"], "node": "s"}),
        levels=pd.DataFrame(
            {"id": ["less", "more"], "applies_to": "line", "rate_factor": [2, 0.5], "cost_per_year": [-300, 400]}
        ),
    )


def test_the_levels_leave_supply_no_worse_than_today(tmp_path):
    # Less on the town's line would save 300 - 100, and take SAIFI from 1 to 0.99 x 2 + 0.01 x 0.5.
    report = gw.run(town_and_factory(), tmp_path, skip="simulation")
    programme = report.programme
    assert programme.work[["work", "where"]].values.tolist() == [["more", "line F fed from BF"]]
    assert programme.steps["net_saving"].tolist() == pytest.approx([5000 - 400])
    assert programme.stages["saifi"].tolist() == pytest.approx([1, 0.995])
    assert dict(programme.cheaper) == pytest.approx({"saving": 200, "saifi": 0.985, "saidi": 0.985})
    assert set(report.optimization.work_list("least_total_cost")["level"]) == {"less", "more"}
    assert not [note for note in report.notes if "The plan" in note]


def test_the_printed_programme_is_for_people(command, tmp_path):
    gw.write_study(town_and_factory(), tmp_path / "study")
    printed = command("run", tmp_path / "study", "-o", tmp_path / "out", "--skip", "simulation").out
    assert "4,600 0 %" in " ".join(printed.split())
    assert "would save 200 more a year, but raise SAIFI by 9" in printed


def test_the_cost_curves_follow_the_weight(tmp_path):
    """The action saves 500 in two years and costs 100, so it is done up to the weight 5/6."""
    points = gw.run(one_line(), tmp_path, skip="simulation").sweep.points
    assert points["weight"].tolist() == pytest.approx([1, 0.8, 0.65, 0.5, 0.35, 0.2])
    assert points["action_cost"].tolist() == [0] + [100] * 5
    best = [min((1 - weight) * 1000, (1 - weight) * 500 + weight * 100) for weight in points["weight"]]
    assert points["objective"].tolist() == pytest.approx(best)
    assert (points["bound"] <= points["objective"]).all()


def test_placeholder_offers_shape_nothing(tmp_path):
    programme = programme_of(one_line("bury (placeholder)"), tmp_path)
    assert programme.placeholders
    assert programme.steps.set_index("step")["outages"].to_dict() == pytest.approx({"policy": -1000, "schedule": -500})


@pytest.mark.parametrize("text", ["Every load has placeholder interruption costs.", "From our own survey."])
def test_made_up_costs_are_no_advice(tmp_path, text):
    study = town_and_factory().replace(assumptions=pd.DataFrame({"subject": ["costs"], "text": text}))
    notes = gw.run(study, tmp_path, skip="simulation").notes
    assert any("no advice" in note for note in notes) == ("placeholder" in text)


def test_uncertain_rates_give_each_step_its_chance(tmp_path):
    # With an uncertainty of 1 a rate's factor is exponential, and a step pays where that exceeds cost over saving.
    # The buried type errs by itself: 2000 X - 1000 Y > 100, which 2,000 cases give with a standard error of 0.011.
    programme = programme_of(one_line(rate_uncertainty=1), tmp_path)
    assert programme.steps["chance"][0] == pytest.approx(2 / 3 * math.exp(-0.05), abs=2 * 0.011)
    assert programme.steps["chance"][1:].tolist() == pytest.approx([0.670, 0.819], abs=0.005)
    assert programme.work["sure"].tolist() == [0, 0, 0]


def test_an_investment_in_a_type_that_is_certain(tmp_path):
    study = one_line(rate_uncertainty=1)
    study = study.replace(types=study.tables["types"].assign(rate_uncertainty=0))
    chance = programme_of(study, tmp_path).steps["chance"][0]
    assert chance == pytest.approx(math.exp(-1100 / 2000), abs=0.005)


def test_a_search_that_was_cut_short_is_named(tmp_path):
    programme = programme_of(gw.read_study("example:rbts-bus2"), tmp_path, time_limit=0)
    assert [note for note in programme.notes if "time limit ended" in note and "the schedule" in note]
    assert "time_limit" in programme.steps["status"].tolist()


def test_a_short_budget_is_not_blamed_on_the_actions(tmp_path):
    report = gw.run(one_line(yearly_budget=50), tmp_path, skip="simulation")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "budget" in report.schedule.reason
    assert "No action pays" not in page


def test_totals_that_lack_spending_are_hidden_from_people(tmp_path):
    programme_of(one_line(), tmp_path)
    sheet = openpyxl.load_workbook(tmp_path / "results.xlsx")["Plans"]
    hidden = {cell.value for cell in sheet[1] if sheet.column_dimensions[cell.column_letter].hidden}
    assert "Maintenance cost (money/year)" in hidden
    assert "Total cost, change from today (money/year)" in {cell.value for cell in sheet[1]} - hidden


def test_like_work_is_grouped():
    items = pd.DataFrame({"component": [f"T{n}" for n in range(15)], "feeder": ["North"] * 14 + ["South"]})
    items = items.assign(step="schedule", work="overhaul", kind="transformer", month=1, year=1, cost=10.0)
    work = group_work(items.reindex(columns=[*items, "cost_per_year", "saving", "payback_years", "chance", "sure"]))
    assert work["where"].tolist() == ["14 transformers on feeder North", "transformer T14 on feeder South"]
    assert work["cost"].tolist() == [140, 10]
