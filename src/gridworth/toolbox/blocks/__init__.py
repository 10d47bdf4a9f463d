"""Reliability block diagrams, solved exactly by the decision diagrams that `rank --load` uses.

Read `analysis.py` first.
"""

from gridworth.toolbox.blocks.analysis import BlockAnalysis, analyse
from gridworth.toolbox.blocks.block import Block, from_cuts, from_paths, k_out_of_n, of_load, parallel, series
from gridworth.toolbox.blocks.notation import parse

__all__ = [
    "Block",
    "BlockAnalysis",
    "analyse",
    "from_cuts",
    "from_paths",
    "k_out_of_n",
    "of_load",
    "parallel",
    "parse",
    "series",
]
