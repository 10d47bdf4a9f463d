"""The rows of a pandapower network's tables, with names and buses resolved."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gridworth.errors import GridworthError, InputError, Problem
from gridworth.importers.network import LEFT_OUT, Network


@dataclass(frozen=True)
class Element:
    table: str
    index: Any
    name: str
    cells: Mapping[str, Any]

    def get(self, column: str) -> Any:
        """The cell, or None where it is blank or the column is absent."""
        value = self.cells.get(column)
        return None if pd.api.types.is_scalar(value) and pd.isna(value) else value

    def number(self, column: str, default: float = math.nan) -> float:
        value = self.get(column)
        try:
            return default if value is None else float(value)
        except (TypeError, ValueError):
            raise self.error(column, f"'{value}' is not a number.") from None

    def count(self, column: str, *, minimum: int) -> int | None:
        value = self.number(column)
        if math.isnan(value):
            return None
        if value < minimum or not value.is_integer():
            raise self.error(column, f"{value:g} is not a whole number of at least {minimum}.")
        return int(value)

    def flag(self, column: str, *, default: bool) -> bool:
        return bool(self.number(column, default))

    @property
    def in_service(self) -> bool:
        return self.flag("in_service", default=True)

    def error(self, column: str, message: str) -> InputError:
        return InputError([Problem(self.table, None, column, f"At index {self.index}: {message}")])


@dataclass(frozen=True)
class Bus:
    node: str
    kv: float


class Tables:
    def __init__(self, net: Mapping[str, Any], network: Network) -> None:
        self.net = net
        self._network = network
        self._buses: dict[Any, Bus] = {}
        for bus in self.elements("bus"):
            if not bus.in_service:
                network.tell(LEFT_OUT, "Buses that are out of service are left out.", bus.name)
                continue
            node = network.node_names.claim(bus.name)
            self._buses[bus.index] = Bus(node, bus.number("vn_kv"))
            if position := _position(bus.get("geo")):
                network.positions[node] = position

    def elements(self, table: str) -> list[Element]:
        """The rows, each under its own name, or its table and index where that is missing or shared."""
        frame = self.net.get(table)
        if not isinstance(frame, pd.DataFrame):
            return []
        if not frame.index.is_unique:
            raise GridworthError(f"Cannot import {self._network.name}: its {table} table has the same index twice.")
        rows = frame.to_dict("records")
        names = [_name(row.get("name")) for row in rows]
        uses = Counter(names)
        elements = []
        for index, name, row in zip(frame.index, names, rows, strict=True):
            label = f"{table} {index}"
            unique = label if not name else name if uses[name] == 1 else f"{name} ({label})"
            elements.append(Element(table, index, unique, row))
        return elements

    def connected(self, table: str, *columns: str) -> Iterator[tuple[Element, list[Bus]]]:
        """The rows whose buses are all in service, with those buses. The others are told as left out."""
        for element in self.elements(table):
            if buses := self.buses_of(element, *columns):
                yield element, buses

    def ends_of(self, branch: Element, columns: tuple[str, ...]) -> dict[str, Bus]:
        """A branch's buses by column. Two windings work without the third; with fewer it is told as left out."""
        live = [column for column in columns if branch.get(column) in self._buses]
        if 1 < len(live) < len(columns):
            self._network.tell(LEFT_OUT, "A winding whose bus is out of service or missing is left out.", branch.name)
        return dict(zip(live, self.buses_of(branch, *(live if len(live) > 1 else columns)), strict=False))

    def buses_of(self, element: Element, *columns: str) -> list[Bus]:
        indices = [element.get(column) for column in columns]
        if all(index in self._buses for index in indices):
            return [self._buses[index] for index in indices]
        self._network.tell(LEFT_OUT, "Elements on a bus that is out of service or missing are left out.", element.name)
        return []


def _name(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return " ".join(str(int(value) if isinstance(value, float) and value.is_integer() else value).split())


def _position(geo: Any) -> tuple[float, float] | None:
    """The point in a GeoJSON text; None for anything else, which is later told as a bus without coordinates."""
    try:
        x, y = map(float, (json.loads(geo) if isinstance(geo, str) else geo)["coordinates"][:2])
    except (TypeError, ValueError, KeyError):
        return None
    return (x, y) if math.isfinite(x + y) else None
