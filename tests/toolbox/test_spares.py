"""Spares, against hand calculation, a Markov chain, a simulated store and the RBTS."""

import heapq

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from gridworth.toolbox.markov import Chain
from gridworth.toolbox.spares import spares
from tests.toolbox.studies import CASES, feeder


def test_one_spare_by_hand():
    """The trunk fails 0.5 times a year; a spare saves 3 h for 1,100 kW at 10 a kWh, and is away for a year."""
    result = spares(feeder(), "trunk", spare_hours=1, restock_hours=8760, cost_per_year=2000, order=1)
    most = 0.5 * 3 * 1100 * 10
    assert result.stocks["saving"][:4].tolist() == pytest.approx([0, most * 2 / 3, most * 12 / 13, most * 78 / 79])
    assert result.stocks["saidi_saved"][1] == pytest.approx(0.5 * 3 * 2 / 3)
    assert result.groups.loc[0, ["keep", "net_saving"]].tolist() == pytest.approx([2, most * 12 / 13 - 4000])


@pytest.mark.parametrize("stock", [1, 2, 4])
def test_the_chance_of_a_spare_agrees_with_a_chain_and_with_a_store_of_fixed_lead_time(stock):
    rate, lead_years = 0.7, 3
    result = spares(feeder(), ["line", "spur"], spare_hours=1, restock_hours=lead_years * 8760, order=1)
    rows = [row for n in range(stock) for row in ((n, n + 1, rate), (n + 1, n, (n + 1) / lead_years))]
    empty = Chain(pd.DataFrame(rows, columns=["from", "to", "rate"])).steady_state().states["probability"].iloc[-1]
    assert result.stocks["at_hand"][stock] == pytest.approx(1 - empty)
    back, served = [0.0] * stock, 0
    for time in np.random.default_rng(1).exponential(1 / rate, 40_000).cumsum().tolist():
        if back[0] <= time:
            heapq.heapreplace(back, time + lead_years)
            served += 1
    assert result.stocks["at_hand"][stock] == pytest.approx(served / 40_000, abs=0.01)


def test_enough_spares_give_the_rbts_case_with_spare_transformers():
    study = gw.read_study(CASES / "rbts-bus2")
    types = study.tables["types"]
    study = study.replace(types=types.assign(spare_hours=np.where(types["repair_hours"] == 200, 10, np.nan)))
    result = spares(study, order=1)
    before, after = (
        gw.assess(gw.read_study(CASES / case), 1).system.saidi for case in ("rbts-bus2", "rbts-bus2-spares")
    )
    assert result.stocks["saidi_saved"].iloc[-1] == pytest.approx(before - after, rel=2e-4)
    assert result.groups.loc[0, ["components", "restock_hours"]].tolist() == pytest.approx([20, 200])
    assert result.to_dict()["groups"][0]["keep"] is None


def test_a_spare_that_is_slower_than_the_repair_or_too_dear_is_not_kept():
    assert spares(feeder(), "trunk", spare_hours=5, cost_per_year=1).groups["keep"][0] == 0
    assert spares(feeder(), "trunk", spare_hours=1, cost_per_year=1e9).groups["keep"][0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "--group"),
        ("--group transformer", "--spare-hours"),
        ("--group transformr --spare-hours 1", "'transformer'"),
    ],
)
def test_what_is_missing_is_named(command, arguments, message):
    finished = command("spares", "example:rbts-bus2", *arguments.split())
    assert (finished.status, message in finished.err) == (2, True)
