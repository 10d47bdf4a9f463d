"""The multi-year plan: which action to do to which component, in which month."""

from gridworth.scheduling.calibration import Calibration, calibrate
from gridworth.scheduling.planning import schedule, sweep
from gridworth.scheduling.results import Schedule, Sweep

__all__ = ["Calibration", "Schedule", "Sweep", "calibrate", "schedule", "sweep"]
