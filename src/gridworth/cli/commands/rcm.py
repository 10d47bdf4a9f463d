"""`gridworth rcm`."""

from pathlib import Path
from typing import Annotated

import typer

from gridworth.cli.options import TOOLBOX, JsonOption, OrderOption, StudyArgument, TopOption, open_study
from gridworth.cli.output import print_json, print_table, warn
from gridworth.errors import GridworthError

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
    if output is not None:
        _check_output(output, opened.path, failure_modes)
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


def _check_output(output: Path, study: Path | None, failure_modes: Path | None) -> None:
    if output.suffix.lower() != ".csv":
        raise GridworthError(f"The worksheet is written as CSV, so give {output} the ending .csv.")
    if failure_modes is not None and output.resolve() == failure_modes.resolve():
        raise GridworthError(f"{output} holds the failure modes. Write the worksheet to another file.")
    if study is not None and output.resolve().parent == study.resolve():
        raise GridworthError(f"{output} would lie among the study's tables. Write the worksheet to another folder.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=TOOLBOX)(rcm)
