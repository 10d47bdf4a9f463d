"""Life-cycle cost: the present value of alternatives' cash flows. Read `valuation.py` first."""

from gridworth.toolbox.lcc.valuation import LifeCycleCost, life_cycle_cost

__all__ = ["LifeCycleCost", "life_cycle_cost"]
