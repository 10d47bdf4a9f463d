"""The network as it is normally run: who feeds whom, what is meshed, and where the feeders begin."""

from functools import cached_property

import numpy as np

from gridworth.arrays import Array, Ints
from gridworth.study import Study
from gridworth.study.schema import PROTECTIVE_DEVICES

STATION = -1  # the feeder of what lies above all feeders


class NormalState:
    """A tree over the nodes that have supply, searched breadth first from the sources. Lists are by node."""

    def __init__(self, study: Study) -> None:
        topology, count = study.topology, len(study.topology.node_names)
        self.start: list[int] = topology.from_node.tolist()
        self.end: list[int] = topology.to_node.tolist()
        self.kind: list[str] = study.column("components", "kind").tolist()
        self.is_open: list[bool] = study.column("components", "normally_open").tolist()
        self.node_of = {name: node for node, name in enumerate(topology.node_names)}
        self.load_nodes: list[int] = np.unique(topology.load_node).tolist()
        self.order: list[int] = list(dict.fromkeys(topology.source_node.tolist()))
        self.parent, self.feeding = [-1] * count, [-1] * count  # the node above, and the component from it
        self.depth = [-1] * count  # -1 with no supply
        self.loops: list[int] = []  # the closed components that the tree does without
        self._search()
        self.meshed = [False] * count  # on a closed loop, or above one
        for node in (node for loop in self.loops for node in self.ends(loop)):
            while node >= 0 and not self.meshed[node]:
                self.meshed[node], node = True, self.parent[node]
        self.feeder = self._feeders()  # the node just behind the feeder's first protective device
        self.devices = [0] * count  # protective devices between the source and the node
        for node in self.order:
            if self.parent[node] >= 0:
                self.devices[node] = self.devices[self.parent[node]] + self.is_protected(node)

    def ends(self, component: int) -> tuple[int, int]:
        """The supply end and the far end; a busbar's node twice."""
        start, end = self.start[component], self.end[component]
        if end < 0:
            return start, start
        flipped = self.depth[end] >= 0 and not 0 <= self.depth[start] <= self.depth[end]
        return (end, start) if flipped else (start, end)

    def is_protected(self, node: int) -> bool:
        return self.feeding[node] >= 0 and self.kind[self.feeding[node]] in PROTECTIVE_DEVICES

    def is_below(self, nodes: int | Ints, top: int) -> Array:
        """Whether each is `top`, or is fed through it."""
        first, size = self._spans
        return np.asarray((first[nodes] >= first[top]) & (first[nodes] < first[top] + size[top]))

    @cached_property
    def _spans(self) -> tuple[Ints, Ints]:
        """Each node's place in an order that keeps every branch together, and the size of its branch."""
        first, size, taken = [-1] * len(self.depth), [1] * len(self.depth), {-1: 0}
        for node in reversed(self.order):
            if self.parent[node] >= 0:
                size[self.parent[node]] += size[node]
        for node in self.order:
            first[node] = taken[self.parent[node]]
            taken[node], taken[self.parent[node]] = first[node] + 1, first[node] + size[node]
        return np.array(first), np.array(size)

    def paths(self, one: int, other: int) -> tuple[list[int], list[int]]:
        """The nodes from each of two up to where they meet, without that one; or up to and with their sources."""
        first: list[int] = []
        second: list[int] = []
        while one != other:
            if other < 0 or (one >= 0 and self.depth[one] >= self.depth[other]):
                first.append(one)
                one = self.parent[one]
            else:
                second.append(other)
                other = self.parent[other]
        return first, second

    def _search(self) -> None:
        touching: list[list[int]] = [[] for _ in self.depth]
        for component, (start, end) in enumerate(zip(self.start, self.end, strict=True)):
            if end >= 0 and not self.is_open[component]:
                touching[start].append(component)
                touching[end].append(component)
        for node in self.order:
            self.depth[node] = 0
        seen = set()
        for node in self.order:
            for component in touching[node]:
                if component in seen:
                    continue
                seen.add(component)
                far = self.start[component] + self.end[component] - node
                if self.depth[far] >= 0:
                    self.loops.append(component)
                else:
                    self.parent[far], self.feeding[far], self.depth[far] = node, component, self.depth[node] + 1
                    self.order.append(far)

    def _feeders(self) -> list[int]:
        """A feeder begins at the first protective device below which no busbar fans out through breakers."""
        breakers, is_station = [0] * len(self.depth), list(self.meshed)
        for node in reversed(self.order):
            is_station[node] |= breakers[node] > 1
            if (above := self.parent[node]) >= 0:
                breakers[above] += self.kind[self.feeding[node]] == "breaker"
                is_station[above] |= is_station[node]
        feeder = [STATION] * len(self.depth)
        for node in self.order:
            if (above := self.parent[node]) >= 0:
                begins = feeder[above] == STATION and self.is_protected(node) and not is_station[node]
                feeder[node] = node if begins else feeder[above]
        return feeder


def device_limits(study: Study, state: NormalState) -> dict[int, int]:
    """The most protective devices above each load's node. A load that has too many already may keep them."""
    limit = study.settings["max_devices_in_series"]
    if limit is None or limit != limit:
        return {}
    return {node: max(int(limit), state.devices[node]) for node in state.load_nodes}
