"""Which conductors of each bus have supply, and which of them act together as one node of the study."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from gridworth.importers.network import Network
from gridworth.importers.opendss.circuit import TRANSFORMERS, Circuit, Element
from gridworth.importers.opendss.devices import Device

Conductor = tuple[str, int]
"""A bus and one of its nodes."""
Conductors = frozenset[Conductor]


@dataclass(eq=False)
class Branch:
    """A side is a terminal, but both halves of a centre-tapped winding are one side."""

    element: Element
    devices: list[Device]

    @cached_property
    def side_of(self) -> list[int]:
        """For each terminal."""
        terminals = self.element.terminals
        keys = [terminal.bus if number else None for number, terminal in enumerate(terminals)]
        if len(terminals) > 2 and terminals[0].bus in keys and len(set(keys)) > 2:
            keys[0] = terminals[0].bus
        return [list(dict.fromkeys(keys)).index(key) for key in keys]

    @cached_property
    def paths(self) -> list[list[Conductors]]:
        """For each phase, its conductors on each side."""
        paths = [[Conductors()] * (max(self.side_of) + 1) for _ in range(self.element.phases)]
        for number, side in enumerate(self.side_of):
            for path, conductors in zip(paths, phase_conductors(self.element, number), strict=True):
                path[side] |= conductors
        return paths

    @cached_property
    def sides(self) -> list[Conductors]:
        return [Conductors().union(*side) for side in zip(*self.paths, strict=True)]

    @cached_property
    def opened(self) -> list[frozenset[int]]:
        """For each side, the phases that its terminals or devices hold open."""
        at_terminal = [terminal.opened for terminal in self.element.terminals]
        for device in self.devices:
            at_terminal[device.terminal] |= device.opened
        by_side: dict[int, frozenset[int]] = {}
        for side, phases in zip(self.side_of, at_terminal, strict=True):
            by_side[side] = by_side.get(side, phases) & phases
        return list(by_side.values())

    @cached_property
    def open_sides(self) -> set[int]:
        return {side for side, phases in enumerate(self.opened) if len(phases) == self.element.phases}

    def is_open_at(self, side: int) -> bool:
        return not self.element.enabled or side in self.open_sides

    @property
    def is_open(self) -> bool:
        return not self.element.enabled or bool(self.open_sides)

    @property
    def is_transformer(self) -> bool:
        return self.element.family in TRANSFORMERS

    @cached_property
    def closed_paths(self) -> list[list[Conductors]]:
        """As `paths`, with no conductor where the normal state has it open."""
        return [
            [Conductors() if phase in opened else side for side, opened in zip(path, self.opened, strict=True)]
            for phase, path in enumerate(self.paths if self.element.enabled else ())
        ]


def phase_conductors(element: Element, terminal: int = 0) -> list[Conductors]:
    bus = element.terminals[terminal].bus
    return [Conductors((bus, node) for node in nodes) for nodes in element.phase_nodes(terminal)]


def closed_conductors(element: Element) -> Conductors:
    """Those of a source or a load."""
    opened = element.terminals[0].opened
    closed = (phase for n, phase in enumerate(phase_conductors(element)) if element.enabled and n not in opened)
    return Conductors().union(*closed)


def spread(live: set[Conductor], carriers: Sequence[list[list[Conductors]]]) -> Iterator[tuple[int, int, int]]:
    """Add to `live` all that the carriers' paths reach. Yields each carrier that feeds a conductor, with both sides.

    Carriers of more phases go first, so that one of fewer feeds only what nothing else does.
    """
    touching = defaultdict(list)
    for number, paths in enumerate(carriers):
        for conductor in Conductors().union(*(side for path in paths for side in path)):
            touching[conductor].append(number)
    waiting: list[tuple[int, int, int]] = []
    turn, used = count(), set()

    def reach(conductors: Iterable[Conductor]) -> None:
        for number in sorted({number for conductor in conductors for number in touching[conductor]}):
            heapq.heappush(waiting, (-len(carriers[number]), next(turn), number))

    reach(live)
    while waiting:
        number = heapq.heappop(waiting)[2]
        fed: set[Conductor] = set()
        for phase, path in enumerate(carriers[number]):
            start = next((side for side, conductors in enumerate(path) if not conductors.isdisjoint(live)), None)
            if start is None or (number, phase) in used:
                continue
            used.add((number, phase))
            for side, conductors in enumerate(path):
                if side != start and not conductors <= live:
                    fed |= conductors - live
                    yield number, start, side
        live |= fed
        reach(fed)


class Wiring:
    """The phases of a bus are one node of the study if an element uses them together. Neutrals belong to none."""

    def __init__(self, circuit: Circuit, branches: list[Branch], network: Network) -> None:
        self.at_sources = Conductors().union(*map(closed_conductors, circuit.of("vsource")))
        self.live, self.usable = set(self.at_sources), set(self.at_sources)
        list(spread(self.live, [branch.closed_paths for branch in branches]))
        list(spread(self.usable, [branch.paths for branch in branches]))
        together = [side for branch in branches for side in branch.sides]
        together += map(closed_conductors, circuit.of("vsource", "load"))
        groups: dict[str, list[Conductors]] = defaultdict(list)
        for conductors in together:
            if joined := conductors & self.usable:
                at_bus = groups[min(joined)[0]]
                joined = joined.union(*(group for group in at_bus if group & joined))
                at_bus[:] = [*(group for group in at_bus if not group & joined), joined]
        self._node_of: dict[Conductor, str] = {}
        self.phases_of: dict[str, Conductors] = {}
        for bus in groups:
            network.node_names.claim(bus)
        for bus, at_bus in groups.items():
            for group in at_bus:
                name = ".".join([bus, *(str(node) for _, node in sorted(group))])
                node = bus if len(at_bus) == 1 else network.new_node(name, bus)
                self._node_of |= dict.fromkeys(group, node)
                self.phases_of[node] = group & self.live or group
            if len(at_bus) > 1:
                text = "Phases that share a bus but no element are nodes of their own, named as bus.1."
                network.tell("topology", text, bus, weight=0)

    def node(self, conductors: Conductors) -> str | None:
        return next((self._node_of[conductor] for conductor in conductors if conductor in self._node_of), None)
