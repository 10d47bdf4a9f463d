"""From a Study to an OutageModel: the graph, and the rules of trip and restoration.

Read `outages/build.py` first. The stages, in order, are `graph/`, `faults/`, `restoration/` and `outages/`.
"""
