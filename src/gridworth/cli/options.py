"""Arguments and options that several commands take."""

from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.output import warn
from gridworth.errors import GridworthError

if TYPE_CHECKING:
    from gridworth.study import Study

StudyArgument = Annotated[
    str, typer.Argument(metavar="STUDY", help="A folder of CSV files, an .xlsx workbook, or example:NAME.")
]
OrderOption = Annotated[int, typer.Option(min=1, max=3, help="How many components may be out at once.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
TopOption = Annotated[int, typer.Option(min=0, help="Rows to print in each table; 0 for all. JSON holds all.")]

STUDIES = "Studies"
ANALYSIS = "Analysis"
PLANNING = "Planning"
TOOLBOX = "Toolbox"


def parse_share(given: str | float) -> float:
    text = str(given)
    number = text.strip().removesuffix("%")
    try:
        return float(Decimal(number).scaleb(-2 if "%" in text else 0))
    except (ArithmeticError, ValueError):
        raise typer.BadParameter(f"'{text}' is not a number. Write 0.07 or 7%.") from None


def open_study(location: str) -> "Study":
    """Read the study, and print its warnings."""
    from gridworth.study import read_study

    study = read_study(location)
    warn(study.warnings)
    return study


def check_csv_output(output: Path | None, study: "Study", *inputs: Path | None) -> None:
    """Refuse a table of results that would replace an input, or be taken for a table of the study."""
    if output is None:
        return
    if output.suffix.lower() != ".csv":
        raise GridworthError(f"Cannot write {output}: give a name with the ending .csv.")
    if any(path and path.resolve() == output.resolve() for path in inputs):
        raise GridworthError(f"Cannot write {output}: it is an input. Choose another name.")
    if study.path and output.resolve().parent == study.path.resolve():
        raise GridworthError(f"Cannot write {output}: it would lie among the study's tables. Choose another folder.")
