"""From layers and a mapping to features in the study's terms, with their shapes in metres."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Any

import shapely

from gridworth.importers.gis.columns import LOAD, SOURCE
from gridworth.importers.gis.review import Finding, Review
from gridworth.importers.network import WARNING, Cells, Network

TOUCH_METRES = 0.01  # closer than this is the same place, and no repair
POWER_TRANSFORMER_KVA = 2500
_PLAUSIBLE_RATIO = 2.5
_JUMPER_METRES = 20  # within a station, a line that is drawn may truly have no length
_ODD_RATIO, _ODD_METRES = 10, 200


@dataclass(eq=False)
class Feature:
    """A span has a line as its shape, and all else a point. Node ids are "" where the file gives none."""

    id: str
    kind: str
    layer: str
    geometry: Any
    cells: Cells
    ends: list[str] = field(default_factory=lambda: ["", ""])
    node: str = ""
    given_id: str = ""
    is_span: bool = False
    curve: Any = None  # see Projection.as_drawn
    reach: float | None = None  # its layer's own snapping distance
    area: Any = None  # a source that is drawn as its station's outline

    @property
    def is_line(self) -> bool:
        return self.kind in ("line", "cable")

    @property
    def is_device(self) -> bool:
        return not self.is_span and not self.is_line and self.kind not in (LOAD, SOURCE)

    @property
    def is_open(self) -> bool:
        return bool(self.cells.get("normally_open", not self.cells.get("closed", True)))

    @property
    def kv(self) -> float | None:
        return float(self.cells["voltage_kv"]) if "voltage_kv" in self.cells else None


def give_ids(features: Sequence[Feature], review: Review) -> None:
    """Layers often number their features each from 1. Those that clash get their layer's name in front."""

    def table(feature: Feature) -> str:
        return feature.kind if feature.kind in (LOAD, SOURCE) else ""

    layers_of = defaultdict(set)
    for feature in features:
        layers_of[table(feature), feature.id].add(feature.layer)
    clashing = {(kind, layer) for (kind, _), layers in layers_of.items() if len(layers) > 1 for layer in layers}
    seen: Counter[tuple[str, str]] = Counter()
    for feature in features:
        if (table(feature), feature.layer) in clashing:
            feature.id = f"{feature.layer} {feature.id}"
        key = table(feature), feature.id
        seen[key] += 1
        if seen[key] > 1:
            feature.id = f"{feature.id} ({seen[key]})"
            review.add(Finding.RENAMED, feature.id, feature.geometry)


def simple_shapes(features: Sequence[Feature], review: Review, network: Network) -> list[Feature]:
    """The features, each with one line or one point, and each line with its length."""
    shapes = [feature.geometry for feature in features]
    kinds, metres = shapely.get_type_id(shapes).tolist(), shapely.length(shapes).tolist()
    is_long = ((shapely.get_dimensions(shapes) == 1) & (shapely.length(shapes) > TOUCH_METRES)).tolist()
    simple: list[Feature] = []
    given = defaultdict(list)
    for feature, kind, length, long in zip(features, kinds, metres, is_long, strict=True):
        feature.is_span = long and feature.kind not in (LOAD, SOURCE)
        if feature.is_line and not long and not all(feature.ends):
            review.add(
                Finding.NO_PLACE if feature.geometry is None else Finding.NO_LENGTH, feature.id, feature.geometry
            )
            continue
        if not feature.is_span and kind > shapely.GeometryType.POINT:
            if feature.kind == SOURCE and shapely.get_dimensions(feature.geometry) == 2:
                feature.area = feature.geometry
            feature.geometry = shapely.point_on_surface(feature.geometry)
        if feature.is_line and feature.cells.get("length_km") == 0 and length > _JUMPER_METRES:
            feature.cells["length_km"] = length / 1000
            review.add(Finding.ZERO_LENGTH, feature.id, feature.geometry, length)
        elif feature.is_line and "length_km" not in feature.cells:
            feature.cells["length_km"] = length / 1000 if long else 0.0
            if long:
                network.tell("lines", "A length that is not given is measured on the map.", feature.id)
            else:
                network.tell(WARNING, "A line with neither a length nor a shape has 0 km, and never fails.", feature.id)
        elif feature.is_line and long:
            given[feature.layer].append((feature, 1000 * float(feature.cells["length_km"]), length))
        is_whole = not feature.is_span or kind == shapely.GeometryType.LINESTRING
        simple += [feature] if is_whole else _parts(feature, review, network)
    for layer, lines in given.items():
        _compare_lengths(layer, lines, review, network)
    return simple


def _compare_lengths(layer: str, lines: list[tuple[Feature, float, float]], review: Review, network: Network) -> None:
    """Each line comes with its metres as given and as drawn."""
    ratio = median(given / drawn for _, given, drawn in lines)
    if not 1 / _PLAUSIBLE_RATIO < ratio < _PLAUSIBLE_RATIO:
        text = (
            f"The lengths of layer {layer} are {ratio:,.4g} times those measured on the map, and failure rates "
            'follow them. If their unit is not km, name it in the mapping: units = { length_km = "m" }.'
        )
        network.tell(WARNING, text)
        return
    for feature, given, drawn in lines:
        if max(given, drawn) > _ODD_RATIO * min(given, drawn) + _ODD_METRES:
            review.add(Finding.ODD_LENGTH, feature.id, feature.geometry, drawn)


def _parts(feature: Feature, review: Review, network: Network) -> Iterator[Feature]:
    parts = shapely.get_parts(feature.geometry)
    if len(parts) > 1:
        parts = shapely.get_parts(shapely.line_merge(feature.geometry))
    if len(parts) == 1 or all(feature.ends) or not feature.is_line:
        feature.geometry = parts[0] if len(parts) == 1 else shapely.linestrings(shapely.get_coordinates(parts))
        yield feature
        return
    review.add(Finding.PARTED, feature.id, feature.geometry)
    for number, part in enumerate(parts, 1):
        cells = share_of(feature, part.length / feature.geometry.length, network)
        yield replace(feature, id=f"{feature.id} part {number}", geometry=part, cells=cells, ends=["", ""], curve=None)


_OF_THE_WHOLE_LENGTH = (
    "length_km",
    "failure_rate",
    "temporary_rate",
    "planned_rate",
    "preventive_cost",
    "resistance_ohm",
    "reactance_ohm",
)


def share_of(feature: Feature, share: float, network: Network) -> Cells:
    """The cells of a part of a line. What holds for the whole length is shared out, also where its type gives it."""
    if share == 1:
        return feature.cells
    given = network.types.get(str(feature.cells.get("type")), {}) | feature.cells
    return feature.cells | {name: share * float(given[name]) for name in _OF_THE_WHOLE_LENGTH if name in given}
