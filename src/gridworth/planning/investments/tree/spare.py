"""Roughly how much load the ties can take over, by the ratings on their way from a source."""

import math

import numpy as np

from gridworth.planning.investments.offers import Offers
from gridworth.planning.investments.rates import number
from gridworth.study import Study
from gridworth.study.changes import Cells


def rating_kw(cells: Cells, study: Study) -> float:
    """The lowest of a component's ratings, at a power factor of 1."""
    kw, kva, amperes = (number(cells, f"capacity_{unit}", math.inf) for unit in ("kw", "kva", "amperes"))
    kv = number(cells, "voltage_kv", study.settings["voltage_kv"])
    return min(kw, kva, math.sqrt(3) * kv * amperes if kv > 0 else math.inf)


class Spare:
    """With every load at `load_factor` times its average. An infinite factor leaves room for nothing."""

    def __init__(self, offers: Offers, load_factor: float) -> None:
        study, state, editor = offers.study, offers.state, offers.editor
        self._state, self._is_full = state, load_factor == math.inf
        kw = study.column("loads", "average_kw") * (1.0 if self._is_full else load_factor)
        self._below = np.bincount(study.topology.load_node, kw, len(state.depth)).tolist()
        for node in reversed(state.order):
            if state.parent[node] >= 0:
                self._below[state.parent[node]] += self._below[node]
        self._rating = [math.inf] * len(state.depth)  # of the component that feeds the node
        for node in state.order:
            if not state.meshed[node] and state.parent[node] >= 0:
                self._rating[node] = rating_kw(editor.with_type(editor.cells(offers.ids[state.feeding[node]])), study)

    def suffices(self, top: int, ties: list[tuple[tuple[int, int], float]]) -> bool:
        """Whether these ties, as their ends and rating, can together feed all below the node."""
        if self._is_full:
            return False
        state, of_feeder = self._state, dict[int, list[float]]()
        for ends, rating in ties:
            near, far = ends if top in state.paths(ends[0], -1)[0] else ends[::-1]
            way = state.paths(far, near)[0] if state.depth[far] >= 0 else []
            room = min((self._rating[node] - self._below[node] for node in way), default=math.inf)
            of_feeder.setdefault(state.feeder[far], []).append(min(rating, max(room, 0.0)))
        # Ties to one feeder share its room.
        return bool(sum(map(max, of_feeder.values())) >= self._below[top])
