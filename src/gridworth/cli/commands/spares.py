"""`gridworth spares`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import (
    TOOLBOX,
    JsonOption,
    OrderOption,
    StudyArgument,
    TopOption,
    open_study,
    output_option,
)
from gridworth.cli.output import print_json, print_table, save_table, warn
from gridworth.cli.paths import check_outputs


def spares(
    study: StudyArgument,
    group: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A type, kind or component that the stock serves; may be repeated."),
    ] = None,
    spare_hours: Annotated[float | None, typer.Option(help="How long a failure lasts with a spare at hand.")] = None,
    restock_hours: Annotated[float | None, typer.Option(help="How long it takes to replace a used spare.")] = None,
    cost_per_year: Annotated[float | None, typer.Option(help="The yearly cost of keeping one spare.")] = None,
    output: Annotated[Path | None, output_option("Also write every stock's figures to this CSV file.")] = None,
    order: OrderOption = 2,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Show what spares save for a group of like components, and how many to keep."""
    opened = open_study(study)
    check_outputs(output, study=opened)
    from gridworth.toolbox.spares import spares

    result = spares(
        opened,
        group or None,
        spare_hours=spare_hours,
        restock_hours=restock_hours,
        cost_per_year=cost_per_year,
        order=order,
    )
    warn(result.notes)
    save_table(result.stocks, output)
    if as_json:
        print_json(result)
        return
    print_table(result.groups.astype({"keep": float}), "Spares to keep; money a year", top)
    for name, stocks in result.stocks.groupby("group", sort=False):
        print_table(stocks.drop(columns="group"), f"Stocks for {name}", top)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=TOOLBOX)(spares)
