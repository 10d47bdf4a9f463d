"""Saving a study."""

import os
from pathlib import Path

from gridworth.files import whole_file
from gridworth.study.study import Study


def write_study(study: Study, path: str | os.PathLike[str], overwrite: bool = False) -> None:
    for name, frame in study.tables.items():
        with whole_file(Path(path) / f"{name}.csv") as temporary:
            frame.to_csv(temporary, index=False)
