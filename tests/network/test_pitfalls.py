"""Faults that other tools have, each with its right result by hand."""

import re

import pandas as pd
import pytest

import gridworth as gw
from gridworth.network.outages import effort, following
from tests.networks import study_of
from tests.structure.meshes import grid

HEAD = "id,kind,from,to,failure_rate,repair_hours,active_share,switching_hours\n"
PARALLEL = HEAD + "A,line,grid,load,2,10,0\nB,line,grid,load,3,15,0"


def test_two_minutes_are_momentary_and_six_are_not():
    system = gw.assess(study_of(HEAD + f"A,line,grid,n,1,{2 / 60}\nB,line,n,load,4,0.1")).system
    assert (system.maifi, system.saifi, system.saidi) == pytest.approx((1, 4, 0.4))


def test_exactly_the_limit_is_momentary_and_still_costs():
    loads = "id,node,customers,average_kw,cost_per_kw,cost_per_kwh\nL,load,1,10,2,40"
    system = gw.assess(study_of(HEAD + "A,line,grid,load,1,0.05", loads)).system
    assert (system.maifi, system.saifi, system.eens_kwh, system.interruption_cost) == pytest.approx((1, 0, 0, 40))


def test_half_an_hour_of_a_megawatt():
    study = study_of(HEAD + "A,line,grid,load,1,0.5", "id,node,customers,average_kw\nL,load,1,1000")
    assert gw.assess(study).system.eens_kwh == 500


def test_a_pole_reaches_saidi():
    assert gw.assess(study_of(HEAD + "pole,other,grid,load,0.1,8")).system.saidi == pytest.approx(0.8)


def test_two_switches_in_series():
    rows = "CB,breaker,grid,load\nD1,disconnector,load,a,,,,2\nD2,disconnector,a,b,,,,0.5\nX,line,b,c,1,9"
    assert gw.assess(study_of(HEAD + rows)).system.saidi == 0.5


def test_parallel_branches_are_redundant():
    system = gw.assess(study_of(PARALLEL)).system
    assert (system.saifi, system.saidi) == pytest.approx((2 * 3 * 25 / 8760, 20 * 45 / 8760))


def test_order_1_warns_of_its_zeros(command):
    result = gw.assess(study_of(PARALLEL), order=1)
    assert result.system.saifi == 0
    assert "overlapping" in result.notes[0]
    assert "overlapping" in command("assess", "example:two-transformers", "--order", 1).err


def test_nothing_fails(command, tmp_path):
    gw.write_study(study_of(HEAD + "CB,breaker,grid,n\nA,line,n,load"), tmp_path / "calm")
    system = command("assess", tmp_path / "calm", "--json").json["system"]
    assert (system["saifi"], system["saidi"], system["asai"], system["caidi"]) == (0, 0, 1, None)
    assert command("rank", tmp_path / "calm", "--json").json["components"] == []


def test_no_customers_leave_energy_and_cost():
    system = gw.assess(study_of(HEAD + "A,line,grid,load,1,2", "id,node,customers,average_kw\nL,load,0,5")).to_dict()
    assert (system["system"]["saifi"], system["system"]["eens_kwh"]) == (None, 10)


def test_a_fault_before_the_first_breaker_counts():
    assert gw.assess(study_of(HEAD + "A,line,grid,n,0.2,3\nCB,breaker,n,load")).system.saidi == pytest.approx(0.6)


def test_trunk_and_fused_lateral():
    study = study_of(HEAD + "CB,breaker,grid,a\nT,line,a,b,1,4\nF,fuse,b,c\nL,line,c,load,1,10")
    assert gw.assess(study).loads["mean_duration_hours"].tolist() == [7]


def test_a_ladder_of_200_rungs():
    # Cuts of two: the 199 pairs of rails, and at each end the first rail with its rung.
    system = gw.assess(grid(2, 200, active_share=0)).system
    assert system.saidi == pytest.approx(201 * 8760 * 1e-8)


def test_a_deep_chain():
    count = 20_000
    nodes = ["grid", *map(str, range(count - 1)), "load"]
    parts = pd.DataFrame({"id": nodes[1:], "from": nodes[:-1], "to": nodes[1:]})
    study = study_of(parts.assign(kind="line", failure_rate=1e-4, repair_hours=3))
    assert gw.assess(study, order=1).system.saidi == pytest.approx(6)


def test_a_dense_mesh_gets_an_answer_and_an_estimate_of_the_rest(monkeypatch):
    study, whole = grid(2, 200, active_share=0), 201 * 8760 * 1e-8
    monkeypatch.setattr(following, "allowed_effort", lambda *arguments: 10**6)
    monkeypatch.setattr(following, "at_once", lambda *arguments: None)
    result = gw.assess(study)
    added, error = map(float, re.search(r"would add about (\S+) h.*error is (\S+) h", str(result.notes)).groups())
    assert result.system.saidi < 0.9 * whole
    assert abs(result.system.saidi + added - whole) < 3 * error < whole


def test_too_many_cut_sets_of_three_leave_order_2(monkeypatch):
    monkeypatch.setattr(effort, "allowed_effort", lambda *arguments: 10**4)
    study = grid(12, 12, active_share=0)
    result = gw.assess(study, order=3)
    assert (result.order, result.system.saidi) == (2, gw.assess(study).system.saidi)
    assert "too many to count" in str(result.notes)


@pytest.mark.parametrize("order", [0, 4, 1.5, "2"])
def test_a_wrong_order(order):
    with pytest.raises(gw.GridworthError, match="1, 2 or 3"):
        gw.assess(study_of(PARALLEL), order)


def test_feeders_add_up_to_the_system():
    result = gw.assess(gw.read_study("example:rbts-bus2"))
    feeders = result.feeders
    assert feeders["customers"].tolist() == [652, 2, 632, 622]
    assert feeders["saidi"] @ feeders["customers"] / 1908 == pytest.approx(result.system.saidi)
    assert "assumed to carry any load" in result.notes[0]
