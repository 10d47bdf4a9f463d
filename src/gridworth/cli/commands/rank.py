"""`gridworth rank` and `gridworth switches`."""

from pathlib import Path
from typing import Annotated, Any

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

MeasureOption = Annotated[str, typer.Option(metavar="KEY", help="A key of the system's indices, such as saidi.")]
Filter = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Keep only these; may be repeated.")]


def rank(
    study: StudyArgument,
    measure: MeasureOption = "interruption_cost",
    load: Annotated[str | None, typer.Option(metavar="ID", help="Give the classic indices for this load.")] = None,
    kind: Filter = None,
    type: Filter = None,
    feeder: Filter = None,
    by: Annotated[str | None, typer.Option(help="Also sum by kind, type or feeder.")] = None,
    all_measures: Annotated[bool, typer.Option("--all-measures", help="Add the indices of every measure.")] = False,
    order: OrderOption = 2,
    output: Annotated[Path | None, output_option("Write the components to this CSV file.")] = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Rank the components by what their failures cost, or by any other measure."""
    opened = open_study(study)
    check_outputs(output, study=opened)
    from gridworth import importance

    options: dict[str, Any] = {"load": load, "kind": kind, "type": type, "feeder": feeder, "by": by}
    result = importance.rank(opened, measure, order=order, all_measures=all_measures, **options)
    warn(result.notes)
    save_table(result.components, output)
    if as_json:
        print_json(result)
    elif isinstance(result, importance.LoadRanking):
        print_figures({"unavailability": result.unavailability}, f"Load {result.load}")
        print_table(result.components, "Components, the most critical first", top)
    else:
        if result.groups is not None:
            print_table(result.groups, f"By {by}", top)
        print_table(result.components, f"Importance for {measure}", top)
        if result.leading_components:
            print(
                f"{result.leading_components:,} of these {len(result.components):,} components "
                f"({result.leading_share:.0%}) hold 80 % of their potential."
            )


def switches(
    study: StudyArgument,
    measure: MeasureOption = "interruption_cost",
    remote_minutes: Annotated[float, typer.Option(help="The switching time with remote control.")] = 5.0,
    output: Annotated[Path | None, output_option("Write the switches to this CSV file.")] = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Rank the switches by what remote control of each would save."""
    opened = open_study(study)
    check_outputs(output, study=opened)
    from gridworth.importance import rank_switches

    with progress_bar("Trying switches") as progress:
        result = rank_switches(opened, measure=measure, remote_minutes=remote_minutes, progress=progress)
    warn(result.notes)
    save_table(result.switches, output)
    if as_json:
        print_json(result)
    else:
        print_figures({"today": result.value, "saving_of_all": result.saving_of_all}, f"{measure}, a year")
        print_table(result.switches, f"Saving with a switching time of {remote_minutes:g} minutes", top)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=ANALYSIS)(rank)
    app.command(rich_help_panel=ANALYSIS)(switches)
