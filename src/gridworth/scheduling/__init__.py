"""The multi-year plan: which action to do to which component, in which month."""

from gridworth.scheduling.planning import schedule, sweep
from gridworth.scheduling.results import Schedule, Sweep

__all__ = ["Schedule", "Sweep", "schedule", "sweep"]
