"""The layers of GIS files, of a folder and of a zip."""

import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

from gridworth.errors import GridworthError
from gridworth.importers.archives import (
    Allowance,
    cannot_import,
    files_in,
    member_path,
    members,
    open_zip,
    reading,
    require,
)
from gridworth.importers.gis import SUFFIXES
from gridworth.importers.gis.geojson import read_geojson
from gridworth.importers.gis.layer import MOST_FEATURES, MOST_LAYERS, Layer, check_size

# GDAL goes by content, and some of its formats name other files or addresses. So the content is checked first.
_STARTS = {".gpkg": (b"SQLite format 3\0", "a GeoPackage"), ".shp": (b"\0\0\x27\x0a", "a shapefile")}
OWN_MARK = {"WRITTEN_BY": "Gridworth"}
_OF_THE_PROGRAM = ("layer_styles", "qgis_projects")

Wanted = Callable[[str, str], bool]
"""Whether to read a layer, given its name and that of its file."""


def read_layers(paths: Sequence[Path], wanted: Wanted) -> tuple[list[Layer], list[str]]:
    """The wanted layers, and the names of the others."""
    allowance = Allowance(paths[0])
    layers: list[Layer] = []
    others = []
    with tempfile.TemporaryDirectory(prefix="gridworth-") as scratch:
        files = [file for at, path in enumerate(paths) for file in _files(path, Path(scratch, str(at)), allowance)]
        for file in files:
            is_json = file.suffix.lower() in (".geojson", ".json")
            for name in [file.stem] if is_json else _layer_names(file):
                if not wanted(name, file.name):
                    others.append(name)
                    continue
                layers.append(read_geojson(file) if is_json else _read(file, name))
                check_size(str(paths[0]), sum(len(layer.frame) for layer in layers), 0)
    if not files:
        raise cannot_import(paths[0], f"it holds no GIS file ({', '.join(SUFFIXES)}).")
    return layers, others


def _files(path: Path, scratch: Path, allowance: Allowance) -> list[Path]:
    require(path)
    suffix = path.suffix.lower()
    if suffix == ".zip":
        return _unpacked(path, scratch, allowance)
    if path.is_dir() and suffix != ".gdb":
        files = [file for file in files_in(path, SUFFIXES) if not is_own(file)]
    elif suffix in (*SUFFIXES, ".json"):
        files = [path]
    else:
        raise cannot_import(path, f"it is not a GIS file ({', '.join(SUFFIXES)}), nor a folder or a zip of them.")
    for file in files:
        with reading(file):
            for part in file.iterdir() if file.is_dir() else [file, *_beside(file, ".dbf")]:
                allowance.spend(part.stat().st_size)
    return files


def _unpacked(path: Path, folder: Path, allowance: Allowance) -> list[Path]:
    with reading(path), open_zip(path, path) as archive:
        for entry in members(archive, path, allowance):
            target = folder / member_path(entry)
            if target.suffix.lower() == ".zip":
                raise cannot_import(path, "it holds another zip, and the limit for GIS files is one. Unpack it first.")
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(entry) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
    return sorted(file for file in folder.rglob("*") if file.suffix.lower() in SUFFIXES)


def _beside(file: Path, suffix: str) -> list[Path]:
    is_shapefile = file.suffix.lower() == ".shp"
    return [other for other in files_in(file.parent, (suffix,)) if other.stem == file.stem] if is_shapefile else []


@contextmanager
def _through_gdal(file: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of heights and measures, which are dropped
            yield
    except UnicodeError:
        cause = "its text is not in the encoding that it states. For a shapefile, put the right one in its .cpg file."
        raise cannot_import(file, cause) from None
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, shapely.errors.ShapelyError) as error:
        raise cannot_import(file, f"it is damaged, or not what its ending says. GDAL says: {error}") from None


def _layer_names(file: Path) -> list[str]:
    if file.suffix.lower() == ".gdb":
        if not file.is_dir() or not files_in(file, (".gdbtable",)):
            raise cannot_import(file, "it is not a file geodatabase, which is a folder of .gdbtable files.")
    else:
        start, what = _STARTS[file.suffix.lower()]
        with reading(file), file.open("rb") as stream:
            if stream.read(len(start)) != start:
                raise cannot_import(file, f"it is not {what}.")
    for suffix in (".dbf", ".shx") if file.suffix.lower() == ".shp" else ():
        if not _beside(file, suffix):
            raise cannot_import(file, f"{file.stem}{suffix} is missing. A shapefile is several files: copy them all.")
    with _through_gdal(file):
        names = [str(name) for name, _ in pyogrio.list_layers(file.resolve()) if name not in _OF_THE_PROGRAM]
    if len(names) > MOST_LAYERS:
        raise cannot_import(file, f"it has more layers than the limit of {MOST_LAYERS}.")
    return names


def is_own(file: Path) -> bool:
    """Whether it is a GeoPackage all of whose layers were written here."""
    try:
        names = _layer_names(file) if file.suffix.lower() == ".gpkg" else []
        with _through_gdal(file):
            marks = [pyogrio.read_info(file.resolve(), layer=name)["layer_metadata"] or {} for name in names]
    except GridworthError:
        return False
    return bool(marks) and all(mark.items() >= OWN_MARK.items() for mark in marks)


def _read(file: Path, name: str) -> Layer:
    with _through_gdal(file):
        info = pyogrio.read_info(file.resolve(), layer=name)
    check_size(f"{file}, layer {name}", info["features"], len(info["fields"]))
    with _through_gdal(file):
        about, keys, shapes, columns = pyogrio.raw.read(
            file.resolve(),
            layer=name,
            force_2d=True,
            return_fids=True,
            max_features=MOST_FEATURES + 1 if info["features"] < 0 else None,
        )
        geometry = np.full(len(keys), None) if shapes is None else shapely.from_wkb(shapes, on_invalid="ignore")
    frame = pd.DataFrame(dict(zip(about["fields"], columns, strict=True)), index=range(len(keys)))
    if info.get("fid_column") and info["fid_column"] not in frame:  # the key, such as OBJECTID, is no field to GDAL
        frame[info["fid_column"]] = keys
    return Layer(name, file.name, frame, geometry, about["crs"])
