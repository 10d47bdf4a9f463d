"""The past: from logs and registers to indices, rates and lifetimes.

In go an outage log or an asset register, as the utility keeps them; out come results, and a study with better rates.
Read `log.py` first, then `indices.py` (history), `calibration.py` and `life_curves.py` (lifetimes).
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridworth.records.indices import History, history
from gridworth.records.life_curves import Lifetimes, lifetimes

if TYPE_CHECKING:
    from gridworth.records.calibration import Calibration, calibrate

__all__ = ["Calibration", "History", "Lifetimes", "calibrate", "history", "lifetimes"]


def __getattr__(name: str) -> Any:
    # Calibration alone needs the compiled kernels, which the other two should not wait for.
    if name in ("Calibration", "calibrate"):
        return getattr(import_module("gridworth.records.calibration"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
