"""`gridworth assess`."""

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
from gridworth.cli.output import print_figures, print_json, print_table, save_table, warn
from gridworth.cli.paths import check_outputs


def assess(
    study: StudyArgument,
    order: OrderOption = 2,
    load: Annotated[str | None, typer.Option(metavar="ID", help="List what interrupts this load instead.")] = None,
    output: Annotated[Path | None, output_option("Write the loads, or the causes for one, to this CSV file.")] = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Compute the reliability indices and the interruption cost of the system, its feeders and its loads."""
    opened = open_study(study)
    check_outputs(output, study=opened)
    from gridworth import importance, reliability
    from gridworth.reliability.assessment import costliest_first

    result = reliability.assess(opened, order) if load is None else importance.load_causes(opened, load, order=order)
    warn(result.notes)
    save_table(result.causes if isinstance(result, importance.LoadCauses) else result.loads, output)
    if as_json:
        print_json(result)
    elif isinstance(result, importance.LoadCauses):
        print_figures(result.total, f"Load {result.load}, a year")
        print_table(result.causes, "What it would be spared without each cause", top)
    else:
        currency = opened.settings["currency"]
        print_figures(result.system, f"System, a year{f' (cost in {currency})' if currency else ''}")
        if result.intervals is not None:
            print_table(result.intervals, "90 % intervals, as the rates are uncertain")
        if result.planned:
            print_figures(result.planned, "Added by planned outages")
        if len(result.feeders) > 1:
            feeders = result.feeders.drop(columns=["asai", "asui", "aens_kwh"])
            print_table(costliest_first(feeders), "Feeders, the costliest first", top)
        loads = result.loads.drop(columns=["feeder", "customers"] + ["momentary_rate"] * (not result.system.maifi > 0))
        print_table(costliest_first(loads), "Loads, the costliest first", top)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=ANALYSIS)(assess)
