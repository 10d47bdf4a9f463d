"""An OpenDSS circuit as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gridworth.importers.opendss.syntax import words

TRANSFORMERS = ("transformer", "autotrans")
SERIES_ELEMENTS = ("reactor", "capacitor", "upfc")
CODES = ("linecode", "linegeometry", "xfmrcode", "linespacing", "wiredata", "cndata", "tsdata")
FAILURE_DATA: tuple[str, ...] = ("faultrate", "pctperm", "repair")
DEVICES = {"fuse": "fuse", "recloser": "recloser", "relay": "breaker", "swtcontrol": "disconnector"}
LAST_PHASE = 3
"""By custom, higher nodes are neutrals. A line that brings a phase to one makes it a phase all the same."""


@dataclass(frozen=True)
class Terminal:
    bus: str
    nodes: tuple[int, ...]  # of the bus, one for each conductor; 0 is earth
    opened: frozenset[int]  # positions of the phases that are open


@dataclass(frozen=True, eq=False)
class Element:
    """`given` holds what the script writes, the latest last, and `values` the engine's, which may be its defaults."""

    name: str  # as Line.l1
    given: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, str] = field(default_factory=dict)
    enabled: bool = True
    phases: int = 0
    terminals: tuple[Terminal, ...] = ()

    @property
    def family(self) -> str:
        """The OpenDSS class, in lower case."""
        return self.name.partition(".")[0].lower()

    @property
    def short_name(self) -> str:
        return self.name.partition(".")[2]

    @property
    def is_branch(self) -> bool:
        if self.family not in SERIES_ELEMENTS:
            return self.family in ("line", *TRANSFORMERS)
        # One whose phases end on earth, on a neutral or on a star point is a shunt, whatever bus that is on.
        near, far = self.terminals[0], self.terminals[-1]
        ends_on_neutral = min(far.nodes) > LAST_PHASE >= max(near.nodes)
        return near.bus != far.bus and len(set(far.nodes) - {0}) == len(far.nodes) and not ends_on_neutral

    def is_open_at(self, terminal: Terminal) -> bool:
        return len(terminal.opened) == self.phases

    def words(self, name: str) -> list[str]:
        """A property that is one word or an array of them."""
        return words(self.values[name])

    def numbers(self, name: str) -> list[float]:
        return [float(word) for word in self.words(name)]

    def number(self, name: str) -> float:
        return float(self.values[name])

    def phase_nodes(self, terminal: int) -> list[frozenset[int]]:
        """For each phase, the nodes at this terminal that it needs: two where it lies between phases."""
        nodes = self.terminals[terminal].nodes
        is_delta = "conns" in self.values and self.words("conns")[terminal] == "delta"
        is_delta |= self.values.get("conn", "").lower() == "delta"
        if self.family in ("load", *TRANSFORMERS) and self.phases == 1:
            ends = [node for node in nodes[:2] if node]
            return [frozenset([node for node in ends if node <= LAST_PHASE] or ends[: 1 + is_delta])]
        if is_delta:
            corners = nodes[: max(self.phases, 3)]
            return [frozenset((corners[n], corners[(n + 1) % len(corners)])) - {0} for n in range(self.phases)]
        return [frozenset({node} - {0}) for node in nodes[: self.phases]]


_NO_CODE = Element("")


@dataclass(frozen=True)
class Circuit:
    name: str
    elements: list[Element]
    codes: Mapping[str, Element]  # line codes and the like, by names as linecode.a
    impedances: Mapping[str, NDArray[np.complex128]]  # of lines and series elements, in ohms
    positions: dict[str, tuple[float, float]]
    voltage_bases: list[float]
    load_multiplier: float

    def of(self, *families: str) -> list[Element]:
        return [element for element in self.elements if element.family in families]

    def code(self, element: Element, key: str) -> Element:
        """The line code, geometry or transformer code that the element names; an empty one if it names none."""
        family = "linegeometry" if key == "geometry" else key
        return self.codes.get(f"{family}.{element.given.get(key)}".lower(), _NO_CODE)
