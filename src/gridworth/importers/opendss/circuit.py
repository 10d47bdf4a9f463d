"""An OpenDSS circuit as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

TRANSFORMERS = ("transformer", "autotrans")
SERIES_ELEMENTS = ("reactor", "capacitor", "upfc")
FAILURE_DATA: tuple[str, ...] = ("faultrate", "pctperm", "repair")
DEVICES = {"fuse": "fuse", "recloser": "recloser", "relay": "breaker", "swtcontrol": "disconnector"}

Properties = Mapping[str, Any]
"""Values by lower-case property name."""


@dataclass(frozen=True)
class Terminal:
    bus: str
    phases: frozenset[int]
    open_phases: int


@dataclass(frozen=True)
class Element:
    """`given` holds the properties that the script sets, and `values` the engine's, which may be its defaults."""

    name: str  # as Line.l1
    enabled: bool
    phases: int
    terminals: tuple[Terminal, ...]
    given: Properties
    values: Mapping[str, str]

    @property
    def family(self) -> str:
        """The OpenDSS class, in lower case."""
        return self.name.partition(".")[0].lower()

    @property
    def short_name(self) -> str:
        return self.name.partition(".")[2]

    @property
    def buses(self) -> list[str]:
        """Each bus once: both halves of a centre-tapped winding are on the same one."""
        return list(dict.fromkeys(terminal.bus for terminal in self.terminals))

    @property
    def is_branch(self) -> bool:
        return self.family in ("line", *TRANSFORMERS) or (self.family in SERIES_ELEMENTS and len(self.buses) > 1)

    def is_open_at(self, terminal: Terminal) -> bool:
        return terminal.open_phases == self.phases

    def words(self, name: str) -> list[str]:
        """A property that is one word or an array of them."""
        return self.values[name].lower().strip("[] ").replace(",", " ").split()

    def numbers(self, name: str) -> list[float]:
        return [float(word) for word in self.words(name)]

    def number(self, name: str) -> float:
        return float(self.values[name])


@dataclass(frozen=True)
class Circuit:
    name: str
    elements: list[Element]
    codes: Mapping[str, Properties]  # what the script sets on line codes and the like, by names as linecode.a
    written: Mapping[str, Mapping[str, str]]  # see `script.written_properties`
    positions: dict[str, tuple[float, float]]
    load_multiplier: float

    def of(self, *families: str) -> list[Element]:
        return [element for element in self.elements if element.family in families]
