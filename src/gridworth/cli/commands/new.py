"""`gridworth new`."""

from typing import Annotated

import typer

from gridworth.cli.options import STUDIES, JsonOption, OverwriteOption, TargetArgument
from gridworth.cli.output import print_json

PresetOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME",
        help="Start from published values: norway-rates, norway-costs, gb-costs, gb-lost-load or gb-health. "
        "May be repeated.",
    ),
]


def new(
    path: TargetArgument, preset: PresetOption = None, overwrite: OverwriteOption = False, as_json: JsonOption = False
) -> None:
    """Write a small, commented study to start from."""
    from gridworth import study

    study.new(path, overwrite=overwrite, presets=preset or ())
    if as_json:
        print_json({"path": path})
    else:
        print(f"Wrote a starter study to {path}. Put in your own network, then test it with gridworth check.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=STUDIES)(new)
