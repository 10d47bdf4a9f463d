import pytest

import gridworth as gw
from gridworth.cli.chances import chances_of, print_chances, with_chances


@pytest.mark.parametrize("planner", ["optimize", "schedule", "invest"])
def test_every_kind_of_plan_has_its_chance(planner, tmp_path, capsys):
    gw.new(tmp_path / "study")
    certain = gw.read_study(tmp_path / "study")
    study = certain.replace(settings={"rate_uncertainty": 0.01})
    result = getattr(gw, planner)(study)
    found = chances_of(study, result, 1 if planner == "invest" else None)
    # With next to no doubt, a plan beats today exactly if it saves.
    assert found.chance == (found.saving > 0)
    assert found.low < found.saving < found.high
    assert with_chances(result, found)["chances"] is found
    print_chances(found, 5)
    assert "items pay in nearly every case" in capsys.readouterr().out
    assert chances_of(certain, result) is None
