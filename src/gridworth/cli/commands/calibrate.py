"""`gridworth calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import PLANNING, JsonOption, OrderOption, StudyArgument, TopOption, open_study
from gridworth.cli.output import print_json, print_table, warn


def calibrate(
    study: StudyArgument,
    log: Annotated[str, typer.Argument(metavar="LOG", help="A table of outages: component, date, duration_hours.")],
    first_year: Annotated[int | None, typer.Option(help="The first year that the log covers.")] = None,
    last_year: Annotated[int | None, typer.Option(help="The last year that it covers.")] = None,
    prior_failures: Annotated[float, typer.Option(help="How many observed failures today's rates are worth.")] = 3.0,
    write_study: Annotated[Path | None, typer.Option(help="Write a new study with the updated rates.")] = None,
    order: OrderOption = 2,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Update the types' failure rates from a log of outages, and show predicted beside observed SAIFI and SAIDI."""
    opened = open_study(study)
    import gridworth as gw

    result = gw.calibrate(
        opened, log, first_year=first_year, last_year=last_year, prior_failures=prior_failures, order=order
    )
    warn(result.notes)
    if write_study:
        gw.write_study(result.to_study(), write_study)
    if as_json:
        print_json(result)
    else:
        print_table(result.types, f"Failures from {result.first_year} to {result.last_year}", top)
        print_table(result.indices, "A year")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=PLANNING)(calibrate)
