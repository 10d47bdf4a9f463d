"""Reliability-centred maintenance: the failure modes of a study or a table, their cost, and what to do.

Read `sheet.py` first.
"""

from gridworth.toolbox.rcm.sheet import Worksheet, worksheet

__all__ = ["Worksheet", "worksheet"]
