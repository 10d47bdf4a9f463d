"""Drawing a changed network as it was before, since a fresh layout would move everything under the user's eyes."""

import numpy as np

from gridworth.arrays import positions_in
from gridworth.report.drawing.routes import Drawing, between_rows, ends_of, straight
from gridworth.study import Study

_NEW_SWITCH = 0.35  # its share of the component that it is put in series with
_NEW_LINE = 0.7  # its share of a new tie


def keeping(study: Study, old_study: Study, old: Drawing) -> Drawing | None:
    """None where there are new nodes that no new switch or tie explains."""
    names = study.topology.node_names
    old_node = positions_in(old_study.topology.node_names, names)
    nodes = np.vstack([old.nodes, [np.nan, np.nan]])[old_node]
    was = positions_in(old_study.column("components", "id"), study.column("components", "id"))
    ends, old_ends = np.column_stack(ends_of(study)), np.column_stack(ends_of(old_study))[was]
    is_open, routes = study.column("components", "normally_open"), old.routes[was]
    same = (was >= 0) & (old_node[ends] == old_ends).all(axis=1)
    is_placed = same.copy()

    for host in np.flatnonzero((was >= 0) & (old_node[ends] < 0).any(axis=1)):
        if not ((old_node[ends[host]] == old_ends[host]) | (old_node[ends[host]] < 0)).all():
            return None
        is_forward = np.allclose(routes[host, 0], old.nodes[old_ends[host, 0]])
        inner = routes[host, 1:3].copy()
        for side in np.flatnonzero(old_node[ends[host]] < 0):
            node, own = ends[host, side], int(side != (0 if is_forward else 1))
            switch = np.flatnonzero((was < 0) & (ends == node).any(axis=1) & ~is_open)
            if len(switch) != 1 or old_ends[host, side] not in old_node[ends[switch[0]]]:
                return None
            nodes[node] = inner[own] + _NEW_SWITCH * (inner[1 - own] - inner[own])
            routes[switch[0]] = [routes[host, 3 * own], inner[own], nodes[node], nodes[node]]
            routes[host, 2 * own : 2 * own + 2] = nodes[node]
            is_placed[switch[0]] = True
        is_placed[host] = True

    for tie in np.flatnonzero((was < 0) & is_open & np.isnan(nodes[ends[:, 0], 0])):
        lines = np.flatnonzero((was < 0) & (ends[:, 1] == ends[tie, 0]))
        if len(lines) == 1:
            begin, finish = nodes[ends[lines[0], 0]], nodes[ends[tie, 1]]
            nodes[ends[tie, 0]] = begin + _NEW_LINE * (finish - begin)
    if np.isnan(nodes).any():
        return None
    rest = ~is_placed
    start, end = nodes[ends[rest, 0]], nodes[ends[rest, 1]]
    routes[rest] = straight(start, end) if old.on_map else between_rows(start, end)
    return Drawing(old.on_map, nodes, routes)
