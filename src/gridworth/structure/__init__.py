"""Connectivity alone: structure functions, their decision diagrams, and the graph between sources and loads.

Nothing here is public. `gridworth.importance` and `gridworth.toolbox.blocks` are built on it.
"""
