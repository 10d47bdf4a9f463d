"""`gridworth simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.options import (
    ANALYSIS,
    JsonOption,
    StudyArgument,
    TopOption,
    open_study,
    output_option,
    share_option,
)
from gridworth.cli.output import print_figures, print_json, print_table, progress_bar, save_table, warn
from gridworth.cli.paths import check_outputs
from gridworth.interrupts import result_so_far

if TYPE_CHECKING:
    import pandas as pd

Limit = Annotated[float | None, typer.Option(help="Give the chance that a year passes this.")]


def simulate(
    study: StudyArgument,
    years: Annotated[float | None, typer.Option(metavar="N", help="Years to simulate; 1e6 is a million.")] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same result.")] = None,
    precision: Annotated[
        float | None, share_option("Run until the standard errors are this small, such as 1%.")
    ] = None,
    rare: Annotated[bool, typer.Option("--rare", help="Bias failures, for a supply that is seldom lost.")] = False,
    load: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Give this load's failure criticality; may be repeated.")
    ] = None,
    interruptions: Annotated[int, typer.Option(help="Count customers with more than this many in a year.")] = 3,
    hours: Annotated[float, typer.Option(help="Count customers with an interruption longer than this.")] = 12.0,
    saifi_limit: Limit = None,
    saidi_limit: Limit = None,
    cost_limit: Limit = None,
    workers: Annotated[int | None, typer.Option(help="Threads to use; one for each core unless given.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    order: Annotated[int | None, typer.Option(min=1, max=3, help="No effect: all overlaps are simulated.")] = None,
    output: Annotated[Path | None, output_option("Write the loads to this CSV file.")] = None,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Simulate year after year, for the spread of the indices and what each component causes."""
    opened = open_study(study)
    check_outputs(output, study=opened)
    from gridworth import simulation

    with progress_bar("Simulating") as progress, result_so_far():
        result = simulation.simulate(
            opened,
            years,  # type: ignore[arg-type]  # a whole float is accepted, and any other refused
            seed,
            precision=precision,
            rare=rare,
            loads=load,
            interruptions=interruptions,
            hours=hours,
            saifi_limit=saifi_limit,
            saidi_limit=saidi_limit,
            cost_limit=cost_limit,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    warn([*result.notes, *(["--order has no effect: a simulation has overlaps of every order."] if order else [])])
    save_table(result.loads, output)
    if as_json:
        print_json(result)
        return
    print_figures(result.system, f"System, mean of {result.years:,} years ± standard error (seed {result.seed})")
    if result.planned:
        print_figures(result.planned, "Added by planned outages")
    if result.yearly and result.percentiles is not None:
        print_figures(result.yearly, f"Single years (often: more than {interruptions}; long: over {hours:g} h)")
        print_table(_paired(result.percentiles), "Percentiles of single years")
    print_table(_paired(result.loads, top), "Loads", top)
    print_table(_paired(result.components, top), "Components, by the cost that they cause", top)
    if load:
        print_table(_paired(result.criticality, top), "Failure criticality", top)
    printed = [result.loads, result.components, result.percentiles, result.criticality if load else None]
    if any(frame["few_events"].head(top or len(frame)).any() for frame in printed if frame is not None):
        advice = "Simulate more years." if rare else "Simulate more years, or use --rare."
        typer.echo(f"* Too few events for the error to be trusted. {advice}")


def _paired(frame: "pd.DataFrame", top: int = 0) -> "pd.DataFrame":
    """Each figure beside its error, in the rows that are printed."""
    from gridworth.simulation import Estimate
    from gridworth.simulation.results import ERROR, FEW

    shown, paired = frame.head(top or len(frame)), frame.drop(columns=FEW)
    for name in [name for name in frame if name + ERROR in frame]:
        cells = zip(shown[name], shown[name + ERROR], shown[FEW], strict=True)
        texts = [Estimate(mean, error).digits() + " *" * (name in few.split()) for mean, error, few in cells]
        paired[name] = texts + [""] * (len(frame) - len(shown))
        del paired[name + ERROR]
    return paired


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=ANALYSIS)(simulate)
