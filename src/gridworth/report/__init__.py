"""A finished `Report` goes in; one offline page and one workbook come out. `gridworth/running.py` makes the report.

Read `tables.py` first: both files show those tables. `page.py` fills the templates in `assets`, where a new chart goes
in `charts.js`. `drawing/` lays out the diagram, and `layers.py` writes results for a GIS.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridworth.report.analyses import Report
    from gridworth.running import run

__all__ = ["Report", "run"]

# Loaded on first use, so that the diagram and the layers do not wait for the optimisers.
_HOMES = {"Report": "gridworth.report.analyses", "run": "gridworth.running"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridworth.report' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
