"""Reliability, interruption cost and maintenance planning for electric distribution networks.

The names listed here, and those of `gridworth.toolbox`, are the public interface. They load on first use, so that
reading and checking a study never waits for the compiled kernels.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "errors": ("GridworthError", "InputError", "Problem"),
    "study": ("Study", "check", "new", "read_study", "write_study"),
    "importers": ("from_opendss", "from_pandapower", "import_study"),
    "reliability": ("Assessment", "assess"),
    "importance": ("cut_sets", "load_causes", "rank", "rank_switches", "security"),
    "simulation": ("simulate",),
    "policy": ("optimize", "policy_sensitivity"),
    "scheduling": ("schedule",),
    "report": ("run",),
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'gridworth' has no attribute {name!r}")
    return getattr(import_module(f"gridworth.{_MODULE_OF[name]}"), name)
