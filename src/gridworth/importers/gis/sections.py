"""Reading each section of a mapping from its layer."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gridworth.errors import did_you_mean
from gridworth.importers.gis.columns import LOAD, SECTIONS, SOURCE
from gridworth.importers.gis.features import Feature
from gridworth.importers.gis.layer import ROW_KEY, Layer
from gridworth.importers.gis.projection import Projection
from gridworth.importers.network import LEFT_OUT, WARNING, Cells, Network
from gridworth.tables.findings import Findings, listed, quoted
from gridworth.tables.headings import Headings
from gridworth.tables.mapping.applying import parse_mapped
from gridworth.tables.mapping.file import MappingFile, TableMapping, mapping_error
from gridworth.tables.paths import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from gridworth.tables.reading import read_file
from gridworth.tables.schema import INFINITY_WORDS, Table
from gridworth.tables.untyped import from_frame

EXTRA_KEYS = ("snap_metres",)
_KINDS = {"loads": LOAD, "sources": SOURCE}
_SHAPING = ("kind", "normally_open")  # of a type: they decide how features are connected, so each takes its own


def names_a_table(part: TableMapping) -> bool:
    return Path(part.file).suffix.lower() in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)


def fits(part: TableMapping, layer: str, file: str) -> bool:
    """Whether a section may mean this layer. One that names nothing may mean any."""
    return (
        not part.rows
        and part.sheet.casefold() in ("", layer.casefold())
        and Path(part.file).name.casefold() in ("", file.casefold())
    )


def positive(value: Any, name: str, *, or_zero: bool = False) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float)
        or not (0 < value < math.inf or (or_zero and value == 0))
    ):
        raise mapping_error(f"{name} must be a number {'of 0 or more' if or_zero else 'above 0'}, not {quoted(value)}.")
    return float(value)


class SectionReader:
    def __init__(self, layers: Sequence[Layer], others: list[str], folder: Path, network: Network) -> None:
        self.layers, self.others, self.folder, self.network = layers, others, folder, network
        self.findings = Findings(brief=True)

    def read(self, mapping: MappingFile, projection: Projection, energy_hours: float) -> list[Feature]:
        """The features. Types and settings go straight to the network."""
        features: list[Feature] = []
        for section in SECTIONS:
            for part in mapping.parts(section):
                layer = self._layer(part)
                name = layer.name if layer else Path(part.file).stem or section
                rows = self._rows(part, layer, name)
                if section == "types":
                    self.network.types |= {str(cells.pop("type")): cells for cells in rows.values() if "type" in cells}
                elif section == "settings":
                    given = (cells for cells in rows.values() if len(cells) == 2)
                    self.network.settings |= {str(cells["name"]): cells["value"] for cells in given}
                else:
                    features += self._features(part, name, rows, layer, projection)
        self.network.settings |= mapping.settings
        for warning in self.findings.finish():
            self.network.tell(WARNING, str(warning))
        for own in self.network.types.values():
            for column in _SHAPING:
                own.pop(column, None)
        for feature in features:
            if feature.kind in (LOAD, "transformer"):
                self._set_power(feature.cells, energy_hours)
        return features

    def _layer(self, part: TableMapping) -> Layer | None:
        if part.rows or names_a_table(part):
            return None
        found = [layer for layer in self.layers if fits(part, layer.name, layer.file)]
        if not part.sheet:
            found = [layer for layer in found if layer.name.casefold() == part.table] or found
        if len(found) == 1:
            return found[0]
        names = [*(layer.name for layer in self.layers), *self.others]
        if found:
            choices = listed([f"{layer.name} in {layer.file}" for layer in found])
            raise mapping_error(f"Name its layer, and its file if need be. It could be {choices}.", part.table)
        hint = did_you_mean(part.sheet, names) or f" The layers are {listed(names)}."
        raise mapping_error(f"There is no layer {quoted(part.sheet or part.file)}.{hint}", part.table)

    def _rows(self, part: TableMapping, layer: Layer | None, name: str) -> dict[int, Cells]:
        """The cells that are not blank, by the row's position in its layer."""
        table, own = replace(SECTIONS[part.table], name=f"layer {name}" if layer else name), Findings(brief=True)
        if names_a_table(part):
            raw = read_file(self.folder / part.file, table, own, part)
        else:
            raw = from_frame(self._without_zeros(layer, table, part) if layer else pd.DataFrame(list(part.rows)), name)
            raw.rows = raw.rows - 1  # a GIS numbers its features from 1
            raw.header_row = 0
        parsed = parse_mapped(raw, table, part, own)
        self.findings.problems += [
            each for each in own.problems if each.severity == "error" or each.row != raw.header_row
        ]
        if unused := [column for column in parsed.values if column not in (*table.names, ROW_KEY)]:
            self.network.tell(LEFT_OUT, f"These columns of {name} are not used: {listed(unused, most=40)}.")
        rows: list[Cells] = [{} for _ in parsed.rows]
        for column in (column for column in table.columns if column.name in parsed.values):
            for cells, value in zip(rows, parsed.values[column.name].tolist(), strict=True):
                if value == math.inf and column.holds in INFINITY_WORDS:
                    cells[column.name] = INFINITY_WORDS[column.holds]
                elif value == value and value not in ("", None):
                    cells[column.name] = bool(value) if column.holds == "flag" else value
        return dict(zip((parsed.rows - 1).tolist(), rows, strict=True))

    def _without_zeros(self, layer: Layer, table: Table, part: TableMapping) -> pd.DataFrame:
        """A GIS often holds 0 for a number that is not known. Where 0 cannot be meant, it is blank."""
        frame, headings = layer.frame, Headings(table, part)
        for heading, values in layer.frame.items():
            column = headings.column(str(heading))
            if column is None or column.name in part.codes or heading in (*part.where, *part.where_not, *part.ignore):
                continue
            if (column.above == 0 or (column.minimum or 0) > 0) and (is_zero := values.isin([0, "0"])).any():
                frame = frame.assign(**{str(heading): values.mask(is_zero)})
                self.network.tell(LEFT_OUT, f"A 0 in the column {heading} of {layer.name} is taken as not filled in.")
        return frame

    def _features(
        self, part: TableMapping, name: str, rows: dict[int, Cells], layer: Layer | None, projection: Projection
    ) -> Iterator[Feature]:
        shapes = curves = np.full(max(rows, default=0) + 1, None)
        if layer:
            shapes, curves = projection.to_metres(layer), projection.as_drawn(layer)
            shapes[shapely.is_empty(shapes)] = None
        is_line = (shapely.get_dimensions(shapes) == 1).tolist()
        reach = positive(part.extra["snap_metres"], "snap_metres") if "snap_metres" in part.extra else None
        kindless = []
        for row, cells in rows.items():
            given = str(cells.pop("id", ""))
            if part.table == "components" and (shared := self.network.types.get(str(cells.get("type")))):
                for column in shared.keys() & {*_SHAPING, "voltage_kv"}:
                    if column != "normally_open" or "closed" not in cells:
                        cells.setdefault(column, shared[column])
            kind = str(cells.pop("kind", "") or _KINDS.get(part.table, ""))
            if not kind and is_line[row]:
                kind = "line"
                self.network.tell("lines", "A line with no kind is taken as overhead.", given or f"{name} {row + 1}")
            elif not kind:
                kindless += [row + 1] if cells or given or shapes[row] is not None else []
                continue
            start, end, node = (str(cells.pop(column, "")) for column in ("from", "to", "node"))
            feature = Feature(given or f"{name} {row + 1}", kind, name, shapes[row], cells, [start, end], node, given)
            feature.curve, feature.reach = curves[row], reach
            if kind in (LOAD, SOURCE) or (not is_line[row] and not feature.is_line and (not end or start == end)):
                feature.ends, feature.node = ["", ""], node or start
            yield feature
        message = "A point needs a kind. Fill it in, give one under values, or leave the row out with where_not."
        told = {each.row for each in self.findings.problems if (each.table, each.column) == (f"layer {name}", "kind")}
        kindless = [] if told & {*kindless} else kindless
        self.findings.add_rows(f"layer {name}", np.array(kindless), np.arange(len(kindless)), "kind", message, "error")

    def _set_power(self, cells: Cells, energy_hours: float) -> None:
        if "energy_kwh" in cells and "average_kw" not in cells:
            cells["average_kw"] = float(cells["energy_kwh"]) / energy_hours
            self.network.tell("loads", f"A load's average is its energy over {energy_hours:,g} h (energy_hours).")
        for column in cells.keys() & {"average_kw", "peak_kw"}:
            cells[column] = float(cells[column]) * float(cells.get("scaling", 1))
