"""The way from a source to a node in the normal state, as far as the forms for a change need it."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import gridworth as gw

SWITCHES = ("breaker", "recloser", "fuse", "disconnector")


class Supply:
    def __init__(self, study: gw.Study) -> None:
        self._study, topology = study, study.topology
        closed = np.flatnonzero(~study.column("components", "normally_open") & (topology.to_node >= 0))
        start, end, count = topology.from_node[closed], topology.to_node[closed], len(topology.node_names)
        graph = coo_array(
            (np.ones(len(closed)), (start.astype(np.int32), end.astype(np.int32))), (count, count)
        ).tocsr()
        self._steps, self._before, _ = dijkstra(
            graph, False, topology.source_node, return_predecessors=True, unweighted=True, min_only=True
        )
        self._feeder = np.full(count, -1)
        for near, far in ((start, end), (end, start)):
            feeds = self._before[far] == near
            self._feeder[far[feeds]] = closed[feeds]

    def ends(self, row: int) -> list[str]:
        """A component's nodes, the one nearer its source first."""
        topology = self._study.topology
        nodes = [node for node in (topology.from_node[row], topology.to_node[row]) if node >= 0]
        return [topology.node_names[node] for node in sorted(nodes, key=self._steps.__getitem__)]

    def other_open_points(self, tie: int) -> list[str]:
        """The closed switches on the loop that the tie would close, the nearest first. Others would cut loads off."""
        topology, ids, kinds = self._study.topology, *(self._study.column("components", n) for n in ("id", "kind"))
        ends = [topology.from_node[tie], topology.to_node[tie]]
        if not np.isfinite(self._steps[ends]).all():
            return []
        ways = [self._way_up(node) for node in ends]
        shared = set(ways[0]) & set(ways[1])
        steps = (pair for way in ways for pair in enumerate(way[: _within_feeder(kinds[way].tolist())]))
        on_loop = sorted((step, row) for step, row in steps if row not in shared)
        return [ids[row] for _, row in on_loop if kinds[row] in SWITCHES]

    def _way_up(self, node: int) -> list[int]:
        rows = []
        while self._before[node] >= 0:
            rows.append(int(self._feeder[node]))
            node = self._before[node]
        return rows


def _within_feeder(kinds: list[str]) -> int:
    """How much of a way up lies in the feeder. Past its breaker, an open point would take a transformer out of use."""
    if "transformer" not in kinds:
        return len(kinds)
    below = kinds[: kinds.index("transformer")]
    station = max((at + 1 for at, kind in enumerate(below) if kind in ("line", "cable")), default=0)
    return below.index("breaker", station) + 1 if "breaker" in below[station:] else len(below)
