"""Reliability-centred maintenance: a study's failure modes, what they cost, and what to do about each."""

from gridworth.toolbox.rcm.sheet import Worksheet, worksheet

__all__ = ["Worksheet", "worksheet"]
