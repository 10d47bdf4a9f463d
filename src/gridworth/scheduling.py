"""The released home of the names of `gridworth.planning.schedule`, and of calibration."""

from gridworth.planning.schedule import Schedule, Sweep, schedule, sweep
from gridworth.records import Calibration, calibrate

__all__ = ["Calibration", "Schedule", "Sweep", "calibrate", "schedule", "sweep"]
__path__: list[str] = []  # lets released_paths.py supply the released submodules
