"""The cuts that limit transfer in a mesh. In goes a study with ratings; out comes each cut's margin by period.

Read `margins.py` first. `tightest.py` finds cuts, `named.py` measures the user's own, and `grid.py` holds the flows.
"""

from gridworth.toolbox.bottlenecks.margins import Bottlenecks, bottlenecks

__all__ = ["Bottlenecks", "bottlenecks"]
