"""`gridworth rcm`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import (
    TOOLBOX,
    JsonOption,
    OrderOption,
    StudyArgument,
    TopOption,
    check_csv_output,
    open_study,
)
from gridworth.cli.output import print_json, print_table, warn

_EFFECTS = ["id", "function", "failure", "failure_rate", "loads", "customers", "hours", "yearly_cost"]
_DECISIONS = ["id", "failure", "failure_class", "task", "task_cost", "saving", "measure", "reason"]


def rcm(
    study: StudyArgument,
    failure_modes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of your own failure modes and tasks.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the whole worksheet to a CSV file.")
    ] = None,
    order: OrderOption = 2,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Make a failure-mode worksheet: each failure's effect, yearly cost and maintenance measure."""
    from gridworth.files import write_csv
    from gridworth.toolbox.rcm import worksheet

    opened = open_study(study)
    check_csv_output(output, opened, failure_modes)
    result = worksheet(opened, failure_modes=failure_modes, order=order)
    warn(result.notes)
    if output is not None:
        write_csv(result.modes, output)
    if as_json:
        print_json(result)
        return
    print_table(result.modes[_EFFECTS], "Failures and their effects", top)
    print_table(result.modes[_DECISIONS], "Measures", top)
    print_table(result.measures, "By measure")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=TOOLBOX)(rcm)
