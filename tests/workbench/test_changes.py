"""Changes, their undoing and their comparison, against figures worked out by hand."""

import pandas as pd
import pytest

import gridworth as gw
from gridworth.workbench.edits import change_rate
from gridworth.workbench.equipment import equipment
from tests.workbench.studies import SAIDI, SAIFI, csv_files, tables, two_feeders


def indices(response):
    system = response.json()["steps"][-1]["system"]
    return pytest.approx((system["saifi"], system["saidi"]), rel=1e-3)  # overlapping faults add a little


def refusal(response):
    assert response.status_code == 400
    return response.json()["problems"][0]["message"]


@pytest.mark.parametrize(
    ("fields", "interruptions", "hours"),
    [
        # A no longer sees L2's faults.
        ({"change": "add_switch", "component": "L2", "node": "n2", "type": "recloser"}, -0.2, -0.2),
        # C is fed back over the tie.
        ({"change": "add_switch", "component": "L3", "node": "c", "type": "manual disconnector"}, 0, -0.8),
        # A leaves L2 behind; B takes L3 for L1, and waits for it; C takes L2, and waits.
        ({"change": "move_open_point", "component": "TIE", "open": "D1"}, 0, -0.2 + 0.8 + 0.2 - 0.8),
        ({"change": "bury", "component": "L3", "type": "buried"}, -0.18, -0.8),
        ({"change": "bury", "component": "L3", "failure_rate": "0.1", "repair_hours": "2"}, -0.1, -0.8),
        ({"change": "change_rate", "component": "L1", "failure_rate": "0.5"}, 0.6, 0.3 * 5 + 0.3),
        ({"change": "change_rate", "component": "L3", "repair_hours": "10"}, 0, 1.0),
        # The tie's line is live, and A and B see its faults.
        ({"change": "add_tie", "node": "b", "to_node": "c", "type": "remote switch", "line_type": "buried",
          "length_km": 1}, 0.02, 0.11),
    ],
)  # fmt: skip
def test_a_change_and_its_undoing(bench, fields, interruptions, hours):
    changed = (SAIFI + interruptions / 3, SAIDI + hours / 3)
    estimate = bench.get("view/estimate", params=fields).json()
    assert (estimate["saifi"], estimate["saidi"]) == pytest.approx(changed, rel=1e-3)
    assert indices(bench.do("change", **fields)) == changed
    assert bench.get("view/network").json()["touched"]
    assert indices(bench.do("undo")) == (SAIFI, SAIDI)
    assert indices(bench.do("redo")) == changed


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"change": "change_rate", "component": "L1", "failure_rate": "-1"}, "0 or more"),
        ({"change": "change_rate", "component": "L1", "failure_rate": "nan"}, "0 or more"),
        ({"change": "change_rate", "component": "D1", "failure_rate": "1"}, "repair"),
        ({"change": "change_rate", "component": "nothing"}, "has no 'nothing'"),
        ({"change": "change_rate", "component": ["L1"]}, "must be text"),
        ({"change": "bury", "component": "D1", "type": "buried"}, "no overhead line"),
        ({"change": "bury", "component": "L1", "type": "recloser"}, "no type of cable"),
        ({"change": "add_tie", "node": "a", "to_node": "z", "type": "remote switch"}, "no node 'z'"),
        ({"change": "move_open_point", "component": "TIE", "open": "L2"}, "no closed switch on the loop"),
        ({"change": "paint"}, "must be one of"),
    ],
)
def test_a_bad_change_is_refused_and_changes_nothing(bench, fields, words):
    assert words in refusal(bench.do("change", **fields))
    assert len(bench.state()["steps"]) == 1


def test_one_line_s_own_cable_is_not_offered_for_the_next(bench):
    bench.do("change", change="bury", component="L3", failure_rate=0.1, repair_hours=2)
    assert [each["type"] for each in bench.get("view/network").json()["equipment"]["lines"]] == ["buried", "overhead"]


def test_an_open_point_may_move_only_along_its_loop(bench):
    spur = pd.DataFrame([{"id": "F", "kind": "fuse", "from": "a", "to": "d"}])
    bench.upload(csv_files(components=pd.concat([tables()["components"], spur])))
    assert set(bench.get("view/component", params={"id": "TIE"}).json()["other_open_points"]) == {"D1", "CB1", "CB2"}
    assert bench.get("view/component", params={"id": "L3"}).json()["ends"] == ["n3", "c"]


