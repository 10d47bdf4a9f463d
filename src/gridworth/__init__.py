"""Reliability, interruption cost and maintenance planning for electric distribution networks.

The names listed here, and those that the modules of `gridworth.toolbox` list, are the public interface. They load on
first use, so that reading and checking a study never waits for the compiled kernels.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridworth import released_paths as released_paths

__version__ = "0.2.0"

_EXPORTS = {
    "errors": ("GridworthError", "InputError", "Problem"),
    "study": ("Study", "check", "new", "read_study", "write_study"),
    "importers": ("from_opendss", "from_pandapower", "from_cim", "from_gis", "import_study"),
    "reliability": ("assess", "restore"),
    "importance": ("cut_sets", "load_causes", "rank", "rank_switches", "security"),
    "simulation": ("simulate",),
    "planning.policy": ("optimize", "policy_sensitivity"),
    "planning.schedule": ("schedule", "sweep"),
    "planning.investments": ("invest",),
    "records": ("calibrate", "history", "lifetimes"),
    "workbench": ("serve",),
    "toolbox.spares": ("spares",),
    "toolbox.loading": ("loading",),
    "toolbox.bottlenecks": ("bottlenecks",),
    "study.changes": ("AddSwitch", "AddTie", "ChangeType", "MoveOpenPoint", "apply_changes"),
    "study.cells": ("read_cells",),
    "report": ("run",),
    "report.drawing": ("diagram",),
    "report.layers": ("layers",),
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}

if TYPE_CHECKING:
    from gridworth.errors import GridworthError, InputError, Problem
    from gridworth.importance import cut_sets, load_causes, rank, rank_switches, security
    from gridworth.importers import from_opendss, from_pandapower, import_study
    from gridworth.planning.policy import optimize, policy_sensitivity
    from gridworth.planning.schedule import schedule, sweep
    from gridworth.records import calibrate
    from gridworth.reliability import assess
    from gridworth.report import run
    from gridworth.simulation import simulate
    from gridworth.study import Study, check, new, read_study, write_study

__all__ = [
    "GridworthError",
    "InputError",
    "Problem",
    "Study",
    "assess",
    "calibrate",
    "check",
    "cut_sets",
    "from_opendss",
    "from_pandapower",
    "import_study",
    "load_causes",
    "new",
    "optimize",
    "policy_sensitivity",
    "rank",
    "rank_switches",
    "read_study",
    "run",
    "schedule",
    "security",
    "simulate",
    "sweep",
    "write_study",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'gridworth' has no attribute {name!r}")
    return getattr(import_module(f"gridworth.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
