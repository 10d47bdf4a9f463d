"""The files in format-1 are frozen: never edit them to make a test pass."""

import math
from pathlib import Path

import pytest

from gridworth import read_study
from gridworth.study.schema.general import FORMAT_VERSION
from gridworth.study.schema.reference import reference_page
from tests.study.samples import only_problem, place, save

HERE = Path(__file__).parent


@pytest.mark.parametrize("name", ["feeder", "feeder.xlsx"])
def test_format_1_still_opens(name):
    study = read_study(HERE / "format-1" / name)
    assert study.warnings == ()
    assert study.failure_rate == pytest.approx([0.001, 0.004, 0.2, 0.41, 0, 0.03, 0])
    expected = {
        "components": {
            "id": ["bus", "CB", "007", "7", "F", "NA", "=tie"],
            "kind": ["busbar", "breaker", "line", "line", "fuse", "cable", "disconnector"],
            "to": ["", "7", "B", "C", "Åby", "D", "C"],
            "active_share": [1, 0.5, 1, 1, 1, 1, 1],
            "switching_hours": [0.5, 0.05, 0.5, 0.5, math.inf, 0.5, 0.5],
            "trip_probability": [1, 0.98, 1, 1, 1, 1, 1],
            "normally_open": [False] * 6 + [True],
            "transfer_probability": [1] * 6 + [0.9],
            "isolation_hours": [math.inf, 1] + [math.inf] * 5,
            "corrective_cost": [0, 0, 1500, 1500, 0, 8000, 0],
        },
        "sources": {"node": ["007"]},
        "loads": {"customers": [120, 3], "average_kw": [250.5, 800], "cost_per_kw": [1, 0], "cost_per_kwh": [4, 0]},
        "levels": {"rate_factor": [0.5, 2], "repair_factor": [0.8, 1], "cost_per_year": [100, -50]},
        "actions": {"cost": [1000], "cost_per_km": [5000], "capacity": [2]},
        "nodes": {"y": [0, -2]},
        "assumptions": {"text": ["Made up, for a test."]},
    }
    for table, columns in expected.items():
        assert {name: study.column(table, name).tolist() for name in columns} == columns
    settings = {"currency": "SEK", "momentary_minutes": 5, "window_capacity": math.inf, "yearly_budget": 50000}
    assert settings.items() <= study.settings.items()


def test_a_newer_format_is_refused_for_that_reason_alone(tmp_path):
    settings = f"name,value\nformat_version,{FORMAT_VERSION + 1}\n"
    problem = only_problem(save(tmp_path, settings=settings, loads="columns,of,the,future\n"))
    assert place(problem) == ("error", "settings", 2, None)
    assert "Upgrade Gridworth" in problem.message


def test_the_reference_page_is_current():
    page = (HERE.parent.parent / "docs" / "study.md").read_text(encoding="utf-8")
    assert page == reference_page(), "run: python -m gridworth.study.schema.reference docs/study.md"