def test_the_rate_of_an_aged_component_is_the_one_that_was_typed():
    aged = two_feeders().tables["components"]
    aged.loc[1, ["installed", "weibull_shape", "weibull_scale_years", "calibration_factor"]] = 1990, 3, 50, 2
    study = two_feeders().replace(components=aged, settings={"start_year": 2020})
    changed = change_rate(study, {"component": "L1", "failure_rate": 0.3}).study
    assert changed.failure_rate.tolist() == pytest.approx([0, 0.3, 0, 0.2, 0, 0.2, 0])
    assert changed.components["weibull_shape"][1] == 3


def test_alternatives_stand_side_by_side_and_no_work_is_lost(bench):
    bench.do("change", change="bury", component="L3", type="buried", cost="5000")
    bench.do("keep", name="cable")
    bench.do("undo")
    bench.do("change", change="add_switch", component="L2", node="n2", type="recloser")
    assert "no other has" in refusal(bench.do("keep", name="cable"))
    cable = bench.state()["kept"][0]["steps"][-1]
    assert (cable["cost"], cable["system"]["saifi"]) == (5000, pytest.approx(SAIFI - 0.06, rel=1e-3))
    kept = bench.do("go_to", number=cable["number"]).json()["kept"]
    assert [each["name"] for each in kept] == ["cable", "Alternative 1"]
    assert "recloser" in kept[1]["steps"][-1]["label"]


def test_a_tab_that_is_behind_changes_nothing(bench):
    old = bench.state()["version"]
    bench.do("change", change="bury", component="L3", type="buried")
    assert bench.do("undo", version=old).status_code == 409
    assert len(bench.state()["steps"]) == 2


def test_a_cell_is_mended_in_its_file_s_units_and_marks(bench):
    lines = "My lines\n\nid;kind;from;to;Length (m);failure_rate_per_km;repair_hours\n"
    lines += "CB;breaker;grid;n;;;\nL1;lien;n;a;1500,5;0,1;4\nL2;line;a;b;far;0,1;4\nL3;line;b;c;0;0,1;4\n"
    files = {name: content for name, content in csv_files().items() if name in ("loads.csv", "sources.csv")}
    state = bench.upload(files | {"components.csv": lines.encode()}).json()
    errors = [(each["row"], each["column"]) for each in state["problems"] if each["severity"] == "error"]
    assert (errors, state["steps"][0]["system"]) == ([(5, "kind"), (6, "length_km")], None)
    page = bench.get("view/table", params={"name": "components", "find": "FAR"}).json()
    assert (page["found"], page["rows"], page["columns"][4]["name"]) == (6, [4, 5, 6, 7], "length_km")
    assert "errors" in refusal(bench.get("download/study.xlsx"))
    bench.do("cell", table="components", row=5, column=1, text="line")
    assert indices(bench.do("cell", table="components", row=6, column=4, text="499,5")) == (0.2, 0.8)
    assert bench.state()["baseline"] == bench.state()["version"]


def test_a_table_a_column_and_a_row_are_added_and_removed(bench):
    bench.upload({name: content for name, content in csv_files().items() if name != "sources.csv"})
    bench.do("cell", table="sources", row=2, column=0, text="grid")
    assert indices(bench.do("cell", table="sources", row=2, column=1, text="grid")) == (SAIFI, SAIDI)
    bench.do("heading", table="components", column=7, text="repair_hours")
    assert indices(bench.do("cell", table="components", row=7, column=7, text="10")) == (SAIFI, SAIDI + 1 / 3)
    assert indices(bench.do("remove_row", table="loads", row=4)) == (0.4, 1.2)


def test_the_cells_of_a_study_give_that_study_again(sample):
    study, _ = gw.read_cells(sample).check()
    assert list(study.tables) == list(sample.tables)
    for name in sample.tables:
        pd.testing.assert_frame_equal(study.tables[name], sample.tables[name])


def test_a_placeholder_price_is_not_filled_in():
    offers = tables()["investments"].assign(id=["recloser (placeholder)", "cabling"])
    found = equipment(two_feeders().replace(investments=offers))
    prices = {row["type"]: row["cost"] for row in found["switches"] + found["lines"] if "cost" in row}
    assert prices == {"buried": 5000}


@pytest.mark.parametrize("estimated", ["0.5", "0.9"])
def test_an_estimate_starts_from_the_change_that_was_made(bench, estimated):
    """Not from one that was only estimated. Each failure of L1 interrupts two of the three loads."""
    fields = {"change": "change_rate", "component": "L1"}
    bench.get("view/estimate", params=fields | {"failure_rate": estimated})
    bench.do("change", **fields, failure_rate="0.5")
    estimate = bench.get("view/estimate", params=fields | {"failure_rate": "0.7"}).json()
    assert estimate["saifi"] == pytest.approx(SAIFI + 2 * 0.5 / 3, rel=1e-3)
