"""OpenDSS's lines and transformers, with the devices that switch them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from gridworth.importers import typical
from gridworth.importers.elements import Terminal, add_transformer, joins_buses, make_standby
from gridworth.importers.network import LEFT_OUT, Component, Network
from gridworth.importers.opendss.circuit import DEVICES, TRANSFORMERS, Circuit, Element
from gridworth.importers.opendss.failures import keep_failure_data
from gridworth.importers.opendss.lines import Lines
from gridworth.importers.opendss.voltages import line_voltages
from gridworth.study.schema import SWITCHES

_ENGINE_KVA = 1000


@dataclass(frozen=True)
class _Branch:
    element: Element
    devices: list[Element]

    @property
    def is_open(self) -> bool:
        return not self.element.enabled or bool(self.open_sides) or any(map(_is_open, self.devices))

    @property
    def open_sides(self) -> set[int]:
        """Positions in the element's `buses` at which all its terminals are open."""
        element = self.element
        closed = {terminal.bus for terminal in element.terminals if not element.is_open_at(terminal)}
        return {side for side, bus in enumerate(element.buses) if bus not in closed}


def add_branches(circuit: Circuit, network: Network) -> None:
    voltages = line_voltages(circuit)
    lines = Lines(circuit, network, voltages)
    for bank in _banks(_branches(circuit, network), network):
        units = []
        for branch, buses in zip(bank, _in_series(bank, network), strict=True):
            if branch.element.family == "line":
                line = lines.add(branch.element, buses)
                terminals = [(line, 0), (line, 1)]
            else:
                terminals = _add_equipment(circuit, network, branch.element, buses, voltages)
            units.append(terminals[0][0])
            _add_switches(network, branch, terminals)
        _share_capacity(units)


def _branches(circuit: Circuit, network: Network) -> list[_Branch]:
    branches = {
        element.name.lower(): _Branch(element, [])
        for element in circuit.elements
        if element.is_branch and joins_buses(network, element.name, element.buses)
    }
    for device in circuit.of(*DEVICES):
        branch = branches.get(device.values["switchedobj"].lower())
        if device.enabled and branch and 1 <= device.number("switchedterm") <= len(branch.element.terminals):
            branch.devices.append(device)
        else:
            network.tell(LEFT_OUT, "Devices that are disabled, or switch no branch, are left out.", device.name)
    return list(branches.values())


def _banks(branches: list[_Branch], network: Network) -> list[list[_Branch]]:
    """Groups of branches that carry different phases between the same two buses. Most hold a single branch."""
    between: dict[frozenset[str], list[list[_Branch]]] = defaultdict(list)
    for branch in branches:
        element = branch.element
        banks = between[frozenset(element.buses)]
        bank = next((bank for bank in banks if len(element.buses) == 2 and _adds_phases(element, bank)), None)
        if bank is None:
            banks.append([branch])
        else:
            bank.append(branch)
    return [_without_open_units(bank, network) for banks in between.values() for bank in banks]


def _adds_phases(element: Element, bank: list[_Branch]) -> bool:
    def phases(of: Element) -> frozenset[int]:
        return next(terminal.phases for terminal in of.terminals if terminal.bus == bank[0].element.buses[0])

    # A branch that has all the phases of another, or only some of them, runs in parallel with it.
    own = phases(element)
    return not any(own <= phases(unit.element) or own >= phases(unit.element) for unit in bank)


def _without_open_units(bank: list[_Branch], network: Network) -> list[_Branch]:
    closed = [unit for unit in bank if not unit.is_open]
    if closed and len(closed) < len(bank):
        names = (unit.element.name for unit in bank if unit.is_open)
        network.tell(LEFT_OUT, "An open phase beside closed ones between the same buses is left out.", *names)
    return closed or bank


def _in_series(bank: list[_Branch], network: Network) -> list[list[str]]:
    """The nodes of each unit. Every phase is needed, so the units form a chain, not redundant paths."""
    if len(bank) == 1:
        return [bank[0].element.buses]
    first, last = bank[0].element.buses
    inner = [network.new_node(f"after {unit.element.name}", first) for unit in bank[:-1]]
    text = (
        "Branches on different phases between the same buses are put in series, each with the capacity of all: "
        "the failure of one interrupts every phase."
    )
    network.tell("topology", text, *(unit.element.name for unit in bank))
    links = pairwise([first, *inner, last])
    return [
        list(link if unit.element.buses[0] == first else link[::-1]) for unit, link in zip(bank, links, strict=True)
    ]


def _share_capacity(units: list[Component]) -> None:
    ratings = [float(unit.cells["capacity_kva"]) for unit in units if "capacity_kva" in unit.cells]
    for unit in units:
        if "capacity_kva" in unit.cells:
            unit.cells["capacity_kva"] = sum(ratings) * len(units) / len(ratings)


def _add_equipment(
    circuit: Circuit, network: Network, element: Element, nodes: list[str], voltages: Mapping[str, float]
) -> list[Terminal]:
    if element.family in TRANSFORMERS:
        code = circuit.codes.get(f"xfmrcode.{element.given.get('xfmrcode')}".lower(), {})
        is_rated = any(key in properties for key in ("kva", "kvas") for properties in (element.given, code))
        kva: dict[str, float] = defaultdict(float)
        for terminal, rating in zip(element.terminals, element.numbers("kvas"), strict=True):
            kva[terminal.bus] += rating if is_rated or rating != _ENGINE_KVA else 0
        kv = [voltages[bus] for bus in element.buses]
        terminals = add_transformer(network, element.name, nodes, kv=kv, kva=list(kva.values()))
    else:
        link = network.add(element.name, "other", nodes, typical.SERIES_ELEMENT)
        terminals = [(link, 0), (link, 1)]
    keep_failure_data(network, element, terminals[0][0])
    return terminals


def _is_open(device: Element) -> bool:
    return set(device.words("normal")) == {"open"}


def _add_switches(network: Network, branch: _Branch, terminals: list[Terminal]) -> None:
    element, main = branch.element, terminals[0][0]
    is_switch = main.kind in SWITCHES
    open_sides, opened = branch.open_sides, set()
    if any(0 < terminal.open_phases < element.phases for terminal in element.terminals):
        network.tell("topology", "A terminal with only some of its phases open is taken as closed.", element.name)
    for device in branch.devices:
        side = element.buses.index(element.terminals[int(device.number("switchedterm")) - 1].bus)
        if is_switch and device.family == "swtcontrol":
            switch = main
        else:
            switch = network.insert(device.name, DEVICES[device.family], *terminals[side])
        _describe_device(network, device, switch)
        if _is_open(device) or side in open_sides:
            switch.normally_open = True
            opened.add(side)
    if is_switch:
        main.normally_open |= branch.is_open and not opened
    else:
        for side in open_sides - opened:
            network.insert(f"{element.name} tie", "disconnector", *terminals[side]).normally_open = True
        if not element.enabled:
            make_standby(network, terminals, is_cut_off=len(open_sides | opened) >= len(terminals) - 1)
    if branch.is_open and element.phases < 3:
        text = "Phases are not modelled, so a tie with fewer than three can feed every load behind it."
        network.tell("ties", text, element.name)


def _describe_device(network: Network, device: Element, switch: Component) -> None:
    if "shots" in device.given:
        switch.cells["recloses"] = device.given["shots"] > 1
    elif device.family == "relay":
        network.tell("protection", "A relay is a breaker, which recloses only if the file sets Shots.", device.name)
    if device.given.get("lock"):
        text = "A locked SwtControl can still be operated after a fault; if not, set its switching_hours to never."
        network.tell("switching", text, device.name)
