"""Load and system indices, from an OutageModel."""

from gridworth.reliability.assessment import Assessment, assess, assess_model

__all__ = ["Assessment", "assess", "assess_model"]
