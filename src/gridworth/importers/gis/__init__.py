"""GIS layers: GeoPackage, GeoJSON, shapefile and file geodatabase.

Read `importing` first, which goes through the stages in order:

    files ─▶ features ─▶ ids ─▶ snapping ─▶ wiring, devices ─▶ Network

Each stage enters its repairs in the `review`. Only this file may be imported without the `gis` extra.
"""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from gridworth.importers.prerequisites import library
from gridworth.study import Study

SUFFIXES = (".gpkg", ".geojson", ".shp", ".gdb")

Location = str | os.PathLike[str]


def require_libraries() -> None:
    for module in ("shapely", "pyproj", "pyogrio"):
        library(module, extra="gis")


def beside(study: Path, ending: str) -> Path:
    """Where the files go that belong to a study, such as `town-map.gpkg` for `town.xlsx`."""
    study = study.resolve() if study.name in ("", "..") else study
    return study.with_name(f"{study.stem if study.suffix.lower() == '.xlsx' else study.name}-{ending}")


def from_gis(
    path: Location | Iterable[Location],
    mapping: Location | Mapping[str, Any] | None = None,
    *,
    snap_metres: float | None = None,
    crs: str | None = None,
    map: Location | None = None,
    draft: Location | None = None,
) -> Study:
    """A study from a `.gpkg`, `.geojson`, `.shp` or `.gdb`, a folder or `.zip` of these, or a list of them.

    `mapping` is a TOML file, or a dict like one, that names layers, columns, codes and units. Ends within
    `snap_metres` (0.5) of each other, or of a line, are joined. `crs` replaces the files' coordinate system.
    `map` is a GeoPackage to write, with the study's features and a layer of all repairs and loose ends. Where a
    mapping is needed and none is given, a draft of one is written to `draft`, or else is part of the error.
    """
    require_libraries()
    from gridworth.importers.gis.importing import import_layers

    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    return import_layers(paths, mapping, snap_metres, crs, Path(map) if map else None, Path(draft) if draft else None)
