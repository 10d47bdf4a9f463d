"""`gridworth calibrate`."""

from typing import Annotated

import typer

from gridworth.cli.options import (
    RECORDS,
    JsonOption,
    MappingOption,
    OrderOption,
    OutputOption,
    OverwriteOption,
    StudyArgument,
    TopOption,
    WriteStudyOption,
    open_study,
)
from gridworth.cli.output import print_json, print_table, save_table, warn
from gridworth.cli.paths import check_outputs
from gridworth.cli.records import ColumnOption, LogArgument


def calibrate(
    study: StudyArgument,
    log: LogArgument,
    first_year: Annotated[int | None, typer.Option(help="The first year that the log covers.")] = None,
    last_year: Annotated[int | None, typer.Option(help="The last year that it covers.")] = None,
    first_date: Annotated[str | None, typer.Option(metavar="DATE", help="Or its first day, as 2023-07-01.")] = None,
    last_date: Annotated[str | None, typer.Option(metavar="DATE", help="Or its last day.")] = None,
    without_major_events: Annotated[bool, typer.Option("--without-major-events", help="Leave those days out.")] = False,
    min_customers: Annotated[int, typer.Option(min=0, help="Leave out events that hit fewer customers.")] = 0,
    keep_times: Annotated[
        bool | None,
        typer.Option(
            "--keep-times/--update-times",
            help="Leave repair and switching times alone, or fit them too. They are fitted by default, except to a "
            "log of just components, dates and hours.",
        ),
    ] = None,
    prior_failures: Annotated[
        float,
        typer.Option(
            help="How many observed failures today's rates are worth. Left at 3, it gives way to a type's "
            "rate_uncertainty."
        ),
    ] = 3.0,
    column: ColumnOption = None,
    mapping: MappingOption = None,
    write_study: WriteStudyOption = None,
    overwrite: OverwriteOption = False,
    output: OutputOption = None,
    order: OrderOption = 2,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Update failure rates, repair and switching times from an outage log, and show predicted beside observed."""
    opened = open_study(study)
    check_outputs(output, study=opened, inputs=[log, mapping], write_study=write_study, overwrite=overwrite)
    import gridworth as gw

    result = gw.calibrate(
        opened,
        log,
        first_year=first_year,
        last_year=last_year,
        prior_failures=prior_failures,
        order=order,
        first_date=first_date,
        last_date=last_date,
        without_major_events=without_major_events,
        keep_times=keep_times,
        min_customers=min_customers,
        columns=column or (),
        mapping=mapping,
    )
    warn(result.notes)
    if write_study:
        gw.write_study(result.to_study(), write_study, overwrite=overwrite)
    save_table(result.types, output)
    if as_json:
        print_json(result)
        return
    whole_years = result.first_date.endswith("01-01") and result.last_date.endswith("12-31")
    first, last = (result.first_year, result.last_year) if whole_years else (result.first_date, result.last_date)
    usual = (result.types["prior_failures"] == prior_failures).all()
    types = result.types.drop(columns=["rate_uncertainty", *["prior_failures"] * bool(usual)])
    print_table(types, f"Failures from {first} to {last}", top)
    print_table(result.indices, "A year")
    if len(result.times):
        print_table(result.times, "Times", top)
    if len(result.feeders) > 1:
        own_factors = (result.feeders["factor"].dropna() != 1).any()
        feeders = result.feeders if own_factors else result.feeders.drop(columns="factor")
        print_table(feeders, "Feeders: failures in all, and indices a year", top)
    if result.back_test is not None:
        print_table(result.back_test, "Back-test: the last twelve months, with rates fitted to the years before")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=RECORDS)(calibrate)
