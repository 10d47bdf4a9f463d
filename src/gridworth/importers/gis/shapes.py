"""The shapes of a study's components and loads: from the map that its import wrote, or else from its nodes."""

from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from gridworth.arrays import objects
from gridworth.errors import GridworthError
from gridworth.importers.gis.files import read_layers
from gridworth.importers.gis.projection import parse_crs
from gridworth.importers.gis.writing import GEOMETRY
from gridworth.study import Study

_ORIGIN = ["gis_layer", "gis_id"]
_TABLES = {"lines": "components", "devices": "components", "loads": "loads"}


class Shapes:
    def __init__(self, study: Study, map: Path | None, crs: str | None) -> None:
        self.crs = parse_crs(crs, study.name).to_wkt() if crs else None
        self.notes: dict[str, None] = {}
        self._drawn: dict[tuple[str, str], tuple[Any, ...]] = {}
        for layer in read_layers([map], lambda name, _: name in _TABLES)[0] if map else ():
            if set(layer.frame) >= {"id", *_ORIGIN}:
                self.crs = layer.crs or self.crs
                for row, shape in zip(layer.frame[["id", *_ORIGIN]].to_numpy(), layer.geometry, strict=True):
                    self._drawn[_TABLES[layer.name], row[0]] = (*row[1:], shape)
        if map and not any(("components", id) in self._drawn for id in study.column("components", "id")):
            raise GridworthError(f"{map} is not the map of this study. Give the one that its import wrote, with --map.")
        self._positions = {id: (x, y) for id, x, y in study.nodes[["id", "x", "y"]].dropna().to_numpy()}
        if not map and not self._positions:
            raise GridworthError(f"{study.name} has no positions. Give its map with --map, or fill in its nodes table.")
        if not self.crs:
            self.notes["The layers have no coordinate system. --crs names that of the study's nodes."] = None
        components = study.components
        self._ends = {id: (start, end) for id, start, end in components[["id", "from", "to"]].to_numpy()}
        self._lines = set(components["id"][components["kind"].isin(["line", "cable"])])
        self._nodes = dict(zip(study.column("loads", "id"), study.column("loads", "node"), strict=True))

    def of_components(self, frame: pd.DataFrame, key: str) -> dict[str, pd.DataFrame]:
        """The rows with their shapes, as `lines` and `devices`. A row with no component has `from` and `to`."""
        ties = frame.reindex(columns=["from", "to"]).to_numpy()
        rows = [
            self._drawn.get(("components", id)) or self._between(self._ends.get(id, tie), not id or id in self._lines)
            for id, tie in zip(frame[key], ties, strict=True)
        ]
        whole = self._joined(frame, rows)
        dimensions = shapely.get_dimensions(whole[GEOMETRY].to_numpy(object))
        parts = {"lines": whole[dimensions == 1], "devices": whole[dimensions != 1]}
        return {name: part for name, part in parts.items() if len(part)}

    def of_loads(self, frame: pd.DataFrame) -> pd.DataFrame:
        rows = [self._drawn.get(("loads", id)) or self._between([self._nodes[id]], False) for id in frame["id"]]
        return self._joined(frame, rows)

    def _between(self, nodes: Any, is_line: bool) -> tuple[Any, ...]:
        points = [self._positions[node] for node in nodes if node in self._positions]
        if is_line and len(points) == 2:
            return "", "", shapely.LineString(points)
        return "", "", shapely.Point(points[0]) if points else None

    def _joined(self, frame: pd.DataFrame, rows: list[tuple[Any, ...]]) -> pd.DataFrame:
        if any(row[-1] is None for row in rows):
            self.notes["Some features have no position, and are in their layer's table only."] = None
        names = [*_ORIGIN, GEOMETRY]
        columns = {name: objects([row[at] for row in rows]) for at, name in enumerate(names)}
        return frame.assign(**columns).drop(columns=[] if self._drawn else _ORIGIN)
