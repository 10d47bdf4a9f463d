"""`diagram`: a place for every node and a route for every component."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridworth.arrays import Floats
from gridworth.report.drawing.keeping import keeping
from gridworth.report.drawing.on_map import on_map
from gridworth.report.drawing.routes import Drawing, ends_of
from gridworth.report.drawing.single_line import single_line
from gridworth.results import Result
from gridworth.study import Study


@dataclass(frozen=True, eq=False)
class Diagram(Result):
    """`nodes` has x and y for each of `study.topology.node_names`, with y downward. A typical line is 100 long.

    `routes` has four points for each component: one end, two between which its symbol stands, and the other end.
    """

    on_map: bool
    nodes: Floats
    routes: Floats
    _study: Study

    def to_dict(self) -> dict[str, Any]:
        """Each table as columns, in the study's order of rows, with nodes as positions and places as flat lists."""
        study, topology = self._study, self._study.topology
        start, end = ends_of(study)

        def columns(table: str, *names: str) -> dict[str, list[Any]]:
            return {name: study.column(table, name).tolist() for name in ("id", *names)}

        return {
            "on_map": self.on_map,
            "nodes": {"id": topology.node_names.tolist(), "at": _flat(self.nodes)},
            "components": columns("components", "kind")
            | {
                "normally_open": study.column("components", "normally_open").astype(int).tolist(),
                "from": start.tolist(),
                "to": end.tolist(),
                "route": _flat(self.routes),
            },
            "loads": columns("loads", "customers") | {"node": topology.load_node.tolist()},
            "sources": columns("sources") | {"node": topology.source_node.tolist()},
        }


def diagram(study: Study, like: Diagram | None = None) -> Diagram:
    """Lay the network out: on the map where the study has coordinates, and else as a single-line diagram.

    With `like`, the diagram of the same network before a change, all that can stay where it was does so.
    """
    kept = like and keeping(study, like._study, Drawing(like.on_map, like.nodes, like.routes))
    return Diagram(*(kept or on_map(study) or single_line(study)), study)


def _flat(points: Floats) -> list[int]:
    return list(np.rint(points).astype(np.int64).ravel().tolist())
