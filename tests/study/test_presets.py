import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from gridworth.study.costs import cost_of_one_more_hour, damage_curves
from gridworth.study.presets import PRESETS, apply_presets
from tests.networks import study_of

COMPONENTS = """
id,kind,from,to,length_km,failure_rate,repair_hours
B,breaker,grid,a,,,
L,line,a,b,10,,
C,cable,b,c,2,0.5,7
T,transformer,c,load,,,
"""
LOADS = "id,node,customers,average_kw,peak_kw,cost_per_kwh\nL,load,10,100,200,5"


def test_rates_go_by_kind_and_leave_a_components_own():
    study = apply_presets(study_of(COMPONENTS), ["norway-rates"])
    assert study.failure_rate == pytest.approx([0.0014, 0.397, 0.5, 0.0054])
    assert study.temporary_rate == pytest.approx([0.0029, 0.434, 0.0034, 0.0016])
    assert study.components["repair_hours"].tolist() == [4, 3, 7, 4]
    assert "2023" in study.assumptions["text"].iloc[-1]


@pytest.mark.parametrize(
    ("sector", "hours", "published"),
    [
        ("household", 4, 0.96 * (38.4 + 21.9 * 2)),
        ("industry", 20, 0.38 * (660.9 + 41 * 12)),
        ("commercial", 0.01, 0.49 * 18),
        ("public", 0.5, 0.38 * (67.4 + 63.6)),
        ("agriculture", 30, 0.88 * 492.8),
    ],
)
def test_the_norwegian_curves_are_the_published_ones(sector, hours, published):
    study = apply_presets(study_of(COMPONENTS, LOADS), ["norway-costs"])
    sectors, starts, cost, slope = damage_curves(study)
    row, piece = sectors.index(sector), np.searchsorted(starts, hours) - 1
    assert cost[row, piece] + slope[row, piece] * (hours - starts[piece]) == pytest.approx(2 * published, rel=1e-3)
    assert (study.settings["currency"], study.loads["cost_per_kwh"][0]) == ("NOK", 0)


def test_a_factory_is_not_priced_as_a_household():
    loads = "id,node,customers,average_kw,sector\nfactory,a,1,9,\nB,b,1,9,Industrial\nC,c,1,9,\nfarm,load,1,9,public"
    study = study_of(COMPONENTS, loads, damage="sector,hours,cost_per_kw\nIndustrial,1,1\npublic,1,1")
    priced = apply_presets(study, ["norway-costs"])
    assert priced.loads["sector"].tolist() == ["industry", "industry", "household", "public"]


def test_costs_per_customer_replace_those_per_kw():
    study = apply_presets(study_of(COMPONENTS, LOADS), ["gb-costs"])
    assert cost_of_one_more_hour(study, load_factor=3) == pytest.approx([10 * 60 * 0.45])


def test_the_health_curve():
    study = apply_presets(study_of(COMPONENTS), ["gb-health"])
    for score, factor in {1: 1, 5.5: 2.1215, 7: 3.8940, 8: 5.5124, 10: 10.0002}.items():
        scored = study.replace(components=study.tables["components"].assign(health_index=score))
        assert scored.failure_rate[2] == pytest.approx(0.5 * factor, rel=1e-4)


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_can_be_saved(name, tmp_path):
    study = apply_presets(gw.read_study("example:rbts-bus2"), name)
    gw.write_study(study, tmp_path / "study")
    pd.testing.assert_frame_equal(gw.read_study(tmp_path / "study").loads, study.loads)


@pytest.mark.parametrize(("names", "said"), [(["norway"], "no preset"), (["gb-costs", "norway-costs"], "Choose one")])
def test_wrong_names(names, said):
    with pytest.raises(gw.GridworthError, match=said):
        apply_presets(study_of(COMPONENTS), names)
