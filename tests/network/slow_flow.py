"""Whether the live part of a network can carry its load, by augmenting paths."""

from collections import defaultdict
from math import inf


def overloaded(network, live):
    """The smallest part behind the bottlenecks: the vertices that could still pass power on to an unmet load."""
    if not network.capacity:
        return set()
    spare = defaultdict(lambda: defaultdict(float))
    for vertex in live:
        spare[vertex, "in"][vertex, "out"] = network.capacity.get(vertex, inf)
        spare[vertex, "out"]["loads"] = network.demand.get(vertex, 0.0)
        for other in live.intersection(network.near[vertex]):
            spare[vertex, "out"][other, "in"] = inf
    for source in network.sources & live:
        spare["grid"][source, "in"] = inf
    while path := _path(spare):
        power = min(spare[a][b] for a, b in path)
        for a, b in path:
            spare[a][b] -= power
            spare[b][a] += power
    behind, size = {"loads"}, 0
    while size < len(behind):
        size = len(behind)
        behind |= {a for a in spare if any(spare[a].get(b, 0) > 1e-9 for b in behind)}
    return {vertex for vertex in live if (vertex, "out") in behind}


def _path(spare):
    before, queue = {"grid": None}, ["grid"]
    for a in queue:
        for b, room in spare[a].items():
            if room > 1e-9 and b not in before:
                before[b] = a
                queue.append(b)
    path, at = [], "loads"
    while before.get(at):
        path.append((before[at], at))
        at = before[at]
    return path
