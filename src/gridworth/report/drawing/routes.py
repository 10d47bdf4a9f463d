"""The way that each component takes between its nodes.

A route has four points: one end, two more between which the symbol stands, and the other end. y runs downward.
"""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.study import Study

STEP = 100.0  # between two rows of a single-line diagram; and on a map, the length of a typical line


class Drawing(NamedTuple):
    on_map: bool
    nodes: Floats  # node, axis
    routes: Floats  # component, point, axis


def ends_of(study: Study) -> tuple[Ints, Ints]:
    """A busbar has its node at both ends."""
    start, end = study.topology.from_node, study.topology.to_node
    return start.astype(np.int64), np.where(end < 0, start, end).astype(np.int64)


def straight(start: Floats, end: Floats) -> Floats:
    return np.stack([start, start, end, end], axis=1)


def elbow(start: Floats, end: Floats) -> Floats:
    """Up or down at the start, and then along the row of the end."""
    return np.stack([start, np.column_stack([start[:, 0], end[:, 1]]), end, end], axis=1)


def bowed(start: Floats, end: Floats, aside: Floats) -> Floats:
    """The middle half lies to one side of the straight line."""
    along = end - start
    across = along[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*along.T), 1e-9)[:, None] * aside[:, None]
    return np.stack([start, start + 0.25 * along + across, start + 0.75 * along + across, end], axis=1)


def between_rows(start: Floats, end: Floats) -> Floats:
    """Straight across a single-line diagram, with the symbol between two rows, where it hides no other."""
    rows = np.rint(abs(end[:, 1] - start[:, 1]) / STEP)
    middle, half = (rows // 2 + 0.5) / np.maximum(rows, 1), 0.4 / np.maximum(rows, 1)
    shares = np.column_stack([np.zeros(len(rows)), middle - half, middle + half, np.ones(len(rows))])
    routes = start[:, None] + shares[..., None] * (end - start)[:, None]
    routes[(start[:, 0] == end[:, 0]) & (rows > 0), 1:3, 0] += STEP / 2  # clear of the uprights
    level = rows == 0
    routes[level] = bowed(start[level], end[level], np.full(level.sum(), STEP / 2))
    return np.asarray(routes)
