"""Where the diagram draws things: at the study's coordinates, or as a single-line diagram of the network's tree."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints, positions_in
from gridworth.network.graph.tree import ROOT, lay_out
from gridworth.study import Study

WIDTH, HEIGHT, MARGIN = 1000.0, 620.0, 24.0
_STEP_ASIDE, _BUSBAR, _LINK_SPACING = 0.2, 8.0, 4.0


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
    """Sources come first, and each chain of the tree runs straight on. A deep network is turned to fill the width."""
    layout = lay_out(study)
    tree, parent = layout.tree, layout.tree.vertex["parent"][:-1]
    depth = np.arange(len(parent)) - np.cumsum(np.bincount(tree.vertex["end"][:-1]))[: len(parent)]
    column = _pack(tree.vertex["head"][:-1], parent, depth)
    turned = depth.max() / 2 > 1.5 * column.max()
    along, across = (0, 1) if turned else (1, 0)
    point = fit(np.column_stack([column, np.maximum(depth, 1) / 2])[:, [across, along]], keep_shape=False)

    def corner(of_column: Floats, of_depth: Floats) -> Floats:
        return np.where(np.arange(2) == across, of_column, of_depth)

    at, is_branch = layout.component, layout.far_node >= 0
    ends = np.hstack([corner(point[at], point[np.where(is_branch, parent[at], at)]), point[at + is_branch]])
    ends[~is_branch] += _BUSBAR * np.append(-1.0 * (np.arange(2) == across), np.arange(2) == across)
    hanging = np.flatnonzero((parent != ROOT) & (column != column[parent]))
    wires = [np.hstack([point[parent[hanging]], corner(point[hanging], point[parent[hanging]])])]
    wires.append(np.hstack([point[layout.source], point[layout.source + 1]]))
    # Closed links to different nodes pass at different distances, or they would look like one busbar.
    closed, ties = (tree.link[(tree.link["hours"] < 0) == side] for side in (True, False))
    near, far = point[closed["near"]], point[closed["far"]]
    aside = far + _LINK_SPACING * (np.unique(closed["far"], return_inverse=True)[1] % 3 + 1)[:, None]
    wires += [np.hstack(pair) for pair in pairwise((near, corner(near, aside), corner(far, aside), far))]
    loads = point[layout.load_vertex[np.argsort(layout.load_order)]]
    return Drawing(
        ends, loads, point[layout.source], np.vstack(wires), np.hstack([point[ties["near"]], point[ties["far"]]])
    )


def _pack(head: Ints, parent: Ints, depth: Ints) -> Ints:
    """Each chain takes the first column that is free along all its length."""
    column, free = np.zeros(len(head), np.int64), np.zeros(depth.max() + 2, np.int64)
    firsts = np.flatnonzero(head == np.arange(len(head)))[1:]
    for first, end in pairwise([*firsts, len(head)]):
        rows = slice(depth[first], depth[end - 1] + 2)
        column[first:end] = free.max() if parent[first] == ROOT else free[rows].max()
        free[rows] = column[first] + 1
    return column
