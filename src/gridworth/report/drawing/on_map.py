"""The network at its own coordinates, with what shares a place drawn a little apart."""

import cmath
import math
from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from gridworth.arrays import Array, Floats, Ints, positions_in
from gridworth.report.drawing.routes import STEP, Drawing, bowed, ends_of, straight
from gridworth.study import Study

_ALONG_LINE = 0.3  # the most of a line that the switches at its end may take
_IN_STATION = 0.3 * STEP
_FAN = 0.7  # radians between two branches of a station that lead to no line


def on_map(study: Study) -> Drawing | None:
    """None where the study places too few of its nodes."""
    row = positions_in(study.column("nodes", "id"), study.topology.node_names)
    given = np.column_stack([np.append(study.column("nodes", axis), np.nan)[row] for axis in "xy"])
    known = given[~np.isnan(given).any(axis=1)]
    if len(known) < len(given) / 4 or not np.ptp(known, axis=0).any():
        return None
    is_degrees = (abs(known) <= (180, 90)).all() and (np.ptp(known, axis=0) < 3).all() and abs(known[:, 1]).min() > 3
    given = (given - known.min(axis=0)) * (np.cos(np.radians(known[:, 1].mean())) if is_degrees else 1.0, -1.0)
    start, end = ends_of(study)
    near, far = np.append(start, end), np.append(end, start)
    nodes = _beside_neighbours(given, near, far)
    lengths = np.hypot(*(nodes[start] - nodes[end]).T)
    nodes *= STEP / (np.median(lengths[lengths > 0]) if lengths.any() else np.ptp(nodes, axis=0).max())
    anchors = np.bincount(near[near != far], minlength=len(nodes)) + 2 * np.isin(
        np.arange(len(nodes)), near[near == far]
    )
    anchors[study.topology.load_node] += 1
    nodes = _spread_out(nodes, near[near != far], far[near != far], anchors)

    routes = straight(nodes[start], nodes[end])
    pairs = pd.Series(np.minimum(start, end) * len(nodes) + np.maximum(start, end))
    twin = pairs.groupby(pairs).cumcount().to_numpy()
    later = np.flatnonzero((twin > 0) & (start != end))
    first, last = nodes[np.minimum(start, end)[later]], nodes[np.maximum(start, end)[later]]
    side = (twin[later] + 1) // 2 * (-1.0) ** twin[later]
    routes[later] = bowed(first, last, side * np.minimum(0.4 * np.hypot(*(last - first).T), _IN_STATION))
    return Drawing(True, nodes, routes)


def _beside_neighbours(given: Floats, near: Ints, far: Ints) -> Floats:
    """A node with no place takes that of the nearest that has one."""
    nodes = np.where(np.isnan(given).any(axis=1, keepdims=True), np.nan, given)
    while (reached := np.isnan(nodes[far, 0]) & ~np.isnan(nodes[near, 0])).any():
        nodes[far[reached]] = nodes[near[reached]]
    nodes[np.isnan(nodes[:, 0])] = np.nanmean(nodes, axis=0)
    return nodes


def _spread_out(nodes: Floats, near: Ints, far: Ints, anchors: Array) -> Floats:
    """Of joined nodes at one place, the best anchor stays. The others move out, each toward the line that it feeds."""
    points: list[complex] = (nodes[:, 0] + 1j * nodes[:, 1]).tolist()
    beside: dict[int, list[int]] = defaultdict(list)
    lines: dict[int, list[complex]] = defaultdict(list)
    for one, other in zip(near.tolist(), far.tolist(), strict=True):
        if points[one] == points[other]:
            beside[one].append(other)
        else:
            lines[one].append(points[other] - points[one])
    parent: dict[int, int] = {}
    for anchor in sorted(beside, key=lambda node: -anchors[node]):
        if anchor in parent:
            continue
        station, parent[anchor] = [anchor], -1
        children: dict[int, list[int]] = {}
        for node in station:
            children[node] = [other for other in dict.fromkeys(beside[node]) if other not in parent]
            parent |= dict.fromkeys(children[node], node)
            station += children[node]
        for node, step in _steps(station, children, lines).items():
            points[node] = points[parent[node]] + step
    return np.column_stack([np.real(points), np.imag(points)])


def _steps(station: list[int], children: dict[int, list[int]], lines: dict[int, list[complex]]) -> dict[int, complex]:
    """The step to each node of a station from the one before it, in the station's order."""
    leads: dict[int, tuple[complex, int]] = {}  # the line that a node leads to, and the steps to its start
    for node in reversed(station):
        ways = [(line, 1) for line in lines[node]] + [
            (leads[c][0], leads[c][1] + 1) for c in children[node] if c in leads
        ]
        if ways:
            leads[node] = ways[0]
    steps: dict[int, complex] = {}
    for node in station:
        taken = [*lines[node], *(leads[child][0] for child in children[node] if child in leads)]
        free = _widest_gap([*taken, *([-steps[node]] if node in steps else [])])
        blind = [child for child in children[node] if child not in leads]
        alike: Counter[float] = Counter()  # parallel circuits leave side by side
        for child in children[node]:
            if child in leads:
                line, count = leads[child]
                twin = alike[heading := round(cmath.phase(line), 1)]
                alike[heading] += 1
                turn = _FAN * ((twin + 1) // 2) * (-1) ** twin
                steps[child] = line * cmath.rect(min(_ALONG_LINE / (count + 1), _IN_STATION / abs(line)), turn)
        for number, child in enumerate(blind):
            turn = min(_FAN, math.pi / len(blind)) * (number - (len(blind) - 1) / 2)
            steps[child] = cmath.rect(_IN_STATION, free + turn)
    return steps


def _widest_gap(directions: list[complex]) -> float:
    """The angle that is furthest from all the directions."""
    angles = sorted(map(cmath.phase, directions)) or [0.0]
    gap, after = max((b - a, a) for a, b in zip(angles, [*angles[1:], angles[0] + math.tau], strict=True))
    return after + gap / 2
