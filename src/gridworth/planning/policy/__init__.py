"""Maintenance policy: the standing level that each component should get.

A study with `levels` and a question go in; plans with their figures and proofs come out. Read `optimizing.py` first.
`problem.py` turns the study into polynomials, `goal.py` states the question in them (a new limit on plans goes there),
and `answering.py` picks the search: `tradeoff.py` for a scale, `limited.py` for one limit, `capped.py` for several.
"""

from gridworth.planning.policy.optimizing import optimize, study_under_plan
from gridworth.planning.policy.results import Optimization
from gridworth.planning.policy.sensitivity import Sensitivity, policy_sensitivity

__all__ = ["Optimization", "Sensitivity", "optimize", "policy_sensitivity", "study_under_plan"]
