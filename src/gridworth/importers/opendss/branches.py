"""OpenDSS's lines and transformers, with the devices that switch them."""

from gridworth.importers import typical
from gridworth.importers.electrical import RATINGS, set_impedance, set_rating, set_voltage
from gridworth.importers.elements import Terminal, make_standby
from gridworth.importers.network import LEFT_OUT, Component, Network
from gridworth.importers.opendss.banks import Bank, nodes_in_series, share_the_load
from gridworth.importers.opendss.circuit import DEVICES, Circuit
from gridworth.importers.opendss.conductors import Branch, Wiring
from gridworth.importers.opendss.devices import describe_device
from gridworth.importers.opendss.failures import keep_failure_data
from gridworth.importers.opendss.lines import Lines, balanced_ohms
from gridworth.importers.opendss.transformers import Transformers
from gridworth.importers.opendss.voltages import Voltages
from gridworth.study.schema import SWITCHES


def add_branches(
    circuit: Circuit, banks: list[Bank], wiring: Wiring, voltages: Voltages, network: Network, length_unit: str | None
) -> None:
    lines, transformers = Lines(circuit, network, voltages, length_unit), Transformers(circuit, network, voltages)
    for bank in banks:
        others = bank.units[1:] if bank.is_open else []
        if others:
            text = "Open phases between the same buses are one tie, named after the first. The others are left out."
            network.tell(LEFT_OUT, text, *(unit.element.name for unit in others))
            bank.units = bank.units[:1]
        units = []
        for branch, nodes in zip(bank.units, nodes_in_series(bank, network), strict=True):
            element = branch.element
            phases = [n for n, path in enumerate(branch.paths) if path[0] & wiring.usable]
            if branch.is_transformer:
                terminals = transformers.add(branch, nodes)
            else:
                if element.family == "line":
                    link = lines.add(element, nodes, phases)
                else:
                    link = _add_series_element(circuit, network, branch, nodes, voltages, phases)
                terminals = [(link, 0), (link, 1)]
            units.append(terminals[0][0])
            switches = _add_switches(network, branch, terminals)
            _heed_other_phases(network, bank, [leg for leg, _ in terminals], switches)
        share_the_load(units, side_by_side=len(units) + len(others))


def _add_series_element(
    circuit: Circuit, network: Network, branch: Branch, nodes: list[str], voltages: Voltages, phases: list[int]
) -> Component:
    element = branch.element
    link = network.add(element.name, "other", nodes, typical.SERIES_ELEMENT)
    set_voltage(link, voltages.kv.get(element.terminals[0].bus))
    set_impedance(network, link, balanced_ohms(circuit, element, phases, voltages))
    # 400 A is what scripts copy from a line's default, as on a reactor that stands for the source's impedance.
    if "normamps" in element.values and "normamps" in element.given and element.number("normamps") != 400:
        set_rating(network, link, amperes=element.number("normamps") * len(phases) / 3)
    keep_failure_data(network, element, link)
    return link


def _add_switches(network: Network, branch: Branch, terminals: list[Terminal]) -> list[Component]:
    """Returns the branch's ties."""
    element, main = branch.element, terminals[0][0]
    is_switch, first = main.kind in SWITCHES, len(network.components)
    opened = set()
    if any(0 < len(phases) < element.phases for phases in branch.opened):
        text = "A terminal with only some of its phases open is closed, but supplies no load on those phases."
        network.tell("topology", text, element.name)
    for device in branch.devices:
        side = branch.side_of[device.terminal]
        if is_switch and device.element.family == "swtcontrol":
            switch = main
        else:
            switch = network.insert(device.element.name, DEVICES[device.element.family], *terminals[side])
        describe_device(network, device.element, switch)
        is_held_by_other = any(other.opened for other in branch.devices if other.terminal == device.terminal)
        if side in branch.open_sides and side not in opened and (device.opened or not is_held_by_other):
            switch.normally_open = True
            opened.add(side)
    if is_switch:
        main.normally_open |= branch.is_open and not opened
    else:
        for side in sorted(branch.open_sides - opened):
            network.insert(f"{element.name} tie", "disconnector", *terminals[side]).normally_open = True
        if not element.enabled:
            make_standby(network, terminals, is_cut_off=len(branch.open_sides) >= len(terminals) - 1)
    return [switch for switch in (main, *network.components[first:]) if switch.normally_open]


def _heed_other_phases(network: Network, bank: Bank, legs: list[Component], ties: list[Component]) -> None:
    if bank.carries_others:
        for leg in legs:
            for column in (*RATINGS, "resistance_ohm", "reactance_ohm", "voltage_ratio"):
                leg.cells.pop(column, None)
    if bank.tie_kw is None:
        return
    for tie in ties:
        if bank.tie_kw > 0:
            tie.cells["capacity_kw"] = bank.tie_kw * 1.001
            text = "A tie that lacks phases has the capacity_kw of the loads that need no more, and feeds no others."
        else:
            tie.cells["transfer_probability"] = 0.0
            text = "A tie that lacks a phase of all that it could feed is never used: its transfer_probability is 0."
        network.tell("ties", text, tie.id)
