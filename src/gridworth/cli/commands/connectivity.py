"""`gridworth cuts` and `gridworth security`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import (
    ANALYSIS,
    JsonOption,
    OrderOption,
    StudyArgument,
    TopOption,
    open_study,
    output_option,
)
from gridworth.cli.output import print_figures, print_json, print_table, progress_bar, save_table, warn
from gridworth.cli.paths import check_outputs

OpenTiesOption = Annotated[bool, typer.Option("--open-ties", help="Leave the ties open.")]


def cuts(
    study: StudyArgument,
    load: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this load; may be repeated.")] = None,
    open_ties: OpenTiesOption = False,
    all_components: Annotated[bool, typer.Option("--all-components", help="Also those that never fail.")] = False,
    order: OrderOption = 2,
    output: Annotated[Path | None, output_option("Write the cut sets to this CSV file.")] = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """List each load's minimal cut sets."""
    opened = open_study(study)
    check_outputs(output, study=opened)
    from gridworth.importance import cut_sets

    with progress_bar("Finding cut sets") as progress:
        result = cut_sets(
            opened, order=order, loads=load, open_ties=open_ties, all_components=all_components, progress=progress
        )
    warn(result.notes)
    save_table(result.cuts.drop(columns="components"), output)
    if as_json:
        print_json(result)
    else:
        print_table(result.loads, "Loads", top)
        print_table(result.cuts.drop(columns="components"), "Minimal cut sets", top)


def security(
    study: StudyArgument,
    transfer_to: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Count the transfer to this load only; may be repeated.")
    ] = None,
    open_ties: OpenTiesOption = False,
    no_capacities: Annotated[bool, typer.Option("--no-capacities", help="Check connections alone.")] = False,
    output: Annotated[Path | None, output_option("Write the outages to this CSV file.")] = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Show what each component's outage does to N-1 security and to the transfer capacity."""
    opened = open_study(study)
    check_outputs(output, study=opened)
    from gridworth import importance

    with progress_bar("Trying outages") as progress:
        result = importance.security(
            opened, transfer_to=transfer_to, open_ties=open_ties, capacities=not no_capacities, progress=progress
        )
    warn(result.notes)
    save_table(result.components, output)
    if as_json:
        print_json(result)
    else:
        print_figures({"secure": result.secure, "transfer_kw": result.transfer_kw}, "With nothing out")
        print_table(result.components.drop(columns=["type", "breaks_security"]), "Outages, the worst first", top)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=ANALYSIS)(cuts)
    app.command(rich_help_panel=ANALYSIS)(security)
