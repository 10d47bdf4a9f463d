"""`gridworth import`."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import STUDIES, JsonOption, OverwriteOption
from gridworth.cli.output import print_json, warn
from gridworth.cli.paths import check_outputs
from gridworth.errors import Problem
from gridworth.files import expanded

_WIDTH = 110
_FILE = (
    "pandapower .json, OpenDSS .dss, CIM .xml, or GIS .gpkg, .geojson, .shp, .gdb; a folder or .zip of CIM or GIS; "
    "or, with --mapping, a workbook or a folder of CSV files."
)
_MAPPING = "A .toml file that names the layers or sheets, columns, codes and units of GIS files or spreadsheets."
_SNAP = "GIS: join ends this close to each other, or to a line; 0.5 unless the mapping says."
_CRS = "GIS: the coordinate system, such as EPSG:25832, in place of the file's."
_MAP = "GIS: the .gpkg to write with the study's features and the repairs; STUDY-map.gpkg by default."
_LENGTH_UNIT = "The unit of OpenDSS or CIM lengths that have none: m, km, ft, kft or mi."
_PRESET = "Published rates or costs: norway-rates, norway-costs, gb-costs, gb-lost-load, gb-health. Repeatable."


def import_network(
    file: Annotated[str, typer.Argument(metavar="FILE", help=_FILE)],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="STUDY", help="The folder or .xlsx workbook to write.")
    ],
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    mapping: Annotated[Path | None, typer.Option(metavar="FILE", help=_MAPPING)] = None,
    snap_metres: Annotated[float | None, typer.Option(min=0, metavar="M", help=_SNAP)] = None,
    crs: Annotated[str | None, typer.Option("--crs", metavar="NAME", help=_CRS)] = None,
    map: Annotated[Path | None, typer.Option(metavar="FILE", help=_MAP)] = None,
    length_unit: Annotated[str | None, typer.Option(metavar="UNIT", help=_LENGTH_UNIT)] = None,
    preset: Annotated[list[str] | None, typer.Option(metavar="NAME", help=_PRESET)] = None,
) -> None:
    """Make a study from a network model, GIS layers or your own spreadsheets, and say what was assumed."""
    from gridworth.importers import import_study
    from gridworth.importers.formats import GIS, format_of
    from gridworth.importers.gis import beside
    from gridworth.importers.network import WARNING
    from gridworth.study import write_study

    source, target, draft = expanded(file), expanded(output), None
    is_gis = format_of(source) == GIS
    check_outputs(inputs=[source, mapping], write_study=target, overwrite=overwrite)
    if is_gis:
        map, draft = expanded(map) if map else beside(target, "map.gpkg"), beside(target, "mapping.toml")
    study = import_study(
        source,
        mapping,
        snap_metres=snap_metres,
        crs=crs,
        map=map,
        draft=draft,
        length_unit=length_unit,
        presets=preset or (),
    )
    write_study(study, output, overwrite=overwrite)
    told = list(zip(study.column("assumptions", "subject"), study.column("assumptions", "text"), strict=True))
    warn([*study.warnings, *(Problem(None, None, None, text, "warning") for about, text in told if about == WARNING)])
    counts = {table: len(study.column(table, "id")) for table in ("components", "loads", "sources")}
    if as_json:
        written = {"map": str(map)} if map else {}
        print_json({"path": output, "counts": counts, "assumptions": study.assumptions} | written)
        return
    print(f"Wrote {output} ({', '.join(f'{table}: {count:,}' for table, count in counts.items())}).")
    if map:
        print(f"Wrote {map}. Open its layer review in the GIS, to see each repair and all that is left unconnected.")
    if told:
        print("The import assumed what follows, the weightiest first. The study keeps it in its assumptions table.")
    for subject, text in told:
        line = f"{subject}: {text}"
        print(textwrap.fill(line, _WIDTH, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False))


def register(app: typer.Typer) -> None:
    app.command("import", rich_help_panel=STUDIES)(import_network)
