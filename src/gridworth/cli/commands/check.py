"""`gridworth check`."""

import typer

from gridworth.cli.options import STUDIES, JsonOption, StudyArgument, open_study
from gridworth.cli.output import print_figures, print_json


def check(location: StudyArgument, as_json: JsonOption = False) -> None:
    """List every problem in a study. Errors end with exit status 2; warnings do not."""
    study = open_study(location)
    rows = {name: len(frame) for name, frame in study.tables.items() if len(frame)}
    if as_json:
        print_json({"problems": study.warnings, "rows": rows})
        return
    print_figures(rows, "Rows read")
    count = len(study.warnings)
    print(f"No errors, {count} warning{'s' * (count > 1)}." if count else "No problems.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=STUDIES)(check)
