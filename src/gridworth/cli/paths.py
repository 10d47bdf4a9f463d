"""Refusing, before any work, an output that could not be written or would replace what the user gave."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from gridworth.errors import GridworthError
from gridworth.files import expanded

if TYPE_CHECKING:
    from gridworth.study import Study


def check_outputs(
    *files: Path | None,
    study: "Study | None" = None,
    inputs: Iterable[str | Path | None] = (),
    write_study: Path | None = None,
    overwrite: bool = False,
    pages: bool = False,
) -> None:
    """Check the result `files`, which are CSV or with `pages` also HTML, and a new study."""
    outputs = [path for path in (*files, write_study) if path is not None]
    read = [Path(path) for path in inputs if path]
    folders = [path for path in (study.path if study else None, write_study) if path]
    for index, path in enumerate(outputs):
        if any(_same(path, other) for other in outputs[:index]):
            raise GridworthError(f"Cannot write {path}: it is given for two outputs. Give each its own name.")
        if any(_same(path, other) for other in read):
            raise GridworthError(f"Cannot write {path}: it is an input. Choose another name.")
        _check_folder(path)
    for path in filter(None, files):
        is_table = path.suffix.lower() == ".csv"
        if not is_table and not (pages and is_page(path)):
            endings = ".csv" + ", or .html for the charts" * pages
            raise GridworthError(f"Cannot write {path}: give a name with the ending {endings}.")
        if os.path.isdir(_real(path)):
            raise GridworthError(f"Cannot write {path}: it is a folder. Give the name of a file.")
        if is_table and any(_same(_real(path).parent, folder) for folder in folders):
            raise GridworthError(f"Cannot write {path}: it would lie among the study's tables. Choose another folder.")
        if _is_table_of_a_study(expanded(path)):
            raise GridworthError(f"Cannot write {path}: it is a table of a study. Choose another name or folder.")
    if write_study is not None:
        from gridworth.study.saving.writing import check_target

        if study and study.path and _same(write_study, study.path):
            raise GridworthError(f"Cannot write {write_study}: it is the study that is read. Choose another place.")
        check_target(write_study, overwrite)


def is_page(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")


def _real(path: Path) -> Path:
    return Path(os.path.realpath(expanded(path)))


def _same(one: Path, other: Path) -> bool:
    first, second = (os.path.normcase(_real(path)) for path in (one, other))
    return first == second or (os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second))


def _is_table_of_a_study(path: Path) -> bool:
    """A folder of results may have a loads.csv too, but never all the tables that a study needs."""
    if not os.path.exists(path):
        return False
    from gridworth.study.loading.locations import table_files
    from gridworth.study.schema import TABLES

    found = table_files(path.parent)
    is_study = all(name in found for name, table in TABLES.items() if table.required)
    return is_study and any(_same(path, file) for files in found.values() for file in files)


def _check_folder(path: Path) -> None:
    """The nearest folder above `path` that exists must take new files."""
    above = next(filter(os.path.exists, Path(os.path.abspath(expanded(path))).parents), path)
    if not os.path.isdir(above):
        raise GridworthError(f"Cannot write {path}: {above} is a file, not a folder. Choose another place.")
    if not os.access(above, os.W_OK):
        raise GridworthError(f"Cannot write {path}: you may not write in {above}. Choose another place.")
