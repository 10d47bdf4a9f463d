"""Monte Carlo simulation, in order of time."""

from gridworth.simulation.estimates import Estimate
from gridworth.simulation.results import Simulation
from gridworth.simulation.running import simulate

__all__ = ["Estimate", "Simulation", "simulate"]
