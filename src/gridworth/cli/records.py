"""What the commands for logs and registers share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.options import output_option
from gridworth.cli.output import save_table
from gridworth.errors import GridworthError

if TYPE_CHECKING:
    import pandas as pd

    from gridworth.records import History, Lifetimes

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
