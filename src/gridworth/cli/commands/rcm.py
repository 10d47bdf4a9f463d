"""`gridworth rcm`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import (
    TOOLBOX,
    JsonOption,
    OrderOption,
    TopOption,
    open_study,
    output_option,
)
from gridworth.cli.output import print_json, print_table, save_table, warn
from gridworth.cli.paths import check_outputs

_EFFECTS = ["id", "function", "failure", "failure_rate", "loads", "customers", "hours", "yearly_cost"]
_DECISIONS = ["id", "failure", "failure_class", "task", "task_cost", "saving", "measure", "reason"]


def rcm(
    study: Annotated[
        str | None, typer.Argument(metavar="[STUDY]", help="A study; leave it out if the failure modes give all costs.")
    ] = None,
    failure_modes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of your own failure modes and tasks.")
    ] = None,
    output: Annotated[Path | None, output_option("Also write the whole worksheet to this CSV file.")] = None,
    order: OrderOption = 2,
    top: TopOption = 20,
    as_json: JsonOption = False,
) -> None:
    """Make a failure-mode worksheet: each failure's effect, yearly cost and maintenance measure."""
    from gridworth.toolbox.rcm import worksheet

    opened = None if study is None else open_study(study)
    check_outputs(output, study=opened, inputs=[failure_modes])
    result = worksheet(opened, failure_modes=failure_modes, order=order)
    warn(result.notes)
    save_table(result.modes, output)
    if as_json:
        print_json(result)
        return
    print_table(result.modes[_EFFECTS].dropna(axis=1, how="all"), "Failures and their effects", top)
    print_table(result.modes[_DECISIONS], "Measures", top)
    print_table(result.measures, "By measure")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=TOOLBOX)(rcm)
