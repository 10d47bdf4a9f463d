"""Features that were drawn twice. A line would back itself up, and a load would count double."""

from collections.abc import Sequence

import shapely

from gridworth.arrays import objects
from gridworth.importers.gis.features import Feature
from gridworth.importers.gis.review import Finding, Review

_MOST_COMPARED = 10  # at one place, so that a heap of features takes no quadratic time


def without_copies(features: Sequence[Feature], review: Review) -> list[Feature]:
    """Only what is the same in all, its id too, is left out: two circuits may share a route, and two meters a house."""
    shapes = shapely.to_wkb(shapely.normalize(objects([feature.geometry for feature in features]))).tolist()
    earlier: dict[tuple[object, ...], list[Feature]] = {}
    kept = []
    for feature, shape in zip(features, shapes, strict=True):
        if shape is not None and (feature.given_id or feature.is_line):
            place = (shape, frozenset(feature.ends), feature.node)
            twins = earlier.setdefault((*place, feature.kv if feature.is_line else feature.given_id), [])
            if feature.given_id and any(_values(twin) == _values(feature) for twin in twins):
                review.add(Finding.COPY, feature.id, feature.geometry)
                continue
            if twins and feature.is_line:
                review.add(Finding.SAME_ROUTE, feature.id, feature.geometry)
            if len(twins) < _MOST_COMPARED:
                twins.append(feature)
        kept.append(feature)
    return kept


def _values(feature: Feature) -> tuple[object, ...]:
    return feature.given_id, feature.layer, feature.kind, feature.cells
