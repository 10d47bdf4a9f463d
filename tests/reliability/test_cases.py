"""Every reference case matches its expected.json."""

import json
from pathlib import Path

import pytest

import gridworth as gw

CASES = sorted((Path(__file__).parents[1] / "cases").iterdir())


@pytest.fixture(params=[*CASES, "cineldi"], ids=lambda case: Path(case).name)
def case(request):
    folder = request.param
    if folder == "cineldi":
        folder = request.getfixturevalue("reference_data") / "cases" / folder
    return folder, json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def test_case(case, command):
    folder, expected = case
    result = command("assess", folder, "--order", expected["order"], "--json").json
    loads, tolerance = {load["id"]: load for load in result["loads"]}, expected.get("tolerance", 1e-6)

    def same(found, wanted, tolerance):
        assert {key: found[key] for key in wanted} == pytest.approx(wanted, rel=tolerance)

    same(result["system"], expected["system"], tolerance)
    for name, figures in expected["loads"].items():
        same(loads[name], figures, tolerance)
    if "published" in expected:
        same(result["system"], expected["published"], expected["published_tolerance"])
    if "order_2" in expected:
        same(gw.assess(gw.read_study(folder), order=2).system, expected["order_2"], 0.005)
