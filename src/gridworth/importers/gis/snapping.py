"""Finding the places at which lines meet and points stand, and cutting the lines there.

A place is a number, shared by all that is drawn there. Which of those are one node is for `wiring` to say.
"""

import bisect
import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from gridworth.arrays import Array, objects
from gridworth.errors import GridworthError
from gridworth.importers.gis.columns import SOURCE
from gridworth.importers.gis.features import TOUCH_METRES, Feature
from gridworth.importers.gis.ids import end_points
from gridworth.importers.gis.review import Finding, Review
from gridworth.importers.groups import Groups

_SHORT_WAY = 4  # in snapping distances: ends with so short a way between them are not joined a second time
_MOST_NEIGHBOURS = 50


@dataclass(eq=False)
class Piece:
    """A span, or its part between two cuts."""

    feature: Feature
    id: str
    geometry: Any
    share: float
    places: tuple[int, int]
    ends: list[str]


class Snapper:
    def __init__(self, features: Sequence[Feature], snap: float, review: Review) -> None:
        self.snap, self.review = max(snap, TOUCH_METRES), review
        self.spans = spans = [feature for feature in features if feature.is_span]
        self.shapes = objects([span.geometry for span in spans])
        self.metres: list[float] = shapely.length(self.shapes).tolist()
        self.tree = shapely.STRtree([_with_curve(span) for span in spans])
        tips = end_points(spans).reshape(-1, 2)
        _, first, place_of = np.unique((tips[:, 0] + 1j * tips[:, 1]).round(3), return_index=True, return_inverse=True)
        self.points: Array = tips[first]
        self.ends: list[list[int]] = place_of.reshape(-1, 2).tolist()
        self.span_at: list[int] = (first // 2).tolist()
        self.lines_at: list[int] = np.bincount(place_of, minlength=len(first)).tolist()
        is_unnamed = np.array([not node for span in spans for node in span.ends], bool)
        self.is_free = np.bincount(place_of[is_unnamed], minlength=len(first)) > 0
        self.places: Groups[int] = Groups()
        self.cuts: dict[int, list[tuple[float, int]]] = defaultdict(list)
        self._transformers = shapely.STRtree([each.geometry for each in features if each.kind == "transformer"])
        self._islands: Groups[int] = Groups()  # in the normal state, with the sources as one
        self._short: dict[int, list[tuple[int, float]]] = defaultdict(list)
        ties = objects([each.geometry for each in features if each.is_open and not each.is_span])
        found, rows = self.tree.query_nearest(ties, self.snap, all_matches=False)
        alongs = shapely.line_locate_point(self.shapes[rows], ties[found])
        self._open_at: dict[int, float] = dict(zip(rows.tolist(), alongs.tolist(), strict=True))
        for row, ((start, end), length) in enumerate(zip(self.ends, self.metres, strict=True)):
            if row not in self._open_at and not spans[row].is_open:
                self._islands.join(start, end)
            if length <= _SHORT_WAY * self.snap:
                self._short[start].append((end, length))
                self._short[end].append((start, length))
        sources = objects([each.geometry for each in features if each.kind == SOURCE])
        found, rows = self.tree.query_nearest(sources)
        for row, along in zip(rows, shapely.line_locate_point(self.shapes[rows], sources[found]).tolist(), strict=True):
            self._islands.join(-1, self._fed_end(row, along))

    def join_ends(self) -> None:
        """Join ends to ends, the nearest first, and then to the lines that they lie on."""
        tree = KDTree(self.points)
        if tree.count_neighbors(tree, self.snap) > _MOST_NEIGHBOURS * len(self.points) + 10_000:
            raise GridworthError(
                f"Each end has more than the limit of {_MOST_NEIGHBOURS} others within {self.snap:g} m. "
                "Give a smaller --snap-metres, or check the coordinate system."
            )
        pairs = tree.query_pairs(self.snap, output_type="ndarray")
        gaps = np.linalg.norm(self.points[pairs[:, 0]] - self.points[pairs[:, 1]], axis=1)
        for gap, (one, other) in sorted(zip(gaps.tolist(), pairs.tolist(), strict=True)):
            if self._way(one, other) == math.inf and self._accepts(one, other, gap, self._is_tip(other)):
                self._merge(one, other)
        self._join_to_lines()

    def _join_to_lines(self) -> None:
        free = np.flatnonzero(self.is_free)
        points = shapely.points(self.points[free])
        found, rows = self.tree.query(points, "dwithin", distance=self.snap)
        foreign = (np.reshape(self.ends, (-1, 2))[rows] != free[found, None]).all(axis=1)
        found, rows = found[foreign], rows[foreign]
        gaps = shapely.distance(points[found], self.tree.geometries[rows])
        alongs = shapely.line_locate_point(self.shapes[rows], points[found])
        hits = zip(gaps.tolist(), free[found].tolist(), rows.tolist(), alongs.tolist(), strict=True)
        for gap, place, row, along in sorted(hits):
            span, own = self.spans[row], self.spans[self.span_at[place]]
            if not TOUCH_METRES < along < self.metres[row] - TOUCH_METRES or not _can_be_cut(span):
                continue
            at, other = self._nearest_station(row, along)
            ways = [self._way(place, end) + abs(at - along) for at, end in (*self._tips(row), (at, other))]
            if min(ways) <= _SHORT_WAY * self.snap:
                continue
            point = shapely.Point(self.points[place])
            differ = span.kv and own.kv and span.kv != own.kv
            if differ and not len(self._transformers.query(point, "dwithin", distance=self.snap)):
                self.review.add(Finding.NOT_JOINED, own.id, point, gap)
            elif self._accepts(place, self._fed_end(row, along), gap, False):
                if abs(at - along) > TOUCH_METRES:
                    other = self._cut(row, along)
                self._merge(place, other)

    def _accepts(self, place: int, other: int, gap: float, other_is_tip: bool) -> bool:
        """Whether to join across a gap. Circuits that run side by side have many ends close to the other one."""
        if gap <= TOUCH_METRES or not (self.is_free[place] or self.is_free[other]):
            return True
        accepted = self._is_tip(place) or other_is_tip or self._islands[place] != self._islands[other]
        name, point = self.spans[self.span_at[place]].id, shapely.Point(self.points[place])
        self.review.add(Finding.SNAPPED if accepted else Finding.NEAR_MISS, name, point, gap)
        return accepted

    def _fed_end(self, row: int, along: float) -> int:
        """An end of a span that no tie parts from a distance along it."""
        return self.ends[row][int(along > self._open_at.get(row, math.inf))]

    def _is_tip(self, place: int) -> bool:
        return self.lines_at[self.places[place]] == 1

    def _merge(self, one: int, other: int) -> None:
        self._islands.join(one, other)
        one, other = self.places[one], self.places[other]
        if self.places.join(one, other):
            self.lines_at[one] += self.lines_at[other]
            if other in self._short:
                self._short[one] += self._short.pop(other)

    def _way(self, start: int, end: int) -> float:
        """The metres from one place to another along short lines, or infinity if that is not a short way."""
        end, waiting, seen = self.places[end], [(0.0, self.places[start])], set()
        while waiting:
            metres, place = heapq.heappop(waiting)
            if place == end:
                return metres
            if place not in seen:
                seen.add(place)
                for beyond, length in self._short.get(place, ()):
                    if metres + length <= _SHORT_WAY * self.snap:
                        heapq.heappush(waiting, (metres + length, self.places[beyond]))
        return math.inf

    def _tips(self, row: int) -> list[tuple[float, int]]:
        return [(0.0, self.ends[row][0]), (self.metres[row], self.ends[row][1])]

    def _nearest_station(self, row: int, along: float) -> tuple[float, int]:
        """The end or cut of a span that is nearest to a distance along it: its own distance, and its place."""
        cuts = self.cuts.get(row, [])
        after = bisect.bisect(cuts, (along, 0))
        return min((*self._tips(row), *cuts[max(after - 1, 0) : after + 1]), key=lambda at: abs(at[0] - along))

    def _cut(self, row: int, along: float) -> int:
        place = len(self.lines_at)
        self.lines_at.append(2)
        self._islands.join(self._fed_end(row, along), place)
        bisect.insort(self.cuts[row], (along, place))
        return place

    def locate(self, points: Sequence[Feature]) -> dict[Feature, int]:
        """The place of each point that is near enough to a line. Earlier ones cut it, and later ones join them."""
        shapes = objects([point.geometry for point in points])
        rows = np.full(len(points), -1)
        found, nearest = self.tree.query_nearest(shapes, all_matches=False)
        rows[found] = nearest
        named = {span.given_id: row for row, span in enumerate(self.spans)}
        told = np.array([named.get(str(point.cells.get("line")), -1) for point in points], int)
        rows = np.where(told >= 0, told, rows)[found]
        gaps = shapely.distance(shapes[found], self.tree.geometries[rows]).tolist()
        alongs = shapely.line_locate_point(self.shapes[rows], shapes[found]).tolist()
        places = {}
        for index, row, gap, along in zip(found.tolist(), rows.tolist(), gaps, alongs, strict=True):
            point = points[index]
            if point.kind == SOURCE and gap > self.snap and (outlet := self._join_outlets(point)) is not None:
                places[point] = outlet
                continue
            is_within = point.area is not None and shapely.dwithin(point.area, self.shapes[row], self.snap)
            if gap > max(point.reach or self.snap, TOUCH_METRES) and told[index] < 0 and not is_within:
                continue
            at, place = self._nearest_station(row, along)
            if abs(at - along) > self.snap and _can_be_cut(self.spans[row]):
                at, place = along, self._cut(row, along)
            if (moved := math.hypot(gap, at - along)) > TOUCH_METRES:
                self.review.add(Finding.SNAPPED, point.id, point.geometry, moved)
            if point.is_device and self._is_tip(place):
                self._close_gap(point, place)
            places[point] = place
        return {point: self.places[place] for point, place in places.items()}

    def _join_outlets(self, source: Feature) -> int | None:
        """Feeders are often drawn from a station's fence. Where its inside is drawn too, that says what it feeds."""
        station, reach = source.area or source.geometry, source.reach or self.snap
        rows = self.tree.query(station, "dwithin", distance=reach).tolist()
        outlets: list[tuple[int, int]] = [
            (row, end)
            for row in sorted(rows)
            for end in self.ends[row]
            if shapely.dwithin(station, shapely.Point(self.points[end]), reach)
        ]
        is_plain = all(self.spans[row].is_line and self.is_free[end] and self._is_tip(end) for row, end in outlets)
        if not outlets or not is_plain or len({row for row, _ in outlets}) < len(outlets):
            return None
        for row, end in outlets:
            self._merge(outlets[0][1], end)
            point = shapely.Point(self.points[end])
            self.review.add(Finding.AT_STATION, self.spans[row].id, point, station.distance(point))
        return outlets[0][1]

    def _close_gap(self, device: Feature, place: int) -> None:
        """Lines are often drawn to stop short of a device's symbol, on both sides."""
        for row in self.tree.query(device.geometry, "dwithin", distance=device.reach or self.snap).tolist():
            for end in self.ends[row]:
                gap = math.dist(self.points[end], device.geometry.coords[0])
                if gap <= self.snap and self._is_tip(end) and self._way(place, end) == math.inf:
                    self._merge(place, end)
                    self.review.add(Finding.SNAPPED, self.spans[row].id, device.geometry, gap)

    def pieces(self) -> list[Piece]:
        pieces = []
        for row, span in enumerate(self.spans):
            start, end = (self.places[place] for place in self.ends[row])
            if start == end and row not in self.cuts and not all(span.ends) and _can_be_cut(span):
                self._cut(row, self.metres[row] / 2)  # a ring needs a second node
            if row not in self.cuts:
                pieces.append(Piece(span, span.id, span.geometry, 1.0, (start, end), list(span.ends)))
                continue
            stations = sorted([*self._tips(row), *self.cuts[row]])
            names = [span.ends[0], *[""] * len(self.cuts[row]), span.ends[1]]
            for number, shape in enumerate(_cut_up(span.geometry, [at for at, _ in stations])):
                (begins, one), (stops, other) = stations[number : number + 2]
                share, places = (stops - begins) / self.metres[row], (self.places[one], self.places[other])
                name = f"{span.id} part {number + 1}"
                pieces.append(Piece(span, name, shape, share, places, names[number : number + 2]))
                if number:
                    self.review.add(Finding.SPLIT, span.id, shapely.get_point(shape, 0))
        return pieces


def _can_be_cut(span: Feature) -> bool:
    return span.is_line or span.kind == "busbar"


def _with_curve(span: Feature) -> Any:
    if span.curve is None:
        return span.geometry
    return shapely.multilinestrings([span.geometry, *shapely.get_parts(span.curve)])


def _cut_up(line: Any, stations: list[float]) -> list[Any]:
    """In one pass, as Shapely's substring would walk the whole line for each piece."""
    points = shapely.get_coordinates(line)
    along = np.concatenate([[0], np.hypot(*(points[1:] - points[:-1]).T).cumsum()])
    cuts = np.column_stack([np.interp(stations, along, points[:, axis]) for axis in (0, 1)])
    return [
        shapely.linestrings(np.concatenate([cuts[at : at + 1], points[first:last], cuts[at + 1 : at + 2]]))
        for at, (first, last) in enumerate(pairwise(np.searchsorted(along, stations)))
    ]
