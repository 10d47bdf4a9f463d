"""The past: from logs and registers to indices, rates and lifetimes. Read `calibration.py` first."""

from gridworth.records.calibration import Calibration, calibrate

__all__ = ["Calibration", "calibrate"]
