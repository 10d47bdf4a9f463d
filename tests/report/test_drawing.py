"""Where the diagram puts things."""

import numpy as np
import pandas as pd
import pytest

import gridworth as gw
from benchmarks.utility import tables


def utility(seed):
    return gw.Study(**{name: pd.DataFrame(rows) for name, rows in tables(4, 14, seed, ()).items()})


def with_coordinates(study, seed):
    """Only lines have a length, so a station's nodes share one place."""
    random, places = np.random.default_rng(seed), {}
    for kind, start, end in study.components[["kind", "from", "to"]].to_numpy():
        here = places.setdefault(start, random.uniform(0, 5000, 2))
        places.setdefault(end or start, here + (kind == "line") * random.uniform(50, 400, 2))
    return study.replace(nodes=pd.DataFrame([{"id": name, "x": x, "y": y} for name, (x, y) in places.items()]))


def assert_joined_and_apart(study, drawn):
    start, end = study.topology.from_node, study.topology.to_node
    for route, first, last in zip(drawn.routes[end >= 0], start[end >= 0], end[end >= 0], strict=True):
        assert sorted(route[[0, 3]].tolist()) == sorted(drawn.nodes[[first, last]].tolist())
    assert len(np.unique(drawn.nodes.round(), axis=0)) == len(drawn.nodes)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("on_map", [False, True])
def test_routes_join_their_nodes_and_a_change_moves_nothing(seed, on_map):
    study = with_coordinates(utility(seed), seed) if on_map else utility(seed)
    study = study.replace(types=pd.DataFrame({"type": ["switch", "wire"], "kind": ["disconnector", "line"]}))
    before = gw.diagram(study)
    assert before.on_map == on_map
    assert_joined_and_apart(study, before)

    ends = study.components.set_index("id").loc["L1.2", ["from", "to"]]
    changes = [gw.AddSwitch("L1.2", node, "switch") for node in ends] + [gw.AddTie("n0.6", "n3.5", "switch", "wire", 1)]
    changed = gw.apply_changes(study, changes)
    after = gw.diagram(changed, before)
    assert_joined_and_apart(changed, after)
    old = pd.Index(changed.topology.node_names).get_indexer(study.topology.node_names)
    assert (after.nodes[old] == before.nodes).all()


@pytest.mark.parametrize("seed", range(5))
def test_a_radial_network_has_no_crossing(seed):
    study = utility(seed)
    closed = ~study.components["normally_open"] & ~study.components["id"].str.match("LB.b|BB")
    _, corner, end, _ = (routes := gw.diagram(study).routes[closed]).transpose(1, 0, 2)
    for x, top, bottom in zip(corner[:, 0], routes[:, 0, 1], corner[:, 1], strict=True):
        passed = (corner[:, 1] > top) & (corner[:, 1] < bottom)
        assert not (passed & (corner[:, 0] < x) & (end[:, 0] >= x)).any()


def test_north_is_up_and_degrees_keep_their_shape():
    lines = pd.DataFrame({"id": ["east", "north"], "kind": "line", "from": "a", "to": ["b", "c"]})
    study = gw.Study(
        components=lines,
        loads=pd.DataFrame({"id": ["b"], "node": "b", "customers": 1, "average_kw": 1}),
        sources=pd.DataFrame({"id": ["a"], "node": "a"}),
        nodes=pd.DataFrame({"id": ["a", "b", "c"], "x": [10, 10.02, 10], "y": [60, 60, 60.01]}),
    )
    nodes = gw.diagram(study).nodes
    assert nodes[1:] - nodes[0] == pytest.approx(np.array([[100, 0], [0, -100]]), abs=0.1)
