"""Failure rates that rise with loading. In go a study and a growth of its load; out come loadings, rates and indices.

Read `rates.py` first. `normal_flow.py` finds what each component carries.
"""

from gridworth.toolbox.loading.rates import Loading, loading

__all__ = ["Loading", "loading"]
