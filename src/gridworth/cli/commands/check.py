"""`gridworth check`."""

import typer

from gridworth.cli.options import STUDIES, JsonOption, MappingOption, StudyArgument
from gridworth.cli.output import print_figures, print_json, warn


def check(location: StudyArgument, mapping: MappingOption = None, as_json: JsonOption = False) -> None:
    """List every problem in a study. Errors end with exit status 2; warnings do not."""
    from gridworth.study import read_study
    from gridworth.study.study import all_warnings

    study = read_study(location, mapping=mapping)
    warnings = all_warnings(study)
    warn(warnings)
    rows = {name: len(frame) for name, frame in study.tables.items() if len(frame)}
    if as_json:
        print_json({"problems": warnings, "rows": rows})
        return
    print_figures(rows, "Rows read")
    count = len(warnings)
    print(f"No errors, {count} warning{'s' * (count > 1)}." if count else "No problems.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=STUDIES)(check)
