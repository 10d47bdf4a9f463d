"""Maintenance policy: the standing level that each component should get."""

from gridworth.planning.policy.optimizing import optimize
from gridworth.planning.policy.results import Optimization
from gridworth.planning.policy.sensitivity import Sensitivity, policy_sensitivity

__all__ = ["Optimization", "Sensitivity", "optimize", "policy_sensitivity"]
