"""From features and their places to the nodes and components of a network."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from gridworth.importers import typical
from gridworth.importers.elements import LOW_VOLTAGE_KV
from gridworth.importers.gis.columns import REGULATOR
from gridworth.importers.gis.features import Feature, share_of
from gridworth.importers.gis.ids import end_points
from gridworth.importers.gis.review import Finding, Review
from gridworth.importers.gis.snapping import Piece
from gridworth.importers.groups import Groups
from gridworth.importers.network import Cells, Component, Network
from gridworth.study.schema import SWITCHES, TABLES

_COLUMNS = frozenset(TABLES["components"].names) - {"normally_open"}
_TYPES = {"transformer": typical.DISTRIBUTION_TRANSFORMER, REGULATOR: typical.REGULATOR}


class Wiring:
    """A network that is being built, with the feature and the shape of each of its components."""

    def __init__(self, network: Network, review: Review) -> None:
        self.network, self.review = network, review
        self.features: dict[Component, Feature] = {}
        self.shapes: dict[Component, Any] = {}
        self.nodes_at: dict[int, list[str]] = defaultdict(list)  # by place, the highest voltage first
        self.kv: dict[str, float | None] = {}
        self._busbars: Groups[str] = Groups()

    def node(self, name: str) -> str:
        """The node itself, or the one that stands for its busbar."""
        return self._busbars[name]

    def add_lines(self, pieces: Sequence[Piece], features: Sequence[Feature]) -> None:
        network = self.network
        for name in dict.fromkeys(node for feature in features for node in (*feature.ends, feature.node) if node):
            network.node_names.claim(name)
        self._name_nodes(pieces)
        for piece, points in zip(pieces, end_points(pieces).tolist(), strict=True):
            for node, (x, y) in zip(piece.ends, points, strict=True):
                network.positions.setdefault(node, (x, y))
            if piece.feature.kind == "busbar":
                self._busbars.join(*piece.ends)
        for place, nodes in self.nodes_at.items():
            self.nodes_at[place] = list(dict.fromkeys(map(self.node, nodes)))
        busbars = {piece.feature: piece.ends[0] for piece in pieces if piece.feature.kind == "busbar"}
        for feature, node in busbars.items():
            self.add(feature, [node, node])
        for piece in pieces:
            if piece.feature not in busbars:
                self.add(piece.feature, piece.ends, piece)

    def _name_nodes(self, pieces: Sequence[Piece]) -> None:
        """An end with no id is on the node of the others at its place, unless their voltages differ."""
        known: dict[int, dict[str, float | None]] = defaultdict(dict)
        for piece in pieces:
            for place, node in zip(piece.places, piece.ends, strict=True):
                if node:
                    known[place].setdefault(node, piece.feature.kv if piece.feature.is_line else None)
        for piece in pieces:
            kv = piece.feature.kv if piece.feature.is_line else None
            for end, place in enumerate(piece.places):
                if not piece.ends[end]:
                    here = known[place]
                    node = next((node for node, other in here.items() if not kv or other in (kv, None)), "")
                    piece.ends[end] = node = node or self.network.node_names.claim(
                        f"{piece.id} {('start', 'end')[end]}"
                    )
                    here[node] = here.get(node) or kv
        for place, here in known.items():
            self.kv |= here
            self.nodes_at[place] = sorted(here, key=lambda node: -(self.kv[node] or 0))

    def add(self, feature: Feature, ends: Sequence[str], piece: Piece | None = None) -> Component | None:
        name, ends = (piece or feature).id, [self.node(node) for node in ends]
        if ends[0] == ends[1] and feature.kind != "busbar":
            self.review.add(Finding.NO_LENGTH, name, (piece or feature).geometry)
            return None
        component = self.network.add(name, feature.kind, ends)
        self.describe(component, feature, share_of(feature, piece.share if piece else 1, self.network))
        if piece:
            self.shapes[component] = piece.geometry
        elif feature.geometry is not None and not feature.is_span:
            for node in ends:
                if node not in self.network.positions:
                    self.network.positions[node] = feature.geometry.x, feature.geometry.y
        if component.normally_open and feature.kind not in SWITCHES:
            component.normally_open = False
            if piece is None or piece.id in (feature.id, f"{feature.id} part 1"):
                self.network.insert(f"{feature.id} tie", "disconnector", component, 1).normally_open = True
                self.review.add(Finding.OPEN_LINE, feature.id, feature.geometry)
        return component

    def describe(self, component: Component, feature: Feature, cells: Cells) -> None:
        component.cells = {name: value for name, value in cells.items() if name in _COLUMNS}
        component.normally_open = feature.is_open
        component.type = _TYPES.get(feature.kind, feature.kind)
        if feature.is_line:
            component.type = typical.LINE_TYPES[feature.kind, (feature.kv or math.inf) <= LOW_VOLTAGE_KV]
        elif feature.kind == REGULATOR:
            component.kind = "transformer"
        elif feature.kind == "busbar":
            component.cells["to"] = ""
        self.features[component], self.shapes[component] = feature, feature.geometry

    def point_of(self, node: str) -> Any:
        return shapely.Point(self.network.positions[node]) if node in self.network.positions else None

    def heading(self, component: Component, end: int) -> complex:
        """The direction in which a line leaves one of its ends, of length 1; 0 for what is not drawn as a line."""
        points = shapely.get_coordinates(self.shapes.get(component))[:: -1 if end else 1]
        steps = (points - points[:1]) @ np.array([1, 1j])
        return next((complex(step / abs(step)) for step in steps if step), 0j)
