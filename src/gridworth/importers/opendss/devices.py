"""OpenDSS's fuses, reclosers, relays and switch controls: where they are, their normal state, and reclosing."""

from collections import defaultdict
from dataclasses import dataclass

from gridworth.errors import GridworthError
from gridworth.importers.network import LEFT_OUT, Component, Network
from gridworth.importers.opendss.circuit import DEVICES, Circuit, Element
from gridworth.importers.opendss.syntax import as_number, is_yes, words


@dataclass(frozen=True)
class Device:
    element: Element
    terminal: int  # position among those of the branch that it switches
    opened: frozenset[int]  # positions of the phases that it holds open


def devices_by_branch(circuit: Circuit, network: Network) -> dict[Element, list[Device]]:
    by_name = {element.name.lower(): element for element in circuit.elements}
    devices = defaultdict(list)
    for device in circuit.of(*DEVICES):
        target = device.given.get("switchedobj", "")
        branch, terminal = by_name.get(target.lower()), as_number(device.given.get("switchedterm", "1")) or 0
        if device.enabled and branch is None:
            raise GridworthError(
                f"Cannot import {circuit.name}: {device.name} acts on '{target}', which is not defined."
            )
        if device.enabled and branch and branch.is_branch and 1 <= terminal <= len(branch.terminals):
            devices[branch].append(Device(device, int(terminal) - 1, _normally_open(network, device, branch.phases)))
        else:
            network.tell(LEFT_OUT, "Devices that are disabled, or switch no branch, are left out.", device.name)
    return devices


def _normally_open(network: Network, device: Element, phases: int) -> frozenset[int]:
    def open_phases(value: str) -> frozenset[int]:
        states = words(value)
        states *= phases if len(states) == 1 else 1
        return frozenset(n for n, state in enumerate(states[:phases]) if state.startswith(("o", "t")))

    present = [value for key, value in device.given.items() if key in ("state", "action")][-1:]
    normal = open_phases(device.given.get("normal", "".join(present)))
    if present and open_phases(present[0]) != normal:
        network.tell(
            "ties", "A device is taken in its Normal state, though the script leaves it in another.", device.name
        )
    return normal


def describe_device(network: Network, device: Element, switch: Component) -> None:
    if device.family in ("relay", "recloser"):
        recloses = _recloses(device)
        if recloses is None and device.family == "relay":
            text = "A relay is a breaker that recloses, as in OpenDSS, unless the file sets Shots=1."
            network.tell("protection", text, device.name, weight=0.1)
        if recloses is not None or device.family == "relay":
            switch.cells["recloses"] = recloses is not False
    if is_yes(device.given.get("lock", "")):
        text = "A locked SwtControl can still be operated after a fault; if not, set its switching_hours to never."
        network.tell("switching", text, device.name)


def _recloses(device: Element) -> bool | None:
    """By the last of the properties that set the number of shots."""
    for key, value in reversed(list(device.given.items())):
        if key == "shots" and (shots := as_number(value)) is not None:
            return shots > 1
        if key == "recloseintervals":
            return words(value) not in ([], ["none"])
    return False if device.given.get("type", "").lower() == "doc" else None
