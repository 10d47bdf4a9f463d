"""Cuts, against every subset of the nodes."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from gridworth.toolbox.bottlenecks import bottlenecks

PERIODS = pd.DataFrame({"id": ["winter", "summer"], "share": [0.5, 0.5], "load_factor": [1.25, 0.75]})


def network(lines, loads, sources, **tables):
    return gw.Study(
        components=pd.DataFrame(lines, columns=["id", "from", "to", "capacity_kw"]).assign(kind="line"),
        loads=pd.DataFrame(
            {"id": list(loads), "node": list(loads), "average_kw": list(loads.values()), "customers": 1}
        ),
        sources=pd.DataFrame(
            {"id": [f"G{node}" for node in sources], "node": list(sources), "capacity_kw": list(sources.values())}
        ),
        **tables,
    )


def highest_utilisation(lines, loads, sources):
    """Over all sets of nodes, their load over all that can enter. Loads with no path to a source are left out."""
    nodes, fed = sorted({node for line in lines for node in line[1:3]} | {*loads, *sources}), set(sources)
    for _ in nodes:
        fed |= {node for line in lines if fed & set(line[1:3]) for node in line[1:3]}
    return max(
        sum(loads.get(node, 0) for node in side)
        / (sum(kw for _, a, b, kw in lines if (a in side) != (b in side)) + sum(sources.get(node, 0) for node in side))
        for count in range(1, len(fed) + 1)
        for side in combinations(fed, count)
    )


@pytest.mark.parametrize("seed", range(15))
def test_the_tightest_cut_is_found_with_nothing_out_and_after_any_outage(seed):
    random = np.random.default_rng(seed)
    ends = [(random.integers(node), node) for node in range(1, 7)] + [random.choice(7, 2, False) for _ in range(5)]
    lines = [(f"L{at}", f"n{a}", f"n{b}", random.integers(50, 400)) for at, (a, b) in enumerate(ends)]
    loads = {f"n{node}": random.integers(10, 150) for node in range(2, 7)}
    sources = {"n0": random.integers(300, 2000), "n3": random.integers(10, 300)}
    cuts = bottlenecks(network(lines, loads, sources, periods=PERIODS)).cuts
    intact = highest_utilisation(lines, loads, sources)
    worst = max(highest_utilisation([line for line in lines if line is not out], loads, sources) for out in lines)
    assert cuts[cuts["outage"] == ""].groupby("period")["utilisation"].max().to_dict() == pytest.approx(
        {"winter": 1.25 * intact, "summer": 0.75 * intact}
    )
    assert cuts["utilisation"][0] == pytest.approx(1.25 * max(intact, worst))
    rating = {line[0]: line[3] for line in lines} | {f"G{node}": kw for node, kw in sources.items()}
    assert cuts["capacity_kw"].tolist() == pytest.approx([sum(map(rating.get, names)) for names in cuts["components"]])


def two_areas(members=("west", "east"), into="south"):
    lines = [("feed", "plant", "north", 1000), ("west", "north", "south", 500), ("east", "north", "south", 300)]
    cuts = pd.DataFrame({"id": "border", "component": members, "into": into})
    return network(
        lines, {"north": 200, "south": 600}, {"plant": None, "south": 100}, periods=PERIODS, transfer_cuts=cuts
    )


def test_a_named_cut_by_hand():
    """In winter the north takes 250 of the feed's 1,000 kW, which leaves less than the two lines could carry."""
    result = bottlenecks(two_areas())
    named = result.cuts.query("named and outage == ''").set_index("period")
    assert named[["capacity_kw", "load_kw", "margin_kw"]].T.to_dict("list") == {
        "winter": [750, 650, 100],
        "summer": [800, 350, 450],
    }
    removed = result.components.pivot(index="id", columns="period", values="transfer_removed_kw").to_dict()
    assert removed == {
        "winter": {"feed": 750, "west": 450, "east": 250},
        "summer": {"feed": 800, "west": 500, "east": 300},
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"members": ["west"]}, "does not part"),
        ({"into": ""}, "give 'into'"),
        ({"members": ["west", "easst"]}, "'east'"),
    ],
)
def test_a_cut_that_is_none_opens_but_is_refused_here(options, message):
    study = two_areas(**options)
    with pytest.raises(gw.GridworthError, match=message):
        bottlenecks(study)


def test_limits_hold_at_the_peak_and_an_unrated_path_has_none():
    study = network([("a", "s", "n", 500), ("b", "s", "m", None)], {"n": 100, "m": 9}, {"s": None}, periods=PERIODS)
    cuts = bottlenecks(study.replace(loads=study.tables["loads"].assign(peak_kw=[400, None]))).cuts
    assert cuts[["id", "period", "load_kw"]].to_numpy().tolist() == [["a", "winter", 400], ["a", "summer", 240]]
