"""A network on its way from another program to a study, with a record of what was assumed."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import islice

from gridworth.study.schema.base import PROTECTIVE_DEVICES

LEFT_OUT = "left out"
WARNING = "warning"
_NAMES_SHOWN = 10

Cells = dict[str, float | bool | str]
"""Further cells of a row, by column. Any column of the study's table will do, and so will one of the user's own."""


@dataclass(eq=False)
class Component:
    """A row of the components table. `cells` holds its other columns, and only what the file sets or implies.

    `type` is one of `typical`'s. A `type` among the cells is the file's own, which starts from the values of that one.
    """

    id: str
    kind: str
    ends: list[str]
    type: str
    cells: Cells = field(default_factory=dict)
    normally_open: bool = False

    @property
    def is_line(self) -> bool:
        return self.kind in ("line", "cable")

    @property
    def protects(self) -> bool:
        return self.kind in PROTECTIVE_DEVICES

    @property
    def has_own_rate(self) -> bool:
        return "failure_rate" in self.cells or "failure_rate_per_km" in self.cells


@dataclass(frozen=True)
class Load:
    id: str
    node: str
    average_kw: float
    customers: int | None
    cells: Cells = field(default_factory=dict)


@dataclass(frozen=True)
class Source:
    id: str
    node: str
    capacity_kw: float | None = None
    cells: Cells = field(default_factory=dict)


class Names:
    """Hands out names that differ from each other."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def claim(self, wanted: str) -> str:
        name, number = wanted, 1
        while name in self._taken:
            number += 1
            name = f"{wanted} {number}"
        self._taken.add(name)
        return name


class Network:
    def __init__(self, name: str) -> None:
        self.name = name
        self.components: list[Component] = []
        self.loads: list[Load] = []
        self.sources: list[Source] = []
        self.positions: dict[str, tuple[float, float]] = {}
        self.types: dict[str, Cells] = {}  # what the file says of a type, which goes before the typical values
        self.settings: Cells = {}
        self.component_ids = Names()
        self.node_names = Names()
        self._bus_of: dict[str, str] = {}
        self.temporary_faults_need_reclosing = False  # as in OpenDSS, where none is ever a sustained interruption
        self.told: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        self.weights: dict[tuple[str, str], float] = {}

    def add(self, name: str, kind: str, ends: Iterable[str], type: str | None = None) -> Component:
        component = Component(self.component_ids.claim(name), kind, list(ends), type or kind)
        self.components.append(component)
        return component

    def new_node(self, name: str, near: str) -> str:
        """A node that the file does not have, drawn where the node `near` is."""
        node = self.node_names.claim(name)
        if near in self.positions:
            self.positions[node] = self.positions[near]
        return node

    def insert(self, name: str, kind: str, component: Component, end: int) -> Component:
        """Put a switch between one end of the component and the node that it is on."""
        outer = component.ends[end]
        switch = self.add(name, kind, (outer, outer))
        inner = switch.ends[1] = component.ends[end] = self.new_node(f"after {switch.id}", outer)
        self._bus_of[inner] = self.bus_of(outer)
        return switch

    def bus_of(self, node: str) -> str:
        """The node itself, or the bus on the other side of the switches that were inserted there."""
        return self._bus_of.get(node, node)

    def touching(self) -> dict[str, list[Component]]:
        at_node: dict[str, list[Component]] = defaultdict(list)
        for component in self.components:
            for node in component.ends:
                at_node[node].append(component)
        return at_node

    def tell(self, subject: str, text: str, *names: str, weight: float | None = None) -> None:
        """Record an assumption. The same text is told once, with all the names that it was told for.

        `weight` is roughly by what share it may move the indices where it applies, if not as is usual for its subject.
        """
        self.told[subject, text].update(dict.fromkeys(names))
        if weight is not None:
            self.weights[subject, text] = weight

    def assumptions(self) -> list[tuple[str, str]]:
        """Subjects and texts, in the order of telling."""
        return [(subject, listed(text, names)) for (subject, text), names in self.told.items()]


def far_end(component: Component, node: str) -> str:
    return component.ends[1] if component.ends[0] == node else component.ends[0]


def listed(text: str, names: Collection[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return f"{text} Applies to {len(names):,}: {', '.join(islice(names, _NAMES_SHOWN))}{more}." if names else text
