"""Writing layers to a GeoPackage, and the map of an import: the study's features and the review."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely

from gridworth.arrays import objects
from gridworth.errors import GridworthError
from gridworth.files import whole_file
from gridworth.importers.gis.features import Feature
from gridworth.importers.gis.files import OWN_MARK, is_own
from gridworth.importers.gis.projection import Projection
from gridworth.importers.gis.wiring import Wiring

GEOMETRY = "geometry"


def check_target(path: Path) -> None:
    """A GeoPackage may hold years of someone's work, so only one that was written here is replaced."""
    if path.suffix.lower() != ".gpkg":
        raise GridworthError(f"Cannot write {path}: give a name with the ending .gpkg.")
    if os.path.exists(path) and not is_own(path):
        raise GridworthError(f"Cannot write {path}: it is there already, with other layers. Choose another name.")


def write_layers(path: str | os.PathLike[str], frames: Mapping[str, pd.DataFrame], crs: str | None) -> None:
    """Each frame has a column `geometry`, of lines or of points."""
    with whole_file(path) as temporary, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a missing coordinate system
        for name, frame in frames.items():
            shapes = frame[GEOMETRY].to_numpy(object)
            fields = frame.drop(columns=GEOMETRY)
            try:
                pyogrio.raw.write(
                    temporary,
                    shapely.to_wkb(shapes),
                    [_field(values) for _, values in fields.items()],
                    list(fields),
                    layer=name,
                    driver="GPKG",
                    geometry_type="LineString" if (shapely.get_dimensions(shapes) == 1).any() else "Point",
                    crs=crs,
                    layer_metadata=OWN_MARK,
                    dataset_options={"VERSION": "1.3"},  # which older programs open without a warning
                )
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
                raise GridworthError(f"Cannot write {path}: {error}") from None


def _field(values: pd.Series) -> Any:
    values = values.infer_objects()
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiub":
        return values.to_numpy()
    return objects([None if pd.isna(value) is True else str(value) for value in values])


def write_map(path: Path, wiring: Wiring, features: list[Feature], projection: Projection) -> None:
    """The layers `lines`, `devices`, `loads` and `sources`, under the study's ids, and `review`."""
    network = wiring.network
    rows: dict[str, list[tuple[Any, ...]]] = {"lines": [], "devices": [], "loads": [], "sources": []}

    def add(layer: str, id: str, kind: str, feature: Feature | None, shape: Any, node: str) -> None:
        origin = (feature.layer, feature.given_id) if feature else ("", "")
        rows[layer].append((id, kind, *origin, shape or wiring.point_of(node)))

    for component in network.components:
        shape, feature = wiring.shapes.get(component), wiring.features.get(component)
        is_drawn_as_line = feature is not None and feature.is_span
        if component.is_line and not is_drawn_as_line:
            ends = [network.positions.get(node) for node in component.ends]
            rows["lines"].append(
                (component.id, component.kind, "", "", shapely.LineString(ends) if all(ends) else None)
            )
        else:
            add(
                "lines" if is_drawn_as_line else "devices",
                component.id,
                component.kind,
                feature,
                shape,
                component.ends[0],
            )
    by_id = {(feature.kind, feature.id): feature for feature in features}
    for kind, items in (("load", network.loads), ("source", network.sources)):
        for item in items:
            feature = by_id[kind, item.id]
            add(f"{kind}s", item.id, kind, feature, feature.geometry, item.node)
    columns = ["id", "kind", "gis_layer", "gis_id", GEOMETRY]
    frames = {name: pd.DataFrame(own, columns=columns) for name, own in rows.items()}
    entries = wiring.review.entries
    frames["review"] = pd.DataFrame(
        {
            "finding": objects([entry.finding.name.lower().replace("_", " ") for entry in entries]),
            "id": objects([entry.id for entry in entries]),
            "metres": np.array([entry.metres for entry in entries], float).round(3),
            "meaning": objects([wiring.review.texts[entry.finding] for entry in entries]),
            GEOMETRY: _middles(objects([entry.geometry for entry in entries])),
        }
    )
    for frame in frames.values():
        frame[GEOMETRY] = projection.back(frame[GEOMETRY].to_numpy(object))
    write_layers(path, frames, projection.crs.to_wkt() if projection.crs else None)


def _middles(shapes: Any) -> Any:
    is_line = shapely.get_dimensions(shapes) == 1
    shapes[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    return shapely.point_on_surface(shapes)
