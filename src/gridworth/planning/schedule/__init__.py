"""The multi-year plan: which action to do to which component, in which month.

An OutageModel and a question go in; a `Schedule` or a `Sweep` comes out. Read `scheduling.py` first, then `search.py`.

- What may be done: `choices`, `monitoring`, `backups`, and `limits`, where a new limit on schedules goes.
- What it does: `work_model`, `coefficients`, `timeline`, `measures`, `objective`.
- Finding the best: `component_plans`, `products`, `relaxation`, `improvement`, `closing`, `feasibility`, `targets`,
  `curves`, and what these call.
- Telling it: `results`, `accounts`, `advice`.
"""

from gridworth.planning.schedule.results import Schedule, Sweep
from gridworth.planning.schedule.scheduling import schedule, sweep

__all__ = ["Schedule", "Sweep", "schedule", "sweep"]
