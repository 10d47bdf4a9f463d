"""Modules that defined public names in a release and have since moved. Programs and pickles may still name them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module, the package that exports its names today, and those names.
_MOVED = {
    "gridworth.policy.optimizing": ("planning.policy", "optimize"),
    "gridworth.policy.results": ("planning.policy", "Optimization"),
    "gridworth.policy.sensitivity": ("planning.policy", "Sensitivity policy_sensitivity"),
    "gridworth.report.writing": ("running", "run"),
    "gridworth.scheduling.calibration": ("records", "Calibration calibrate"),
    "gridworth.scheduling.planning": ("planning.schedule", "schedule sweep"),
    "gridworth.scheduling.results": ("planning.schedule", "Schedule Sweep"),
    "gridworth.study.reading": ("study", "check read_study"),
    "gridworth.study.starter": ("study", "new"),
    "gridworth.study.writing": ("study", "write_study"),
}


class _Finder:
    """A finder and loader, as `importlib.abc` describes them."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        package, names = _MOVED[module.__name__]
        home = import_module(f"gridworth.{package}")
        vars(module).update({name: getattr(home, name) for name in names.split()})


sys.meta_path.append(_Finder())
