"""Connectivity alone: structure functions, their decision diagrams, and the graph between sources and loads.

Nothing here is public. `gridworth.importance` and `gridworth.toolbox.blocks` are built on it. Read
`supply_graph.py` first for a network, and `decision_diagram.py` for a structure function.
"""
