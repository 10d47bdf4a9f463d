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
    "planning.chances": ("chances",),
    "records": ("calibrate", "history", "lifetimes"),
    "workbench": ("serve",),
    "toolbox.spares": ("spares",),
    "toolbox.loading": ("loading",),
    "toolbox.bottlenecks": ("bottlenecks",),
    "study.changes": ("AddSwitch", "AddTie", "ChangeType", "MoveOpenPoint", "apply_changes"),
    "study.cells": ("read_cells",),
    "running": ("run",),
    "report.drawing": ("diagram",),
    "report.layers": ("layers",),
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}

if TYPE_CHECKING:
    from gridworth.errors import GridworthError, InputError, Problem
    from gridworth.importance import cut_sets, load_causes, rank, rank_switches, security
    from gridworth.importers import from_cim, from_gis, from_opendss, from_pandapower, import_study
    from gridworth.planning.chances import chances
    from gridworth.planning.investments import invest
    from gridworth.planning.policy import optimize, policy_sensitivity
    from gridworth.planning.schedule import schedule, sweep
    from gridworth.records import calibrate, history, lifetimes
    from gridworth.reliability import assess, restore
    from gridworth.report.drawing import diagram
    from gridworth.report.layers import layers
    from gridworth.running import run
    from gridworth.simulation import simulate
    from gridworth.study import Study, check, new, read_study, write_study
    from gridworth.study.cells import read_cells
    from gridworth.study.changes import AddSwitch, AddTie, ChangeType, MoveOpenPoint, apply_changes
    from gridworth.toolbox.bottlenecks import bottlenecks
    from gridworth.toolbox.loading import loading
    from gridworth.toolbox.spares import spares
    from gridworth.workbench import serve

__all__ = [
    "AddSwitch",
    "AddTie",
    "ChangeType",
    "GridworthError",
    "InputError",
    "MoveOpenPoint",
    "Problem",
    "Study",
    "apply_changes",
    "assess",
    "bottlenecks",
    "calibrate",
    "chances",
    "check",
    "cut_sets",
    "diagram",
    "from_cim",
    "from_gis",
    "from_opendss",
    "from_pandapower",
    "history",
    "import_study",
    "invest",
    "layers",
    "lifetimes",
    "load_causes",
    "loading",
    "new",
    "optimize",
    "policy_sensitivity",
    "rank",
    "rank_switches",
    "read_cells",
    "read_study",
    "restore",
    "run",
    "schedule",
    "security",
    "serve",
    "simulate",
    "spares",
    "sweep",
    "write_study",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'gridworth' has no attribute {name!r}")
    return getattr(import_module(f"gridworth.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
