"""`gridworth schedule`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.options import (
    PLANNING,
    JsonOption,
    OrderOption,
    StudyArgument,
    TopOption,
    check_csv_output,
    open_study,
)
from gridworth.cli.output import print_figures, print_json, print_table, progress_bar, warn
from gridworth.errors import GridworthError

if TYPE_CHECKING:
    from gridworth.planning.schedule import Schedule

_YEAR_COLUMNS = ["year", "actions", "action_cost"] + [
    prefix + name for name in ("outage_cost", "saifi", "saidi") for prefix in ("", "baseline_")
]
_SWEEP_COLUMNS = ["weight", "actions", "action_cost", "outage_cost", "total_cost", "saifi", "saidi", "gap"]


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=PLANNING)(schedule)


def schedule(
    study: StudyArgument,
    weight: Annotated[
        float | None,
        typer.Option(help="Weight of action cost against outage cost, 0 to 1. The default, 0.5, minimises their sum."),
    ] = None,
    aim: Annotated[
        str,
        typer.Option(help="'horizon' counts the outage cost of all months; 'end', a year at the last month's rates."),
    ] = "horizon",
    target_saifi: Annotated[
        float | None, typer.Option(help="Find the weight that meets this in the last year.")
    ] = None,
    target_saidi: Annotated[float | None, typer.Option(help="The same for SAIDI, in hours.")] = None,
    sweep: Annotated[bool, typer.Option("--sweep", help="Give the cost curves, from weight 1 to weight 0.")] = False,
    weights: Annotated[int | None, typer.Option(help="How many weights to sweep; 51 unless given.")] = None,
    gap: Annotated[float | None, typer.Option(help="Stop when at most this share of the saving may be missed.")] = None,
    order: OrderOption = 2,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write the work list, or the sweep, to this CSV file.")
    ] = None,
    top: TopOption = 30,
    as_json: JsonOption = False,
) -> None:
    """Plan which action to do to which component, in which month."""
    from gridworth.files import write_csv
    from gridworth.planning import schedule as scheduling

    sweep = sweep or weights is not None
    if sweep and (weight, target_saifi, target_saidi) != (None, None, None):
        raise GridworthError("A sweep tries every weight, so it takes neither --weight nor a target.")
    opened = open_study(study)
    check_csv_output(output, opened)
    result: scheduling.Schedule | scheduling.Sweep
    with progress_bar("Sweeping weights" if sweep else "Scheduling") as progress:
        if sweep:
            count = 51 if weights is None else weights
            result = scheduling.sweep(opened, weights=count, aim=aim, order=order, gap=gap, progress=progress)
        else:
            result = scheduling.schedule(
                opened,
                weight=weight,
                aim=aim,
                target_saifi=target_saifi,
                target_saidi=target_saidi,
                order=order,
                gap=gap,
                progress=progress,
            )
    warn(result.notes)
    if output:
        write_csv(result.points if isinstance(result, scheduling.Sweep) else result.actions, output)
    if as_json:
        print_json(result)
    elif isinstance(result, scheduling.Sweep):
        print_table(result.points[_SWEEP_COLUMNS], "Cost curves (discounted; SAIFI and SAIDI of the last year)")
    else:
        _print_schedule(result, opened.settings["currency"], top)


def _print_schedule(result: "Schedule", currency: str, top: int) -> None:
    figures = {
        "action_cost": result.action_cost,
        "outage_cost": result.outage_cost,
        "baseline_outage_cost": result.baseline.outage_cost,
        **({"end_outage_cost": result.end_outage_cost} if result.aim == "end" else {}),
        **({"residual_value": result.residual_value} if result.residual_value else {}),
        "net_saving": result.baseline.outage_cost - result.outage_cost - result.action_cost + result.residual_value,
        **{name: getattr(result, name) for name in ("weight", "objective", "bound", "gap")},
    }
    print_figures(figures, f"Whole horizon (discounted{f', {currency}' if currency else ''}; baseline: doing nothing)")
    print_table(result.years[_YEAR_COLUMNS], "By year (not discounted)")
    if len(result.actions):
        print_table(result.actions[["month", "year", "component", "action", "cost", "pinned"]], "Work list", top)
