"""Saving a study as a folder of CSV files or as a workbook, whole or not at all."""

import csv
import io
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from gridworth.errors import GridworthError
from gridworth.files import scratch_folder, whole_file
from gridworth.study.loading import locations
from gridworth.study.loading.new_tables import is_ours
from gridworth.study.saving.spelling import Page, spell
from gridworth.study.schema import TABLES
from gridworth.study.study import Study
from gridworth.tables.paths import TEXT_SUFFIXES
from gridworth.tables.values.cells import as_text

_NOT_WRITTEN = (".xlsm", *TEXT_SUFFIXES, *locations.OTHER_SPREADSHEETS, *locations.NETWORK_SUFFIXES)


def write_study(study: Study, path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Write the tables as they were given: to a workbook if `path` ends in .xlsx, and else to a folder of CSV files.

    A study that is there already is replaced only with `overwrite`. Other files in its folder are left alone.
    """
    write_tables(study.tables, path, overwrite=overwrite)


def is_workbook(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def write_tables(
    tables: Mapping[str, pd.DataFrame],
    path: str | os.PathLike[str],
    *,
    overwrite: bool,
    comments: Callable[[str], Sequence[str]] = lambda table: (),
) -> None:
    """`comments` gives the lines that go above the header of each CSV file."""
    target = check_target(path, overwrite)
    pages = [spell(name, frame, guard_formulas=not is_workbook(target)) for name, frame in tables.items()]
    if is_workbook(target):
        from gridworth.study.saving.workbook_writer import write_workbook

        with whole_file(target) as temporary:
            write_workbook(pages, temporary)
        return
    exists = os.path.isdir(target)
    with scratch_folder(target / "components.csv" if exists else target) as scratch:
        written = scratch / "new"
        written.mkdir()
        for page in pages:
            _write_csv(page, written / f"{page.table.name}.csv", comments(page.table.name))
        if exists:
            _exchange(target, written, scratch)
        else:
            written.rename(target)


def check_target(path: str | os.PathLike[str], overwrite: bool) -> Path:
    """Where the study would go, if it may be written there."""
    choices = "Give a folder for CSV files, or a name that ends in .xlsx."
    if not os.fspath(path) or os.fspath(path).startswith(locations.EXAMPLE_PREFIX):
        raise GridworthError(f"Cannot write a study to '{path}'. {choices}")
    target = locations.locate(path)
    if os.path.isdir(target) and not is_workbook(target):
        taken = bool(locations.table_files(target))
    elif target.suffix.lower() in _NOT_WRITTEN:
        raise GridworthError(f"Cannot write {target}: the format {target.suffix} is not supported. {choices}")
    elif os.path.lexists(target) and not is_workbook(target):
        raise GridworthError(f"Cannot write {target}: it is a file. {choices}")
    else:
        taken = os.path.isfile(target)
    if taken and not overwrite:
        raise GridworthError(
            f"{target} already exists. Choose another place, or replace it with --overwrite (overwrite=True in Python)."
        )
    return target


def _write_csv(page: Page, path: Path, comments: Sequence[str]) -> None:
    lines = io.StringIO()
    lines.writelines(f"# {comment}".rstrip() + "\n" for comment in comments)
    writer = csv.writer(lines, lineterminator="\n")
    writer.writerow(page.headers)
    texts = ([cell if type(cell) is str else as_text(cell) for cell in column] for column in page.columns)
    writer.writerows(zip(*texts, strict=True))
    text = lines.getvalue()
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _exchange(folder: Path, written: Path, aside: Path) -> None:
    """Move the old tables aside and the new ones in. If a move fails, those that were made are undone."""
    moves = []
    for table, paths in locations.table_files(folder).items():
        # A file that a CSV file hides was not part of the study, and stays if it remains hidden.
        exported = [path for path in paths if locations.is_csv(path)]
        stale = exported if exported and (written / f"{table}.csv").exists() else paths
        if TABLES[table].lenient:  # such a file may be the user's own, from before the table had a meaning
            is_replaced = (written / f"{table}.csv").exists()
            stale = exported if is_replaced else [path for path in paths if is_ours(path, TABLES[table])]
        moves += [(path, aside / path.name) for path in stale if not path.is_dir()]
    moves += [(path, folder / path.name) for path in sorted(written.iterdir())]
    done = []
    try:
        for origin, destination in moves:
            origin.replace(destination)
            done.append((origin, destination))
    except BaseException:
        for origin, destination in reversed(done):
            destination.replace(origin)
        raise
