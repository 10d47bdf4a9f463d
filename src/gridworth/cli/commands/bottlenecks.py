"""`gridworth bottlenecks`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import (
    ANALYSIS,
    JsonOption,
    StudyArgument,
    TopOption,
    open_study,
    output_option,
)
from gridworth.cli.output import print_json, print_table, progress_bar, save_table, warn
from gridworth.cli.paths import check_outputs


def bottlenecks(
    study: StudyArgument,
    open_ties: Annotated[bool, typer.Option("--open-ties", help="Leave the ties open.")] = False,
    output: Annotated[Path | None, output_option("Also write the cuts to this CSV file.")] = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Name the cuts that limit transfer in a meshed network, with their margin in each period."""
    opened = open_study(study)
    check_outputs(output, study=opened)
    from gridworth.toolbox.bottlenecks import bottlenecks

    with progress_bar("Trying outages") as progress:
        result = bottlenecks(opened, open_ties=open_ties, progress=progress)
    warn(result.notes)
    save_table(result.cuts, output)
    if as_json:
        print_json(result)
        return
    shown, intact = result.cuts.drop(columns=["named", "components"]), result.cuts["outage"] == ""
    for title, table in (
        ("With nothing out", shown[intact].drop(columns="outage")),
        ("After one outage", shown[~intact]),
        ("What each outage removes from a named cut", result.components),
    ):
        if len(table):
            print_table(table, title, top)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=ANALYSIS)(bottlenecks)
