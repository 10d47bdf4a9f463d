"""The fast answers against the slow ones, on seeded networks."""

from functools import cache
from math import inf, nan, prod

import numpy as np
import pytest

from gridworth.errors import GridworthError
from gridworth.importance.classic import rank_load
from gridworth.importance.cuts import cut_sets
from gridworth.importance.outages import security
from tests.structure import slow
from tests.structure.meshes import grid


def check_classic(study):
    network = slow.Network(study)
    supplied = cache(network.supplied)
    fails = {row["id"]: row["failure_rate"] * row["repair_hours"] / 8760 for row in network.components}
    for load in study.loads["id"][:2]:
        whole, expected = slow.classic(fails, lambda out, load=load: load in supplied(out))
        result = rank_load(study, load)
        assert result.unavailability == pytest.approx(whole, rel=1e-12, abs=0)
        np.testing.assert_allclose(result.components.set_index("id").loc[expected.index, slow.INDICES], expected, 1e-11)


@pytest.mark.parametrize("seed", range(24))
def test_classic_indices(seed):
    check_classic(slow.random_study(seed, nodes=4 + seed % 2, extra=4 - seed % 2))


@pytest.mark.parametrize("seed", range(60))
def test_cut_sets(seed):
    study = slow.random_study(seed, nodes=5 + seed % 4, extra=2 + seed % 5, busbars=4)
    network = slow.Network(study)
    open_ties, all_components, order = seed % 5 == 0, seed % 2 == 0, min(3, 1 + seed % 7)
    supplied = cache(lambda out: network.supplied(out | network.unusable(open_ties)))
    rows = {row["id"]: row for row in network.components if all_components or row["failure_rate"]}
    result = cut_sets(study, order=order, open_ties=open_ties, all_components=all_components)
    for load, total in zip(study.loads["id"], result.loads.itertuples(), strict=True):
        expected = slow.minimal_sets(list(rows), lambda out, load=load: load not in supplied(out), order)
        own = result.cuts[result.cuts["load"] == load]
        assert set(map(frozenset, own["components"])) == expected
        assert len(own) == len(expected) == total.cuts
        assert own["outage_hours"].is_monotonic_decreasing
        assert total.outage_hours == pytest.approx(own["outage_hours"].sum(), rel=1e-12, abs=0)
        for cut in own.itertuples():
            members = [rows[name] for name in cut.components]
            hours = 8760 * prod(row["failure_rate"] * row["repair_hours"] / 8760 for row in members)
            repairs = sum(1 / row["repair_hours"] for row in members)
            figures = [cut.outage_hours, cut.failure_rate, cut.duration_hours]
            np.testing.assert_allclose(figures, [hours, hours * repairs, 1 / repairs if hours else nan], 1e-12)


@pytest.mark.parametrize("seed", range(60))
def test_loads_lost_and_at_risk(seed):
    study = slow.random_study(seed, nodes=4 + seed % 7, extra=1 + seed % 5, busbars=5)
    network, open_ties = slow.Network(study), seed % 4 == 0
    supplied = cache(lambda *out: network.supplied({*out} | network.unusable(open_ties)))
    power = {load["id"]: load["average_kw"] for load in network.loads}
    result = security(study, open_ties=open_ties)
    for row in result.components.itertuples():
        lost = set(power) - supplied(row.id)
        at_risk = set().union(*(supplied(row.id) & supplied(other) - supplied(row.id, other) for other in network.ids))
        assert (row.lost_loads, row.shortfall_kw) == (len(lost), sum(map(power.get, lost)))
        assert (row.at_risk_loads, row.at_risk_kw) == (len(at_risk), sum(map(power.get, at_risk)))
        assert row.breaks_security == bool(lost or at_risk)
    for load in result.loads.itertuples():
        assert load.single_points == sum(load.id not in supplied(name) for name in network.ids)
    assert result.secure == result.loads["redundant"].all()


@pytest.mark.parametrize("seed", range(60))
def test_capacities(seed):
    study = slow.random_study(seed, nodes=3 + seed % 3, extra=2 + seed % 7, capacities=True)
    network = slow.Network(study)
    shut = network.unusable(open_ties=False)
    power = {load["id"]: load["average_kw"] for load in network.loads}
    served = cache(lambda *out: network.most_power({*out} | shut, power))
    sinks = {load: inf for load in power if network.most_power(shut, {load: inf}) < inf}
    transfer = network.most_power(shut, sinks) if sinks else nan
    result = security(study)
    np.testing.assert_equal(result.transfer_kw, transfer)
    assert result.secure <= all(served(name) == sum(power.values()) for name in network.ids)
    for row in result.components.itertuples():
        np.testing.assert_equal(row.transfer_removed_kw, transfer - network.most_power({row.id} | shut, sinks))
        if served() == sum(power.values()):
            # Whole blocks, fed through one tie each, lose at least what a flow along any path would.
            lacking = served() - served(row.id)
            assert lacking <= row.shortfall_kw <= row.waiting_kw
            assert row.shortfall_kw in (lacking, row.waiting_kw)
            if not study.components["normally_open"].any():
                assert (row.waiting_kw > 0) == (lacking > 0)
                if row.effect in ("", "next outage overloads"):
                    assert row.breaks_security == any(served(row.id, other) < served(other) for other in network.ids)


def test_a_ladder_of_200_rungs():
    """With q = 1e-4 the cuts of two make nearly all: 199 pairs of rails, and a rail with a rung at each end."""
    result = rank_load(grid(2, 200), "far")
    assert result.unavailability == pytest.approx(201e-8, rel=1e-3)
    assert result.components["criticality"].iloc[0] == pytest.approx(2 / 201, rel=1e-2)


def test_a_wide_mesh_is_refused():
    with pytest.raises(GridworthError, match="too densely meshed"):
        rank_load(grid(30, 30), "far")
