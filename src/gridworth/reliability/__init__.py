"""From an OutageModel to indices, and from a fault to its switching plan. Read `assessment.py` first."""

from gridworth.reliability.assessment import Assessment, assess, assess_model
from gridworth.reliability.switching import Restoration, restore

__all__ = ["Assessment", "Restoration", "assess", "assess_model", "restore"]
