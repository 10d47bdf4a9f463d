"""Markov chains with named states, in continuous time or in steps. Read `chain.py` first."""

from gridworth.toolbox.markov.chain import Chain
from gridworth.toolbox.markov.results import Absorption, SteadyState, Transient
from gridworth.toolbox.markov.wear import Deterioration, deterioration

__all__ = ["Absorption", "Chain", "Deterioration", "SteadyState", "Transient", "deterioration"]
