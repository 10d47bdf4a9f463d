"""Choosing the importer for a file."""

import os
from pathlib import Path

from gridworth.errors import GridworthError
from gridworth.importers.opendss import from_opendss
from gridworth.importers.pandapower import from_pandapower_file
from gridworth.study import Study

_IMPORTERS = {".json": from_pandapower_file, ".dss": from_opendss}


def import_study(path: str | os.PathLike[str]) -> Study:
    """A study from a pandapower `.json` file or an OpenDSS `.dss` script.

    Its `assumptions` table holds all that was assumed or left out.
    """
    file = Path(path)
    importer = _IMPORTERS.get(file.suffix.lower())
    if importer is None:
        raise GridworthError(
            f"Cannot import {file}: the format is not supported. Supported are pandapower networks saved with "
            "pandapower.to_json (.json) and OpenDSS scripts (.dss; give the master file)."
        )
    return importer(file)
