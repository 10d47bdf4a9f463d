import pandas as pd
import pytest

import gridworth as gw
from gridworth.toolbox.markov import deterioration
from gridworth.toolbox.rcm import worksheet
from tests.toolbox.studies import CASES, changed, feeder

MODE = {"id": "trees", "applies_to": "trunk", "predictable": "yes", "detectable": "yes", "share": 0.6}
LEVELS = pd.DataFrame(
    {"id": ["light", "heavy"], "applies_to": "*", "rate_factor": [0.8, 0.4], "cost_per_year": [1000, 12_000]}
)


def modes_of(study, *own, order=1):
    table = pd.DataFrame([MODE | mode for mode in own]) if own else None
    return worksheet(study, failure_modes=table, order=order).modes.set_index(["id", "failure"])


def test_effects_and_yearly_costs():
    modes = worksheet(feeder(), order=1).modes
    assert modes[["id", "function", "failure", "measure", "pays"]].to_numpy().tolist() == [
        ["trunk", "Carry power", "Short circuit", "condition-based", None],
        ["spur", "Carry power", "Short circuit", "condition-based", None],
    ]
    figures = modes[["failure_rate", "loads", "customers", "kw", "hours", "corrective_cost", "yearly_cost"]]
    assert figures.iloc[0].tolist() == pytest.approx([0.5, 2, 100, 1100, 4, 500, 23_600])
    assert figures.iloc[1].tolist() == pytest.approx([0.2, 1, 10, 100, 10, 1000, 3040])


def every_cause():
    periods = {"id": ["calm", "storm"], "share": [0.9, 0.1], "failure_factor": [1, 11], "load_factor": [1, 2]}
    dig = {"id": "dig", "component": ["trunk", "spur"], "failure_rate": 0.01, "repair_hours": 20}
    study = feeder(periods=pd.DataFrame(periods), common_causes=pd.DataFrame(dig))
    return changed(study, "components", temporary_rate=[0, 0, 3], planned_rate=[1, 0, 0], planned_hours=[2, None, None])


@pytest.mark.parametrize("study", [every_cause, lambda: gw.read_study(CASES / "urban")])
def test_the_rows_add_up_to_the_assessment(study):
    study = study()
    modes, system = modes_of(study), gw.assess(study, order=1).system
    assert modes["interruption_cost"].sum() == pytest.approx(system["interruption_cost"])
    customer_hours = (modes["failure_rate"] * modes["customers"] * modes["hours"]).sum()
    assert customer_hours / study.loads["customers"].sum() == pytest.approx(system["saidi"])


def test_temporary_faults_and_common_causes_have_rows():
    modes = modes_of(every_cause())
    assert modes.loc[("dig", "Common cause"), ["customers", "hours"]].tolist() == pytest.approx([100, 20])
    assert modes.loc[("spur", "Temporary fault"), ["failure_rate", "customers"]].tolist() == pytest.approx([6, 10])


def test_a_saving_is_what_a_new_assessment_shows():
    study = gw.read_study(CASES / "two-transformers").replace(levels=LEVELS.iloc[:1])
    before = gw.assess(study).system["interruption_cost"]
    for mode in worksheet(study).modes.itertuples():
        rates = study.failure_rate * (1 - 0.2 * (study.components["id"] == mode.id))
        after = gw.assess(changed(study, "components", failure_rate=rates, failure_rate_per_km=0))
        assert mode.saving - 0.2 * mode.corrective_cost == pytest.approx(before - after.system["interruption_cost"])


@pytest.mark.parametrize(
    ("predictable", "detectable", "failure_class", "prevention", "unpriced"),
    [
        ("yes", "yes", "1A", "condition-based", "condition-based"),
        ("no", "yes", "2A", "condition-based", "condition-based"),
        ("yes", "no", "1B", "periodic", "periodic"),
        ("no", "no", "2B", "redesign", "corrective"),
    ],
)
def test_the_measure_follows_from_the_class_and_from_what_pays(
    predictable, detectable, failure_class, prevention, unpriced
):
    def decided(**task):
        mode = {"predictable": predictable, "detectable": detectable, **task}
        return modes_of(feeder(), mode).loc[("trunk", "trees"), ["failure_class", "pays", "measure"]].tolist()

    saving = 0.5 * 0.6 * 23_600
    assert decided() == [failure_class, None, unpriced]
    assert decided(rate_factor=0.5, cost_per_km_year=saving / 5 - 1) == [failure_class, True, prevention]
    assert decided(rate_factor=0.5, cost_per_year=saving + 1) == [failure_class, False, "corrective"]
    assert decided(rate_factor=0.5, cost_per_year=saving + 1, safety="yes") == [failure_class, False, prevention]


def test_shares_split_the_cost_and_rates_add_to_it():
    leak = {"id": "leak", "applies_to": "cable", "share": None, "failure_rate_per_km": 0.5, "interrupts": "no"}
    theft = {"id": "theft", "applies_to": "*", "share": None, "failure_rate": 0.1}
    modes = modes_of(feeder(), {}, leak | {"corrective_cost": 70}, theft)
    assert modes["yearly_cost"].to_dict() == pytest.approx(
        {
            ("trunk", "trees"): 0.6 * 23_600,
            ("trunk", "Other failures"): 0.4 * 23_600,
            ("trunk", "theft"): 4720,
            ("spur", "Short circuit"): 3040,
            ("spur", "theft"): 1520,
            ("spur", "leak"): 70,
        }
    )


