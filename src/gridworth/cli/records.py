"""What the commands for logs and registers share, and how the planning commands show uncertain rates."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridworth.cli.options import output_option
from gridworth.cli.output import print_figures, print_table, save_table
from gridworth.errors import GridworthError

if TYPE_CHECKING:
    import pandas as pd

    from gridworth.planning.chances import Chances, Planned
    from gridworth.records import History, Lifetimes
    from gridworth.study import Study

RECORDS = "Records"

LogArgument = Annotated[str, typer.Argument(metavar="LOG", help="An outage log: a CSV file or an .xlsx workbook.")]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME=HEADER", help="The file's own heading for a column. May be repeated."),
]
MappingOption = Annotated[
    Path | None,
    typer.Option("--mapping", metavar="FILE", help="A TOML file with the source's headings, codes and units."),
]
TableOrPageOption = Annotated[
    Path | None, output_option("Also write the main table to this .csv file, or the charts to this .html file.")
]


def _is_page(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")


def table_path(output: Path | None) -> Path | None:
    """The output, unless it is a page."""
    if output is not None and not _is_page(output) and output.suffix.lower() != ".csv":
        raise GridworthError(f"Cannot write {output}: give a name with the ending .csv, or .html for the charts.")
    return None if output is None or _is_page(output) else output


def save(result: "History | Lifetimes", table: "pd.DataFrame", output: Path | None) -> None:
    if output is not None and _is_page(output):
        result.write_page(output)
    else:
        save_table(table, output)


def chances_of(study: "Study", result: "Planned", plan: int | str | None = None) -> "Chances | None":
    """How the chosen plan fares when the rates are wrong; None where the study takes them as certain."""
    from gridworth.reliability.uncertainty import is_uncertain

    if not is_uncertain(study):
        return None
    from gridworth.planning.chances import chances

    return chances(result, plan)


def with_chances(result: "Planned", found: "Chances | None") -> dict[str, Any]:
    """The result for --json."""
    return result.to_dict() | ({} if found is None else {"chances": found})


def print_chances(found: "Chances | None", top: int) -> None:
    if found is None or not len(found.items):
        return
    figures = {"chance_of_beating_today": found.chance, "saving": found.saving, "low": found.low, "high": found.high}
    plan = "the plan" if found.plan is None else f"plan {found.plan}"
    print()
    print_figures(figures, f"If the rates are wrong: what {plan} saves, with a 90 % interval")
    items = found.items.filter(["investment", "component", "level", "action", "month", "chance", "sure"])
    title = f"{items['sure'].sum():,} of {len(items):,} items pay in nearly every case; the most doubtful first"
    print_table(items.sort_values("chance", kind="stable"), title, top)
