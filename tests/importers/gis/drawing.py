"""Small networks drawn in metres, and saved as GIS files."""

import json

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj import Transformer

import gridworth as gw

GRID = "EPSG:25832"
ORIGIN = np.array([500_000.0, 6_000_000.0])


def line(id, *points, **cells):
    given = {"id": id, "kind": "line", "failure_rate_per_km": 0.1, "repair_hours": 4}
    return shapely.LineString(points), given | cells


def point(id, kind, x, y, **cells):
    return shapely.Point(x, y), {"id": id, "kind": kind} | cells


def load(id, x, y, customers=1, **cells):
    return point(id, "load", x, y, customers=customers, average_kw=10, **cells)


def station(x=0, y=0, name="S"):
    return [point(name, "source", x, y), point(f"{name} breaker", "breaker", x, y)]


def placed(features, crs):
    move = Transformer.from_crs(GRID, crs, always_xy=True).transform
    shapes = np.array([shape for shape, _ in features], object)
    return shapely.transform(shapes, lambda points: np.column_stack(move(*(points + ORIGIN).T.tolist())))


def geojson(path, features, crs=GRID):
    rows = [
        {"type": "Feature", "geometry": shape and shapely.geometry.mapping(shape), "properties": cells}
        for shape, (_, cells) in zip(placed(features, crs), features, strict=True)
    ]
    named = {} if crs == "EPSG:4326" else {"crs": {"type": "name", "properties": {"name": crs}}}
    path.write_text(json.dumps({"type": "FeatureCollection", **named, "features": rows}), encoding="utf-8")
    return path


def layer(path, name, features, crs=GRID):
    frame = pd.DataFrame([cells for _, cells in features])
    drawn = features[0][0] is not None
    columns = [
        values.to_numpy() for _, values in frame.astype(object).where(frame.notna(), None).infer_objects().items()
    ]
    shapes = shapely.to_wkb(placed(features, crs)) if drawn else None
    kind = features[0][0].geom_type if drawn else None
    driver = {"driver": "OpenFileGDB"} if path.suffix == ".gdb" else {}
    pyogrio.raw.write(
        path, shapes, columns, list(frame), layer=name, geometry_type=kind, crs=crs if drawn else None, **driver
    )
    return path


def table(path, name):
    about, _, shapes, columns = pyogrio.raw.read(path, layer=name)
    return pd.DataFrame(dict(zip(about["fields"], columns, strict=True))).assign(shape=shapely.from_wkb(shapes))


def imported(folder, features, **options):
    """The study, and the ids under each finding of its review."""
    study = gw.from_gis(geojson(folder / "network.geojson", features), map=folder / "map.gpkg", **options)
    return study, table(folder / "map.gpkg", "review").groupby("finding")["id"].agg(list).to_dict()


def dark_without(study, component=None):
    """The loads that no source reaches in the normal state once a component is gone, by a plain search."""
    parts = study.components
    links = parts[~parts["normally_open"] & (parts["id"] != component)][["from", "to"]].to_numpy()
    reached = set(study.sources["node"])
    while more := {node for pair in links if reached & {*pair} for node in pair if node} - reached:
        reached |= more
    return {id for id, node in study.loads[["id", "node"]].to_numpy() if node not in reached}


def lengths(study):
    return study.components.set_index("id")["length_km"].dropna().to_dict()
