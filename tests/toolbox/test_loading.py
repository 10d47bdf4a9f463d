"""Rates that rise with loading, against closed forms."""

import math

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from gridworth.toolbox.loading import loading
from tests.toolbox.studies import changed, feeder


def rated(**tables):
    """The trunk carries 1,100 of 2,200 kW, and the spur 100 of 400."""
    return changed(feeder(**tables), "components", capacity_kw=[2200, None, 400])


def by_id(result, column):
    return dict(zip(result.components["id"], result.components[column], strict=True))


def test_growth_raises_the_rates_and_the_indices():
    result = loading(rated(), growth=0.4, doubling=0.2, order=1)
    assert by_id(result, "loading") == pytest.approx({"trunk": 0.7, "spur": 0.35})
    assert by_id(result, "rate_factor") == pytest.approx({"trunk": 2, "spur": math.sqrt(2)})
    assert result.same_rates.interruption_cost == pytest.approx(1.4 * (0.5 * 46_200 + 0.2 * 10_200))
    assert result.new_rates.interruption_cost == pytest.approx(1.4 * (46_200 + 0.2 * math.sqrt(2) * 10_200))


def test_heavy_periods_weigh_most_and_a_written_study_is_not_raised_twice(tmp_path):
    periods = pd.DataFrame({"id": ["high", "low"], "share": [0.25, 0.75], "load_factor": [1.6, 0.8]})
    study = changed(rated(periods=periods), "components", doubling_loading=[0.2, None, None], reference_loading=0.4)
    result = loading(study, order=1)
    assert by_id(result, "rate_factor") == pytest.approx({"trunk": 0.25 * 4 + 0.75, "spur": 1})
    gw.write_study(result.to_study(), tmp_path / "new")
    written = gw.read_study(tmp_path / "new")
    assert written.failure_rate == pytest.approx([0.875, 0, 0.2])
    assert by_id(loading(written, order=1), "rate_factor") == pytest.approx({"trunk": 1, "spur": 1})


def test_amperes_count_reactive_power():
    study = changed(feeder(), "components", capacity_amperes=[100, None, None], voltage_kv=11)
    result = loading(changed(study, "loads", power_factor=0.8), order=1)
    assert by_id(result, "loading") == pytest.approx({"trunk": 1100 / 0.8 / (math.sqrt(3) * 11 * 100)})


@pytest.mark.parametrize(("ohms", "expected"), [(None, [0.3, 0.3, 0.45]), ([1, 1, None], [0.45, 0.225, 0.45])])
def test_parallel_paths_share_by_impedance_or_else_by_rating(ohms, expected):
    components = {
        "id": ["a", "b", "bus"],
        "kind": ["line", "line", "busbar"],
        "from": ["s", "s", "n"],
        "to": ["n", "n", ""],
    }
    study = gw.Study(
        components=pd.DataFrame(components).assign(capacity_kw=[1000, 2000, 2000], reactance_ohm=ohms),
        sources=pd.DataFrame({"id": ["s"], "node": ["s"]}),
        loads=pd.DataFrame({"id": ["n"], "node": ["n"], "customers": [1], "average_kw": [900]}),
    )
    assert by_id(loading(study), "loading") == pytest.approx(dict(zip(components["id"], expected, strict=True)))


def test_on_a_random_tree_each_line_carries_the_load_behind_it():
    random, size = np.random.default_rng(3), 60
    parent, kw = [random.integers(node) for node in range(1, size + 1)], random.uniform(0, 50, size)
    behind = np.append(0, kw)
    for node in range(size, 0, -1):
        behind[parent[node - 1]] += behind[node]
    ends = random.permuted(np.column_stack([parent, np.arange(1, size + 1)]), axis=1)
    study = gw.Study(
        components=pd.DataFrame(
            {"id": range(size), "kind": "line", "from": ends[:, 0], "to": ends[:, 1], "capacity_kw": 5000}
        ),
        sources=pd.DataFrame({"id": ["s"], "node": [0]}),
        loads=pd.DataFrame({"id": range(size), "node": range(1, size + 1), "customers": 1, "average_kw": kw}),
    )
    assert by_id(loading(study, order=1), "loading") == pytest.approx(
        {str(n): behind[n + 1] / 5000 for n in range(size)}
    )


def test_senseless_input_is_named():
    with pytest.raises(gw.GridworthError, match="No component has a rating"):
        loading(feeder(), doubling=0.2)
    with pytest.raises(gw.GridworthError, match="'trunk', 'spur' would change more than a thousandfold"):
        loading(rated(), growth=20, doubling=0.2)
