"""Maintenance policy: the standing level that each component should get."""

from gridworth.policy.optimizing import optimize
from gridworth.policy.results import Optimization
from gridworth.policy.sensitivity import Sensitivity, policy_sensitivity

__all__ = ["Optimization", "Sensitivity", "optimize", "policy_sensitivity"]
