"""Arguments and options that several commands take. An option of the same name behaves alike in all of them."""

import math
import re
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridworth.cli.output import warn

if TYPE_CHECKING:
    from gridworth.study import Study

StudyArgument = Annotated[
    str, typer.Argument(metavar="STUDY", help="A folder of CSV files, an .xlsx workbook, or example:NAME.")
]
TargetArgument = Annotated[
    str, typer.Argument(metavar="PATH", help="A folder for CSV files, or a workbook's name that ends in .xlsx.")
]
MappingOption = Annotated[
    Path | None,
    typer.Option("--mapping", metavar="FILE", help="A TOML file with the source's headings, codes and units."),
]
OrderOption = Annotated[int, typer.Option(min=1, max=3, help="How many components may be out at once.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
TopOption = Annotated[int, typer.Option(min=0, help="Rows to print in each table; 0 for all. JSON holds all.")]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Also write the main table to this CSV file.")
]
WriteStudyOption = Annotated[
    Path | None,
    typer.Option("--write-study", metavar="PATH", help="Write a new study with the result in it: a folder or .xlsx."),
]
OverwriteOption = Annotated[bool, typer.Option("--overwrite", help="Replace a study that is there already.")]

# A float, "today", or None where the option is not given. Typer takes no union as an option's type.
Amount = Any

_SECONDS_IN = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}

STUDIES = "Studies"
ANALYSIS = "Analysis"
PLANNING = "Planning"
RECORDS = "Records"
TOOLBOX = "Toolbox"


def parse_factor(given: str | float) -> float:
    text = str(given)
    number = text.strip().removesuffix("%")
    try:
        return float(Decimal(number).scaleb(-2 if "%" in text else 0))
    except (ArithmeticError, ValueError):
        raise typer.BadParameter(f"'{text}' is not a number. Write 0.07 or 7%.") from None


def parse_share(given: str | float) -> float:
    """A share above 1 needs its per cent sign: whoever types 20 most likely means 20 %."""
    share = parse_factor(given)
    if 1 < abs(share) < math.inf and "%" not in str(given):
        raise typer.BadParameter(f"{share:g} means {100 * share:,g} %. Write {share:g}% or {share / 100:g}.")
    return share


def parse_amount(given: str | float) -> float | str:
    text = str(given).strip().lower()
    if text == "today":
        return text
    try:
        if not math.isnan(number := float(text)):
            return number
    except ValueError:
        pass
    raise typer.BadParameter(f"'{given}' is neither a number nor 'today'. Write a number as 1500000.5 or 1.5e6.")


def parse_seconds(given: str | float) -> float:
    number, unit = re.split(r"\s*(s|min|m|h|)$", str(given).strip().lower(), maxsplit=1)[:2]
    try:
        if (seconds := float(number) * _SECONDS_IN[unit]) >= 0:
            return seconds
    except ValueError:
        pass
    raise typer.BadParameter(f"'{given}' is not a length of time. Write seconds, as 90, or 5min or 1h.")


def share_option(help: str, *names: str) -> Any:
    """For `Annotated[float, ...]`: a share, typed as 0.01 or 1%."""
    return typer.Option(*names, parser=parse_share, metavar="SHARE", help=help)


def factor_option(help: str) -> Any:
    """For `Annotated[float, ...]`: a multiplier, typed as 1.5 or 150%."""
    return typer.Option(parser=parse_factor, metavar="FACTOR", help=help)


def amount_option(help: str, *names: str) -> Any:
    """For `Annotated[Amount, ...]`: a budget or a target, typed as a number or as `today`."""
    return typer.Option(*names, parser=parse_amount, metavar="NUMBER|today", help=help)


def output_option(help: str) -> Any:
    """For `Annotated[Path | None, ...]`: `OutputOption` with a help text that names the table."""
    return typer.Option("--output", "-o", metavar="FILE", help=help)


TimeLimitOption = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        parser=parse_seconds,
        metavar="SECONDS",
        help="End the search after this long (90, 5min, 1h), and give the best so far.",
    ),
]
GapOption = Annotated[float | None, share_option("Stop when the plan is proved this close to the best.", "--gap")]


def open_study(location: str) -> "Study":
    """Read the study, and print its warnings."""
    from gridworth.study import read_study

    study = read_study(location)
    warn(study.warnings)
    return study
