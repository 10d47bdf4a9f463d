"""One programme from the three optimisers: investments, then maintenance levels, then scheduled work.

A built model goes in, and a `Programme` comes out with the results behind it. Read `making.py` first. `levels.py`
chooses among the policy's plans, `accounts.py` says what each step costs and does, and `grouping.py` puts like work
together.
"""

from gridworth.planning.programme.making import make_programme
from gridworth.planning.programme.results import Programme

__all__ = ["Programme", "make_programme"]
