"""A study's network as a graph in which all that can fail is a vertex, split into the meshes that supply passes."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridworth.arrays import Floats, Ints
from gridworth.errors import GridworthError
from gridworth.flat import spans, starts_of
from gridworth.network.graph.tree import can_be_closed
from gridworth.structure.gates import ALWAYS, Part, in_series
from gridworth.structure.reduction import connection
from gridworth.structure.searches import NONE, ROOT, Flags, Graph, dominators, make_graph, sums_below
from gridworth.study import Study
from gridworth.tables.findings import Suggester, quoted
from gridworth.units import HOURS_PER_YEAR


class Mesh(NamedTuple):
    """A block with more than one way through it. Its head, by which all supply enters, is its vertex 0."""

    vertices: Ints  # in the whole graph
    graph: Graph


class Supply:
    """The root stands for all sources. The nodes follow it, and then a vertex for each component between two nodes.

    A busbar's vertex is its node. A source's node is the root itself, unless it has a busbar or is listed in `apart`.
    """

    def __init__(self, study: Study, conducts: Flags | None = None, apart: Ints | None = None) -> None:
        topology = study.topology
        is_busbar = topology.to_node < 0
        self.nodes = len(topology.node_names) + 1
        self.size = self.nodes + len(is_busbar)
        of_node = np.arange(1, self.nodes)
        kept = topology.from_node[is_busbar] if apart is None else np.append(topology.from_node[is_busbar], apart)
        of_node[np.setdiff1d(topology.source_node, kept)] = ROOT
        self.of_load: Ints = of_node[topology.load_node]
        self.of_source: Ints = of_node[topology.source_node]
        start, end = of_node[topology.from_node], of_node[topology.to_node]
        self.of_component: Ints = np.where(is_busbar, start, self.nodes + np.arange(len(is_busbar)))
        is_link = ~is_busbar if conducts is None else ~is_busbar & conducts
        links, fed = self.of_component[is_link], np.setdiff1d(self.of_source, [ROOT])
        self.first: Ints = np.concatenate([np.full(len(fed), ROOT), start[is_link], end[is_link]])
        self.second: Ints = np.concatenate([fed, links, links])
        self.graph = make_graph(self.size, self.first, self.second)
        self.tree, self.block = dominators(self.graph, NONE, NONE)
        reached = self.tree.order[1:]
        self._by_block = reached[np.argsort(self.block[reached], kind="stable")]
        self._block_start = starts_of(self.block[reached], self.size)
        self.is_meshed: Flags = (self.block != NONE) & (np.diff(self._block_start)[self.block] > 1)
        self.place = np.zeros(self.size, np.int64)  # of each vertex in its mesh
        self.place[self._by_block] = np.arange(len(reached)) - self._block_start[self.block[self._by_block]] + 1

    def on_the_way(self, vertices: Ints) -> Flags:
        """These vertices, and all that every path to one of them passes."""
        return sums_below(self.tree, np.bincount(vertices, minlength=self.size).astype(float)) > 0

    def mesh(self, block: int) -> Mesh:
        inner = self._by_block[self._block_start[block] : self._block_start[block + 1]]
        head = self.tree.parent[block]
        position, owner = spans(self.graph.start[inner], self.graph.start[inner + 1])
        tails, heads = inner[owner], self.graph.adjacent[position]
        kept = (heads == head) | ((self.block[heads] == block) & (heads < tails))
        first, second = self.place[tails[kept]], np.where(heads[kept] == head, ROOT, self.place[heads[kept]])
        return Mesh(np.append(head, inner), make_graph(len(inner) + 1, first, second))

    def structure(self, load: int, names: list[int] | list[str]) -> Part:
        """What must work for a load to have supply, with the components under the given `names`."""
        busbars: dict[int, Part] = {}
        for component in np.flatnonzero(self.of_component < self.nodes).tolist():
            node = int(self.of_component[component])
            busbars[node] = in_series((busbars.get(node, ALWAYS), names[component]))
        parts: list[Part] = []
        vertex = int(self.of_load[load])
        while vertex != ROOT:
            head = int(self.tree.parent[vertex])
            parts.append(names[vertex - self.nodes] if vertex >= self.nodes else busbars.get(vertex, ALWAYS))
            if self.is_meshed[vertex]:
                parts.append(connection(self._links(int(self.block[vertex]), names), busbars, head, vertex))
            vertex = head
        return in_series(reversed(parts))

    def _links(self, block: int, names: list[int] | list[str]) -> Iterable[tuple[int, int, Part]]:
        vertices, graph = self.mesh(block)
        start, adjacent = graph.start.tolist(), vertices[graph.adjacent].tolist()
        for place, vertex in enumerate(vertices.tolist()):
            around = adjacent[start[place] : start[place + 1]]
            if vertex >= self.nodes:
                yield around[0], around[1], names[vertex - self.nodes]
            elif vertex != ROOT and ROOT in around:
                yield ROOT, vertex, ALWAYS


def conducting(study: Study, open_ties: bool) -> Flags:
    """The components that are closed, and the ties that can be closed unless they are to stay open."""
    return np.asarray(~study.column("components", "normally_open") | (can_be_closed(study) & (not open_ties)))


def unavailability(study: Study) -> Floats:
    """Each component's λr/8760."""
    return np.asarray(study.failure_rate * np.nan_to_num(study.column("components", "repair_hours")) / HOURS_PER_YEAR)


def find_loads(study: Study, loads: str | Iterable[str] | None) -> Ints:
    """The rows of the loads with these ids; of all loads for None."""
    ids = study.column("loads", "id")
    if loads is None:
        return np.arange(len(ids))
    wanted = list(
        dict.fromkeys(map(str, [loads] if isinstance(loads, str) or not isinstance(loads, Iterable) else loads))
    )
    if not wanted:
        raise GridworthError("The list of loads is empty. Name at least one, or leave it out for all.")
    rows: Ints = pd.Index(ids, dtype=object).get_indexer(wanted).astype(np.int64)
    if (rows < 0).any():
        suggest = Suggester(ids)
        unknown = [name for name, row in zip(wanted, rows, strict=True) if row < 0]
        raise GridworthError(" ".join(f"The study has no load {quoted(name)}.{suggest(name)}" for name in unknown[:10]))
    return rows


def describe_components(study: Study) -> pd.DataFrame:
    return pd.DataFrame({name: study.column("components", name) for name in ("id", "kind", "type")})


def left_out(study: Study) -> tuple[str, ...]:
    """A note on what the study holds that independent failures of a connection do not show."""
    capacities = np.append(study.column("components", "capacity_kw"), study.column("sources", "capacity_kw"))
    present = {
        "capacities": np.isfinite(capacities).any(),
        "common causes": len(study.column("common_causes", "id")),
        "periods": len(study.column("periods", "id")),
        "planned outages": study.column("components", "planned_rate").any(),
        "temporary faults": study.temporary_rate.any(),
    }
    names = [name for name, found in present.items() if found]
    return (f"These parts of the study are not used here: {', '.join(names)}.",) if names else ()
