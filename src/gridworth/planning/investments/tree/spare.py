"""How much load the ties can take over, by the ratings on their way from a source.

Power is measured along the direction of the network's whole load, active and reactive. That is never more than the
apparent power, and unlike it, it adds up.
"""

import heapq
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridworth.network.restoration.ratings import planning_kw, stated_ratings
from gridworth.planning.investments.offers import Offers
from gridworth.planning.investments.rates import number
from gridworth.study import Study
from gridworth.study.changes import Cells
from gridworth.study.imported_ratings import RATINGS, ratings_as_edited

Rating = tuple[float, float]  # in kW and in kVA
_MARGIN = 0.01  # kW; more than the full model allows for rounding


class Link(NamedTuple):
    """A tie, with the ratings that it may have."""

    ends: tuple[int, int]
    ratings: Sequence[Rating]


def rating_of(cells: Cells, study: Study) -> Rating:
    kv = number(cells, "voltage_kv", study.settings["voltage_kv"] or math.nan)
    blank = dict.fromkeys(RATINGS, math.inf) | {"voltage_kv": kv, "imported_kva": math.nan}
    edited = ratings_as_edited(lambda name: np.array([number(cells, name, blank[name])]))
    kw, kva, amperes = (float(edited[name][0]) for name in RATINGS)
    return kw, float(np.fmin(kva, math.sqrt(3) * kv * amperes))


class Spare:
    """At `load_factor`; an infinite one leaves room for nothing. With `upgraded`, each component has the best rating
    that an offer can give it. Closed loops, busbars and the voltage are taken to limit nothing.
    """

    def __init__(self, offers: Offers, links: Sequence[Link], load_factor: float, upgraded: bool) -> None:
        study, state = offers.study, offers.state
        self._state, self._links, self._is_full = state, links, load_factor == math.inf
        kw = planning_kw(study, 1.0 if self._is_full else load_factor)
        power = kw * (1 + 1j * np.tan(np.arccos(study.column("loads", "power_factor"))))
        direction = np.exp(-1j * np.angle(power.sum()))
        self.sizes = (power * direction).real  # of each load
        self._per_kw = float((self.sizes[kw > 0] / kw[kw > 0]).max(initial=1.0))
        below = np.zeros(len(state.depth), complex)
        np.add.at(below, study.topology.load_node, power)
        for node in reversed(state.order):
            if state.parent[node] >= 0:
                below[state.parent[node]] += below[node]
        self.below: list[float] = (below * direction).real.tolist()
        # Of what feeds each node: what it can carry in all, and beside its normal load.
        self._carries, self._room = [math.inf] * len(below), [math.inf] * len(below)
        today, at_sources = (np.column_stack(stated_ratings(study, table)) for table in ("components", "sources"))
        for node in (node for node in state.order if not state.meshed[node]):
            if (component := state.feeding[node]) < 0:
                ratings = [at_sources[study.topology.source_node == node].sum(axis=0).tolist()]
            else:
                others = offers.as_they_may_become(component) if upgraded else []
                ratings = [today[component].tolist(), *(rating_of(cells, study) for cells in others)]
            # What is overloaded with nothing out is taken to bear that.
            flow = complex(below[node])
            ratings = [(max(active, flow.real), max(apparent, abs(flow))) for active, apparent in ratings]
            self._carries[node] = self._most(ratings)
            self._room[node] = self._most((most - flow.real, apparent - self.below[node]) for most, apparent in ratings)

    def suffices(self, top: int, ties: Iterable[int]) -> bool:
        """Whether these ties can together feed all below the node, while the rest is as usual."""
        return not self._is_full and self.beside_normal_load(top, ties) >= self.below[top]

    def ends(self, top: int, tie: int) -> tuple[int, int]:
        """The end of a tie that lies below the node, and the other."""
        start, end = self._links[tie].ends
        return (start, end) if self._state.is_below(start, top) else (end, start)

    def beside_normal_load(self, top: int, ties: Iterable[int]) -> float:
        """What the ties can bring to the branch below the node, where their far sides keep their supply."""
        state, of_feeder = self._state, dict[int, list[tuple[float, set[int]]]]()
        for tie in sorted(ties):
            near, far = self.ends(top, tie)
            way = set(state.paths(far, near)[0] if state.depth[far] >= 0 else [])
            room = min(self._most(self._links[tie].ratings), self._least_room(way))
            of_feeder.setdefault(state.feeder[far], []).append((room, way))
        return sum(
            min(sum(room for room, _ in some), self._least_room(set.intersection(*(way for _, way in some))))
            for some in of_feeder.values()
        )

    def at_most(self, top: int, ties: Iterable[int]) -> float:
        """The same, if their far sides may shed all their load and be fed from anywhere."""
        return sum(
            min(self._most(self._links[tie].ratings), self._widest[self.ends(top, tie)[1]]) for tie in sorted(ties)
        )

    def _most(self, ratings: Iterable[Sequence[float]]) -> float:
        return max(min(kw * self._per_kw, kva) for kw, kva in ratings) + _MARGIN

    def _least_room(self, nodes: Iterable[int]) -> float:
        return min((self._room[node] for node in nodes), default=math.inf)

    @cached_property
    def _widest(self) -> list[float]:
        """For each node, the most that one path from a source can bring."""
        state = self._state
        edges = [(state.parent[node], node, self._carries[node]) for node in state.order if state.parent[node] >= 0]
        edges += [(*link.ends, self._most(link.ratings)) for link in self._links]
        touching: list[list[tuple[int, float]]] = [[] for _ in state.depth]
        for start, end, most in edges:
            touching[start].append((end, most))
            touching[end].append((start, most))
        # Nodes with no normal supply are not in the tree, so what reaches them is not known.
        waiting = [(-self._carries[node], node) for node, depth in enumerate(state.depth) if depth <= 0]
        widest = [0.0] * len(state.depth)
        heapq.heapify(waiting)
        while waiting:
            negative, node = heapq.heappop(waiting)
            if -negative > widest[node]:
                widest[node] = -negative
                for other, most in touching[node]:
                    heapq.heappush(waiting, (max(negative, -most), other))
        return widest
