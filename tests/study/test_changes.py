import pandas as pd
import pytest

import gridworth as gw
from gridworth.study.changes import AddSwitch, AddTie, ChangeType, MoveOpenPoint, apply_changes


@pytest.fixture(scope="module")
def study():
    components = [
        {"id": "F", "type": "fuse", "from": "grid", "to": "a", "fuse_saving": "yes"},
        {"id": "L", "type": "old", "from": "a", "to": "b", "length_km": 2, "failure_rate": 0.5, "owner": "us"},
        {"id": "D", "kind": "disconnector", "from": "b", "to": "c"},
        {
            "id": "T",
            "kind": "disconnector",
            "from": "c",
            "to": "d",
            "normally_open": "yes",
            "transfer_probability": 0.9,
        },
    ]
    types = [
        {"type": "fuse", "kind": "fuse", "trip_probability": 0.9},
        {"type": "old", "kind": "line", "temporary_rate": 2, "repair_hours": 4, "installed": 1960, "capacity_kw": 900},
        {"type": "buried", "kind": "cable", "failure_rate_per_km": 0.01},
        {"type": "quick repair", "repair_hours": 2},
        {"type": "switch", "kind": "disconnector"},
        {"type": "new line", "failure_rate_per_km": 0.01, "repair_hours": 9},
    ]
    return gw.Study(
        components=pd.DataFrame(components),
        types=pd.DataFrame(types),
        loads=pd.DataFrame({"id": ["P"], "node": "c", "customers": 1, "average_kw": 1}),
        sources=pd.DataFrame({"id": ["1", "2"], "node": ["grid", "d"]}),
        nodes=pd.DataFrame({"id": ["a", "b"], "x": [1, 2], "y": 0}),
    )


def row(study, name):
    return study.components.set_index("id").loc[name]


def test_new_equipment_loses_the_old_rates_and_age_and_keeps_the_rest(study):
    cabled = apply_changes(study, [ChangeType("L", "buried")])
    line = row(cabled, "L")
    assert (cabled.failure_rate[1], cabled.temporary_rate[1]) == (0.02, 0)
    assert pd.isna(line["installed"])
    assert (line["kind"], line["type"], line["repair_hours"], line["capacity_kw"]) == ("cable", "buried", 4, 900)
    assert cabled.tables["components"]["owner"][1] == "us"


def test_a_small_change_keeps_the_type_and_a_new_kind_drops_what_has_no_effect(study):
    changed = apply_changes(study, [ChangeType("L", "quick repair"), ChangeType("F", "switch")])
    assert row(changed, "L")[["type", "repair_hours", "installed"]].tolist() == ["old", 2, 1960]
    assert row(changed, "F")["kind"] == "disconnector"
    assert changed.warnings == study.warnings


def test_switches_and_ties_get_free_names_and_places(study):
    changes = [
        AddSwitch("L", "a", "switch", "D"),
        AddSwitch("L", "b", "switch"),
        AddTie("a", "d", "switch", "new line", 3),
    ]
    changed = apply_changes(study, changes)
    first, line, second = (row(changed, name) for name in ("D (2)", "L", "switch at L"))
    assert (first["from"], first["to"], line["to"], second["to"]) == ("a", line["from"], second["from"], "b")
    assert changed.nodes.set_index("id")["x"][[line["from"], line["to"]]].tolist() == [1, 2]
    assert row(changed, "tie a to d")["normally_open"]
    assert changed.failure_rate[-1] == 0.03


def test_an_open_point_takes_its_transfer_probability_along(study):
    moved = apply_changes(study, [MoveOpenPoint("T", "D")])
    assert moved.components["normally_open"].tolist() == [False, False, True, False]
    assert row(moved, "D")["transfer_probability"] == 0.9
    assert moved.warnings == study.warnings


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (ChangeType("M", "buried"), "no component 'M'"),
        (ChangeType("L", "burried"), "Did you mean 'buried'"),
        (AddSwitch("L", "c", "switch"), "no end"),
        (AddSwitch("L", "a", "buried"), "no switch"),
        (AddTie("a", "z", "switch"), "no node 'z'"),
        (MoveOpenPoint("D", "F"), "not normally open"),
        (MoveOpenPoint("T", "L"), "no closed switch"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(study, change, words):
    with pytest.raises(gw.GridworthError, match=words):
        apply_changes(study, [change])
