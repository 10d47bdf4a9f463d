"""`gridworth layers`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import ANALYSIS, JsonOption, OrderOption, StudyArgument, open_study, output_option
from gridworth.cli.output import print_json, warn
from gridworth.files import expanded

_PLAN = "Also draw this plan: the .csv or the JSON that optimize, schedule or invest wrote."
_MAP = "The .gpkg that the import wrote; STUDY-map.gpkg by default."
_CRS = "With no map: the coordinate system of the study's nodes, such as EPSG:4326."


def layers(
    study: StudyArgument,
    output: Annotated[Path, output_option("The GeoPackage to write (.gpkg).")],
    plan: Annotated[Path | None, typer.Option(metavar="FILE", help=_PLAN)] = None,
    map: Annotated[Path | None, typer.Option(metavar="FILE", help=_MAP)] = None,
    crs: Annotated[str | None, typer.Option("--crs", metavar="NAME", help=_CRS)] = None,
    order: OrderOption = 2,
    as_json: JsonOption = False,
) -> None:
    """Write the loads' indices, the components' importance and a plan as layers for the GIS."""
    opened = open_study(study)
    from gridworth.report.layers import layers

    result = layers(opened, output, plan and expanded(plan), map=map, crs=crs, order=order)
    warn(result.notes)
    if as_json:
        print_json(result)
    else:
        print(f"Wrote {output} ({', '.join(f'{name}: {count:,}' for name, count in result.layers.items())}).")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=ANALYSIS)(layers)
