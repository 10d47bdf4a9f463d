"""`gridworth convert`."""

import os

import typer

from gridworth.cli.options import STUDIES, JsonOption, MappingOption, OverwriteOption, StudyArgument, TargetArgument
from gridworth.cli.output import print_json, warn
from gridworth.errors import GridworthError


def convert(
    location: StudyArgument,
    path: TargetArgument,
    overwrite: OverwriteOption = False,
    mapping: MappingOption = None,
    as_json: JsonOption = False,
) -> None:
    """Copy a study, an example, or your own spreadsheet with --mapping, to a workbook, or to a folder of CSV files."""
    from gridworth.study import read_study, write_study

    study = read_study(location, mapping=mapping)
    warn(study.warnings)
    target = os.path.expanduser(path)
    if study.path and os.path.exists(target) and study.path.samefile(target):
        raise GridworthError(f"Cannot write {path}: it is the study that is read. Choose another place.")
    if mapping and study.path and os.path.isdir(target) and study.path.is_file() and study.path.parent.samefile(target):
        raise GridworthError(f"Cannot write {path}: it holds the files that are read. Choose another place.")
    write_study(study, path, overwrite=overwrite)
    if as_json:
        print_json({"path": path})
    else:
        print(f"Wrote {path}.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=STUDIES)(convert)
