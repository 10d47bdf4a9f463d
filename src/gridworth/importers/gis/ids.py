"""Node ids: which end of a drawn line each belongs to, and mending those that lead nowhere.

Ids go before geometry. Two circuits on one pole touch on the map, so nothing that ids connect is joined by its place.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from gridworth.arrays import Array, objects
from gridworth.importers.gis.columns import SOURCE
from gridworth.importers.gis.features import Feature
from gridworth.importers.gis.review import Finding, Review
from gridworth.importers.groups import Groups

_FAR_METRES = 50


def end_points(spans: Sequence[Any]) -> Array:
    """By span, end, and x or y."""
    shapes = objects([span.geometry for span in spans])
    counts = shapely.get_num_coordinates(shapes)
    last = np.cumsum(counts) - 1
    return np.asarray(shapely.get_coordinates(shapes)[np.column_stack([last - counts + 1, last]).astype(int)])


def orient(features: Sequence[Feature], review: Review) -> None:
    """Turn the shapes that run from `to` to `from`, as those of the features on the same nodes show."""
    spans = [feature for feature in features if feature.is_span and any(feature.ends)]
    if not spans:
        return
    drawn = spans + [feature for feature in features if not feature.is_span and feature.geometry is not None]
    users = defaultdict(list)
    for row, feature in enumerate(drawn):
        for node in filter(None, {*feature.ends, feature.node}):
            users[node].append(row)
    partners = np.array(
        [
            [next((other for other in users.get(node, ()) if other != row), -1) for node in span.ends]
            for row, span in enumerate(spans)
        ]
    )
    points = end_points(drawn)

    def gaps(own: Array) -> Array:
        apart = np.linalg.norm(own[:, :, None] - points[partners], axis=-1).min(axis=-1)
        return np.where(partners >= 0, apart, 0)

    forward, backward = gaps(points[: len(spans)]), gaps(points[: len(spans), ::-1])
    turned = backward.sum(axis=1) < forward.sum(axis=1)
    for row in np.flatnonzero(turned).tolist():
        spans[row].geometry = shapely.reverse(spans[row].geometry)
    widest = np.where(turned[:, None], backward, forward).max(axis=1)
    for row in np.flatnonzero(widest > _FAR_METRES).tolist():
        review.add(Finding.FAR_APART, spans[row].id, spans[row].geometry, widest[row])


def mend_loose_ends(features: Sequence[Feature], snap: float, review: Review) -> None:
    """Give an end whose id nothing else uses the id of what is drawn there, or none, so that snapping joins it."""
    if any(any(feature.ends) for feature in features) and any(feature.is_span for feature in features):
        mender = _Mender(features, snap, review)
        for feature in features:
            if feature.is_device and feature.geometry is not None and all(feature.ends):
                mender.mend_device(feature)
        mender.mend_lines()


class _Mender:
    def __init__(self, features: Sequence[Feature], snap: float, review: Review) -> None:
        self.features, self.snap, self.review = features, snap, review
        self.spans = [feature for feature in features if feature.is_span]
        self.points = shapely.points(end_points(self.spans))
        self.lines = shapely.STRtree([span.geometry for span in self.spans])
        self.tips = shapely.STRtree(self.points.ravel())
        self.uses = Counter(node for feature in features for node in (*feature.ends, feature.node) if node)
        self.on_a_line = {node for span in self.spans for node in span.ends}
        # With the sources as one, so that no mending makes a loop.
        self.islands: Groups[object] = Groups()
        for feature in features:
            for node in filter(None, () if feature.is_open else (*feature.ends, feature.node)):
                self.islands.join(node, feature)
            if feature.kind == SOURCE:
                self.islands.join(SOURCE.encode(), feature)
                if not feature.node and feature.geometry is not None:
                    self.islands.join(feature, self.spans[self.lines.nearest(feature.geometry)])

    def mend_device(self, device: Feature) -> None:
        loose = [end for end in (0, 1) if self.uses[device.ends[end]] == 1]
        if len(loose) == 2:
            device.ends = ["", ""]
            return
        if not loose or (device.kind == "transformer" and device.ends[1 - loose[0]] in self.on_a_line):
            return
        end, other = loose[0], device.ends[1 - loose[0]]
        if device.kind == "transformer" and end == 1:  # no customers are on it, which is common
            return
        near = self.tips.query(device.geometry, "dwithin", distance=self.snap)
        for tip in sorted(near, key=lambda tip: device.geometry.distance(self.points.flat[tip])):
            span = self.spans[tip // 2]
            node = span.ends[tip % 2]
            is_free = self.uses[node] <= 1 or self.islands[span] != self.islands[other]
            if node != other and other not in span.ends and is_free:
                device.ends[end] = span.ends[tip % 2] = node or device.ends[end]
                self.uses[device.ends[end]] += 1
                self.islands.join(span, span if device.is_open else device)
                self.review.add(Finding.JOINED_BY_PLACE, device.id, device.geometry)
                return
        if other not in self.on_a_line and self.uses[other] > 1 and device.kind == "transformer":
            device.ends = ["", other]

    def mend_lines(self) -> None:
        tips = np.flatnonzero([self.uses[node] == 1 for span in self.spans for node in span.ends])
        points = self.points.ravel()[tips]
        unplaced = [each.geometry for each in self.features if each.is_device and not any(each.ends) and not each.node]
        bridged = set(tips[shapely.STRtree(unplaced).query(points, "dwithin", distance=self.snap)[0]].tolist())
        ties = shapely.STRtree([each.geometry for each in self.features if each.is_open])
        bypassing = set(tips[ties.query(points, "dwithin", distance=self.snap)[0]].tolist())
        found, others = self.lines.query(points, "dwithin", distance=self.snap)
        metres = shapely.distance(points[found], self.lines.geometries[others])
        for at in np.argsort(metres, kind="stable"):
            tip, point = tips[found[at]], points[found[at]]
            span, other = self.spans[tip // 2], self.spans[others[at]]
            node = span.ends[tip % 2]
            if other is span or self.uses[node] != 1 or set(filter(None, span.ends)) & set(other.ends):
                continue
            gaps = shapely.distance(point, self.points[others[at]])
            target = other.ends[gaps.argmin()] if gaps.min() <= self.snap else None
            if target == "" or (target and tip in bridged):
                continue
            if tip in bypassing or (span.kv and other.kv and span.kv != other.kv) or not self.islands.join(other, span):
                self.review.add(Finding.NOT_JOINED, span.id, point, metres[at])
                continue
            span.ends[tip % 2] = target or ""
            self.uses.update(filter(None, [target]))
            self.review.add(Finding.JOINED_BY_PLACE, span.id, point, metres[at])
