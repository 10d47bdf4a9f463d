"""Where the diagram draws things: at the study's coordinates, or as a single-line diagram of the network's tree."""

from typing import NamedTuple

import numpy as np

from gridworth.network.records import Floats
from gridworth.network.tree import ROOT, lay_out
from gridworth.study import Study
from gridworth.study.arrays import positions_in

WIDTH, HEIGHT, MARGIN = 1000.0, 620.0, 24.0
_STEP_ASIDE = 0.2


class Drawing(NamedTuple):
    """Points are (x, y) and segments (x, y, x, y), with y downward. Wires join components and are none themselves."""

    components: Floats
    loads: Floats
    sources: Floats
    wires: Floats
    tie_wires: Floats


def draw(study: Study) -> Drawing:
    topology = study.topology
    row = positions_in(study.column("nodes", "id"), topology.node_names)
    given = np.column_stack([np.append(study.column("nodes", axis), np.nan)[row] for axis in "xy"])
    known = given[~np.isnan(given).any(axis=1)]
    if len(known) < len(given) / 4 or not np.ptp(known, axis=0).any():
        return _single_line(study)
    is_degrees = (abs(known) <= (180, 90)).all() and (np.ptp(known, axis=0) < 3).all() and abs(known[:, 1]).min() > 3
    given *= (np.cos(np.radians(known[:, 1].mean())) if is_degrees else 1.0, -1.0)
    node = fit(_spread_out(study, given), keep_shape=True)
    end = np.where(topology.to_node < 0, topology.from_node, topology.to_node)
    none = np.zeros((0, 4))
    return Drawing(
        np.hstack([node[topology.from_node], node[end]]),
        node[topology.load_node],
        node[topology.source_node],
        none,
        none,
    )


def fit(points: Floats, keep_shape: bool) -> Floats:
    low, high = points.min(axis=0), points.max(axis=0)
    scale = (np.array([WIDTH, HEIGHT]) - 2 * MARGIN) / np.maximum(high - low, 1e-12)
    scale = np.full(2, scale.min()) if keep_shape else np.minimum(scale, 110)
    return np.asarray((points - (low + high) / 2) * scale + (WIDTH / 2, HEIGHT / 2))


def _spread_out(study: Study, given: Floats) -> Floats:
    """Put nodes with no place at a neighbour's. Move a node that shares its place a little way along its line."""
    topology, node = study.topology, given.copy()
    ends = np.column_stack([topology.from_node, topology.to_node])[topology.to_node >= 0]
    near, far = np.vstack([ends, ends[:, ::-1]]).T
    node[np.isnan(node).any(axis=1)] = np.nan
    while (reached := np.isnan(node[far, 0]) & ~np.isnan(node[near, 0])).any():
        node[far[reached]] = node[near[reached]]
    node[np.isnan(node[:, 0])] = np.nanmean(node, axis=0)
    step, count = node[far] - node[near], len(node)
    passes = (np.bincount(near, minlength=count) == 2) & (np.bincount(near, step.any(axis=1), count) == 1)
    passes[topology.load_node] = passes[topology.source_node] = False
    np.add.at(node, near[passes[near]], _STEP_ASIDE * step[passes[near]])
    return node


def _single_line(study: Study) -> Drawing:
    """Sources at the top, and each leaf of the tree in a column of its own. A node is a horizontal wire."""
    layout = lay_out(study)
    tree, parent, end = layout.tree, layout.tree.vertex["parent"][:-1], layout.tree.vertex["end"][:-1]
    vertices = np.arange(len(parent))
    depth = vertices - np.cumsum(np.bincount(end, minlength=len(parent) + 1))[:-1]
    leaves = np.append(0, np.cumsum(end == vertices + 1))
    x = (leaves[vertices] + leaves[end]) / 2
    point = fit(np.column_stack([x, np.maximum(depth, 1) / 2]), keep_shape=False)
    at, is_branch = layout.component, layout.far_node >= 0
    below = np.where(is_branch, at + 1, at)
    top = np.column_stack([point[at, 0], point[np.where(is_branch, parent[at], at), 1]])
    hanging = np.flatnonzero((parent != ROOT) & (x != x[parent]))
    wires = [np.column_stack([point[parent[hanging]], point[hanging, 0], point[parent[hanging], 1]])]
    wires.append(np.hstack([point[layout.source], point[layout.source + 1]]))
    links, closed = np.hstack([point[tree.link["near"]], point[tree.link["far"]]]), tree.link["hours"] < 0
    loads = point[layout.load_vertex[np.argsort(layout.load_order)]]
    return Drawing(
        np.hstack([top, point[below]]), loads, point[layout.source], np.vstack([*wires, links[closed]]), links[~closed]
    )
