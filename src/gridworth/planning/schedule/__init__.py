"""The multi-year plan: which action to do to which component, in which month."""

from gridworth.planning.schedule.results import Schedule, Sweep
from gridworth.planning.schedule.scheduling import schedule, sweep

__all__ = ["Schedule", "Sweep", "schedule", "sweep"]
