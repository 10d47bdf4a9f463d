"""The released home of the names of `gridworth.planning.policy`."""

from gridworth.planning.policy import Optimization, Sensitivity, optimize, policy_sensitivity

__all__ = ["Optimization", "Sensitivity", "optimize", "policy_sensitivity"]
__path__: list[str] = []  # lets released_paths.py supply the released submodules
