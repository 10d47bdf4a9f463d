"""`gridworth convert`."""

import os

import typer

from gridworth.cli.commands.new import OverwriteOption, TargetArgument
from gridworth.cli.options import STUDIES, JsonOption, StudyArgument, open_study
from gridworth.cli.output import print_json
from gridworth.errors import GridworthError


def convert(
    location: StudyArgument, path: TargetArgument, overwrite: OverwriteOption = False, as_json: JsonOption = False
) -> None:
    """Copy a study or an example to a workbook, or to a folder of CSV files."""
    from gridworth.study import write_study

    study = open_study(location)
    target = os.path.expanduser(path)
    if study.path and os.path.exists(target) and study.path.samefile(target):
        raise GridworthError(f"Cannot write {path}: it is the study that is read. Choose another place.")
    write_study(study, path, overwrite=overwrite)
    if as_json:
        print_json({"path": path})
    else:
        print(f"Wrote {path}.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=STUDIES)(convert)
