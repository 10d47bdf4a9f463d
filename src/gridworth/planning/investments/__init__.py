"""Where to invest: a study with offers and a question go in, and plans with their figures and proof come out.

Read `investing.py` first. `tree/` solves a simpler model exactly, which gives a plan and a bound. `full_model.py`
assesses plans as `assess` does; `improving.py` and `closing.py` search on it where the two models differ.
"""

from gridworth.planning.investments.investing import invest
from gridworth.planning.investments.results import Investment

__all__ = ["Investment", "invest"]
