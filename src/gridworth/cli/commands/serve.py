"""`gridworth serve`."""

from typing import Annotated

import typer

from gridworth.cli.options import STUDIES

_STUDY = "A folder of CSV files, an .xlsx workbook, example:NAME or a network file. With none, the page asks for one."


def serve(
    study: Annotated[str | None, typer.Argument(metavar="[STUDY]", help=_STUDY, show_default=False)] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="P", help="0 takes a free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the workbench in the browser: mend a study, try changes on its diagram, and ask for plans."""
    from gridworth import workbench

    workbench.serve(study, port=port, browser=not no_browser)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=STUDIES)(serve)
