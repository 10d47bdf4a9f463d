"""What the commands for logs and registers share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridworth.cli.options import output_option
from gridworth.cli.output import save_table
from gridworth.cli.paths import is_page

if TYPE_CHECKING:
    import pandas as pd

    from gridworth.records import History, Lifetimes

LogArgument = Annotated[str, typer.Argument(metavar="LOG", help="An outage log: a CSV file or an .xlsx workbook.")]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME=HEADER", help="The file's own heading for a column. May be repeated."),
]
TableOrPageOption = Annotated[
    Path | None, output_option("Also write the main table to this .csv file, or the charts to this .html file.")
]


def save(result: "History | Lifetimes", table: "pd.DataFrame", output: Path | None) -> None:
    if output is not None and is_page(output):
        result.write_page(output)
    else:
        save_table(table, output)
