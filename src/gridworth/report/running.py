"""Writing the report's two files, both or neither."""

import os
from collections.abc import Callable, Collection
from pathlib import Path

from gridworth.errors import GridworthError, did_you_mean
from gridworth.files import scratch_folder
from gridworth.network.outages.build import build_model
from gridworth.report.analyses import OPTIONAL, Report, analyse
from gridworth.report.page import render_page
from gridworth.report.tables import list_tables
from gridworth.report.workbook import write_workbook
from gridworth.study import Study

PAGE, WORKBOOK = "report.html", "results.xlsx"


def run(
    study: Study,
    output: str | os.PathLike[str],
    *,
    order: int = 2,
    skip: Collection[str] = (),
    progress: Callable[[float], None] | None = None,
) -> Report:
    """Write `report.html` and `results.xlsx` into the folder `output`. `skip` may hold policy, simulation, schedule."""
    skip, folder = [skip] if isinstance(skip, str) else skip, Path(output)
    for part in set(skip) - set(OPTIONAL):
        raise GridworthError(f"Only {', '.join(OPTIONAL)} can be skipped, not '{part}'.{did_you_mean(part, OPTIONAL)}")
    _check_folder(folder, study)
    model = build_model(study, order)
    report = analyse(model, skip, progress or (lambda share: None))
    tables = list_tables(study, report)
    page = render_page(model, report, tables)
    with scratch_folder(folder / WORKBOOK) as scratch:
        (scratch / PAGE).write_text(page, encoding="utf-8")
        write_workbook(tables, study.settings["currency"], scratch / WORKBOOK)
        for name in (WORKBOOK, PAGE):  # the workbook is the one that a spreadsheet may hold open
            (scratch / name).replace(folder / name)
    return report


def _check_folder(folder: Path, study: Study) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not nearest.is_dir():
        raise GridworthError(f"Cannot write into {folder}: {nearest} is a file. Give the name of a folder.")
    for target in (folder / PAGE, folder / WORKBOOK):
        if os.path.isdir(target):
            raise GridworthError(f"Cannot write {target}: it is a folder.")
        if study.path and os.path.exists(target) and study.path.exists() and target.samefile(study.path):
            raise GridworthError(f"Cannot write {target}: it is the study itself. Choose another folder.")