def test_a_mode_of_a_component_that_never_fails_in_the_study():
    study = changed(feeder(), "components", repair_hours=[4, 0.5, 10], active_share=[1, 0, 1])
    modes = modes_of(study, {"applies_to": "fuse", "share": None, "failure_rate": 1})
    assert modes.loc[("fuse", "trees"), "yearly_cost"] == pytest.approx(100 * (2 + 10 * 0.5))


def test_the_most_profitable_level_is_the_task():
    modes = modes_of(feeder(levels=LEVELS))
    assert modes[["task", "measure"]].to_numpy().tolist() == [["light", "condition-based"], ["light", "corrective"]]
    assert modes["saving"].tolist() == pytest.approx([0.2 * 23_600, 0.2 * 3040])
    assert modes_of(feeder(levels=LEVELS), {}).loc["trunk", "task"].tolist() == ["", ""]


def test_a_deterioration_chain_serves_as_a_level():
    wear = {"life_years": 2, "repair_hours": 4, "maintenance_hours": 1, "renewal_probabilities": [0.9, 0.6]}
    chain = deterioration(**wear, inspections_per_year=4, inspection_cost=100)
    level = {"id": "inspect", "applies_to": "line", "rate_factor": chain.rate_factor}
    trunk = modes_of(feeder(levels=pd.DataFrame([level | {"cost_per_year": chain.cost_per_year}]))).iloc[0]
    assert trunk["saving"] == pytest.approx((0.5 - chain.failure_rate) * 47_200, rel=1e-3)
    assert trunk["pays"] is True


def test_a_study_in_which_nothing_fails():
    result = worksheet(changed(feeder(levels=LEVELS), "components", failure_rate=0))
    assert result.to_dict()["modes"] == []
    assert "3 of 3" in result.notes[-1]


@pytest.mark.parametrize(
    ("mode", "column", "message"),
    [
        ({"applies_to": "trunc"}, "applies_to", "Did you mean 'trunk'"),
        ({"share": 0.5}, "share", "shares of 'trunk' add up to over 1"),
        ({"share": None}, "share", "either a share"),
        ({"share": 0.1, "failure_rate": 1}, "share", "either a share"),
        ({"share": 0.1, "interrupts": "no"}, "interrupts", "give a failure_rate"),
        ({"share": 0.1, "cost_per_year": 5}, "rate_factor", "has a cost"),
        ({"share": 0.1, "rate_factor": 0.5}, "cost_per_year", "give its cost"),
        ({"share": 0.1, "detectable": None}, "detectable", "blank"),
        ({"applies_to": "fuse", "share": None, "failure_rate": 1}, "applies_to", "'fuse' has no repair_hours"),
        ({"applies_to": "fuse", "rate_factor": 0, "cost_per_km_year": 1}, "cost_per_km_year", "no length_km"),
    ],
)
def test_bad_failure_modes(mode, column, message):
    with pytest.raises(gw.InputError, match=message) as refusal:
        modes_of(feeder(), {}, {"id": "second"} | mode)
    assert [(each.table, each.row, each.column) for each in refusal.value.problems] == [("failure_modes", 3, column)]


def test_a_mode_that_reaches_no_component_is_pointed_out():
    own = pd.DataFrame([MODE | {"applies_to": "fuse"}, MODE | {"id": "rust", "applies_to": "breaker"}])
    assert "'trees', 'rust'" in " ".join(worksheet(feeder(), failure_modes=own).notes)


def test_command(command, tmp_path):
    study, own, output = tmp_path / "study", tmp_path / "own.csv", tmp_path / "sheet.csv"
    gw.write_study(feeder(), study)
    pd.DataFrame([MODE]).to_csv(own, index=False)
    arguments = ("rcm", study, "--failure-modes", own, "--order", 1)
    assert command(*arguments, "--json").json["modes"][0]["yearly_cost"] == pytest.approx(14_160)
    assert "14,160" in command(*arguments, "-o", output).out
    assert pd.read_csv(output)["failure"].tolist() == ["trees", "Other failures", "Short circuit"]
    for kept in (own, study / "loads.csv"):
        before = kept.read_bytes()
        assert command(*arguments, "-o", kept).status == 2
        assert kept.read_bytes() == before


def test_a_worksheet_with_no_network(command, tmp_path):
    (tmp_path / "modes.csv").write_text(
        "id,applies_to,predictable,detectable,safety,failure_rate,corrective_cost,hours,cost_per_hour,rate_factor,cost_per_year\n"
        "Worn chain,drive,yes,yes,,1/2,400,2,100,0.2,150\n"
        "Puncture,tyre,no,no,,2,50,1,80,0.5,200\n"
        "Snapped wire,brake,yes,no,yes,,,,,,\n"
    )
    result = command("rcm", "--failure-modes", tmp_path / "modes.csv", "--json").json
    keys = ("id", "failure_class", "yearly_cost", "saving", "measure", "reason")
    assert [tuple(mode[key] for key in keys) for mode in result["modes"]] == [
        ("drive", "1A", 300, 240, "condition-based", "the task pays"),
        ("tyre", "2B", 260, 130, "corrective", "the task does not pay"),
        ("brake", "1B", None, None, "periodic", "safety"),
    ]
    assert "Snapped wire" in result["notes"][0]
    assert command("rcm").status == 2
