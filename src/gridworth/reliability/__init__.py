"""Load and system indices, from an OutageModel."""

from gridworth.reliability.assessment import Assessment, assess, assess_model
from gridworth.reliability.effects import failure_effects

__all__ = ["Assessment", "assess", "assess_model", "failure_effects"]
