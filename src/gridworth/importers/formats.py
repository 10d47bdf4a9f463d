"""Choosing the importer for a file."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from gridworth.importers import gis
from gridworth.importers.archives import Allowance, cannot_import, member_path, members, open_zip, reading, require
from gridworth.importers.cim import from_cim
from gridworth.importers.cim.documents import SUFFIXES as CIM_SUFFIXES
from gridworth.importers.opendss import from_opendss
from gridworth.importers.pandapower import from_pandapower_file
from gridworth.study import Study, read_study
from gridworth.study.presets import apply_presets, check_presets
from gridworth.tables.paths import TEXT_SUFFIXES, WORKBOOK_SUFFIXES

GIS, CIM, TABLES = "GIS", "CIM", "spreadsheets"
# Each format's importer, and the options that it takes.
_IMPORTERS: dict[str, tuple[Callable[..., Study], tuple[str, ...]]] = {
    "pandapower": (from_pandapower_file, ()),
    "OpenDSS": (from_opendss, ("length_unit",)),
    CIM: (from_cim, ("length_unit",)),
    GIS: (gis.from_gis, ("mapping", "snap_metres", "crs", "map", "draft")),
    TABLES: (read_study, ("mapping",)),
}
# In the order in which they decide what a folder or a zip holds: GIS files come with metadata in XML.
_SUFFIXES = {
    GIS: gis.SUFFIXES,
    CIM: (*CIM_SUFFIXES, ".zip"),
    TABLES: (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES),
    "pandapower": (".json",),
    "OpenDSS": (".dss",),
}
_SUPPORTED = (
    "Supported are pandapower networks saved with pandapower.to_json (.json), OpenDSS scripts (.dss; give the master "
    "file), CIM (.xml), GIS files (.gpkg, .geojson, .shp, .gdb), a folder or .zip of CIM or GIS files, and, with a "
    "mapping, a workbook or a folder of CSV files."
)


def import_study(
    path: str | os.PathLike[str],
    mapping: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    *,
    snap_metres: float | None = None,
    crs: str | None = None,
    map: str | os.PathLike[str] | None = None,
    draft: str | os.PathLike[str] | None = None,
    length_unit: str | None = None,
    presets: Iterable[str] = (),
) -> Study:
    """A study from pandapower, OpenDSS, CIM or GIS files, or from spreadsheets with a mapping.

    The options are those of `from_gis`, `from_cim` and `from_opendss`; `presets` name published rates and costs.
    The study's `assumptions` table holds all that was assumed or left out.
    """
    presets = [presets] if isinstance(presets, str) else list(presets)
    check_presets(presets)
    file = Path(path)
    format = format_of(file)
    importer, allowed = _IMPORTERS[format]
    options = {"mapping": mapping, "snap_metres": snap_metres, "crs": crs, "map": map, "draft": draft}
    given = {name: value for name, value in (options | {"length_unit": length_unit}).items() if value is not None}
    for name in given.keys() - allowed:
        formats = " and ".join(other for other, (_, own) in _IMPORTERS.items() if name in own)
        raise cannot_import(file, f"--{name.replace('_', '-')} is for {formats}, and this is {format}.")
    if format == TABLES and mapping is None:
        cause = (
            "a spreadsheet is not supported without --mapping, a .toml file that names its sheets and headings (see "
            "Files in the manual). If it is a study already, every command reads it as it is."
        )
        raise cannot_import(file, f"{cause} {_SUPPORTED}")
    return apply_presets(importer(file, **given), presets)


def format_of(path: Path) -> str:
    suffixes, formats = {path.suffix.lower()}, list(_SUFFIXES)
    if suffixes == {".zip"}:
        require(path)
        with open_zip(path, path) as archive:
            names = [member_path(entry) for entry in members(archive, path, Allowance(path))]
        suffixes, formats = {part.suffix.lower() for name in names for part in (name, name.parent)}, [GIS, CIM]
    elif os.path.isdir(path) and suffixes.isdisjoint((".gdb", ".json", ".dss")):
        with reading(path):
            suffixes, formats = {entry.suffix.lower() for entry in path.iterdir()}, [GIS, CIM, TABLES]
    elif suffixes == {".json"} and _is_geojson(path):
        return GIS
    elif not path.suffix:
        require(path)
    for format in formats:
        if not suffixes.isdisjoint(_SUFFIXES[format]):
            return format
    raise cannot_import(path, f"the format is not supported. {_SUPPORTED}")


def _is_geojson(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            start = stream.read(4096).replace(b"\0", b"")
    except OSError:
        return False
    return b'"_module"' not in start and (b'"FeatureCollection"' in start or b'"features"' in start)
