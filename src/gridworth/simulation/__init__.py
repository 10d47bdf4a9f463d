"""From a study to simulated years, failure after failure in order of time.

Read `running.py` first, and then `history.py`, the loop that it runs. `stage.py` makes that loop's arrays.
"""

from gridworth.simulation.estimates import Estimate
from gridworth.simulation.results import Simulation
from gridworth.simulation.running import simulate

__all__ = ["Estimate", "Simulation", "simulate"]
