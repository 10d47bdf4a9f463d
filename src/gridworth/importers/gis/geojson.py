"""GeoJSON, read without GDAL, which would fetch a coordinate system that the file links to."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gridworth.arrays import objects
from gridworth.importers.archives import cannot_import, reading
from gridworth.importers.gis.layer import Layer, check_size

MOST_BYTES = 500_000_000
MOST_DEPTH = 32
DEFAULT_CRS = "OGC:CRS84"
_TEXT = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NO_BRACKET = bytes(set(range(256)) - set(b"[]{}"))


def read_geojson(file: Path) -> Layer:
    document = _document(file)
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise cannot_import(file, "it is not a GeoJSON FeatureCollection.")
    rows = [_properties(feature) for feature in features]
    names = list(dict.fromkeys(name for row in rows for name in row))
    check_size(str(file), len(rows), len(names))
    frame = pd.DataFrame({name: objects([row.get(name) for row in rows]) for name in names}, index=range(len(rows)))
    texts = [json.dumps(feature["geometry"]) if feature.get("geometry") else None for feature in features]
    with np.errstate(invalid="ignore"):  # a coordinate that is no number is refused later, as in any format
        geometry = objects([_shape(file, number, text) for number, text in enumerate(texts, 1)])
    return Layer(file.stem, file.name, frame, geometry, _crs(file, document.get("crs")))


def _document(file: Path) -> Any:
    with reading(file):
        if file.stat().st_size > MOST_BYTES:
            raise cannot_import(file, f"GeoJSON has a limit of {MOST_BYTES / 1e6:,.0f} MB. Save it as a GeoPackage.")
        content = file.read_bytes()
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeError:
        raise cannot_import(file, "its text is not UTF-8, as GeoJSON must be. Save it as UTF-8.") from None
    brackets = np.frombuffer(_TEXT.sub(b"", text.encode()).translate(None, _NO_BRACKET), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    if steps.cumsum(dtype=np.int32).max(initial=0) > MOST_DEPTH:
        raise cannot_import(file, f"its brackets lie within each other deeper than the limit of {MOST_DEPTH}.")
    try:
        return json.loads(text)
    except ValueError as error:
        raise cannot_import(file, f"it is not whole, well-formed JSON ({error}).") from None


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    given = feature.get("properties")
    row = dict(given) if isinstance(given, dict) else {}
    if feature.get("id") is not None and not any(name.strip().lower() == "id" for name in row):
        row["id"] = feature["id"]
    return {name: json.dumps(value) if isinstance(value, list | dict) else value for name, value in row.items()}


def _shape(file: Path, number: int, text: str | None) -> Any:
    try:
        return shapely.from_geojson(text)
    except shapely.errors.ShapelyError:
        pass
    try:  # slower, but it takes heights and measures in every release of GEOS
        given = json.loads(text or "")
        return shapely.geometry.shape(given | {"coordinates": _flat(given["coordinates"])})
    except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError) as error:
        cause = f"the geometry of feature {number:,} is not valid ({str(error).strip()})."
        raise cannot_import(file, cause) from None


def _flat(coordinates: list[Any]) -> list[Any]:
    return [_flat(part) for part in coordinates] if isinstance(coordinates[0], list) else coordinates[:2]


def _crs(file: Path, given: Any) -> str:
    if not given:
        return DEFAULT_CRS
    details = given.get("properties") if isinstance(given, dict) else {"name": given}
    if isinstance(details, dict) and (name := details.get("name") or details.get("code")):
        return f"EPSG:{name}" if isinstance(name, int) else str(name)
    return f"a link in {file.name}"
