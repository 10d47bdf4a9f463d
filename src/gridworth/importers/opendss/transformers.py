"""The ratings, impedances, taps and regulator controls of OpenDSS's transformers."""

import math
from itertools import combinations

from gridworth.importers.electrical import set_regulation, set_windings
from gridworth.importers.elements import Terminal, add_transformer
from gridworth.importers.network import Network
from gridworth.importers.opendss.circuit import Circuit, Element
from gridworth.importers.opendss.conductors import Branch
from gridworth.importers.opendss.failures import keep_failure_data
from gridworth.importers.opendss.voltages import Voltages, rated_kv

_ENGINE_KVA = 1000


class Transformers:
    def __init__(self, circuit: Circuit, network: Network, voltages: Voltages) -> None:
        self._circuit, self._network, self._voltages = circuit, network, voltages
        self._controls = {item.values["transformer"].lower(): item for item in circuit.of("regcontrol") if item.enabled}

    def add(self, branch: Branch, nodes: list[str]) -> list[Terminal]:
        element = branch.element
        windings = [[n for n, at in enumerate(branch.side_of) if at == side] for side in range(len(nodes))]
        kv = [self._voltages.kv[element.terminals[first].bus] for first, *_ in windings]
        ratings = self._ratings(element)
        kva = [sum(ratings[n] for n in halves) for halves in windings]
        terminals = add_transformer(self._network, element.name, nodes, kv=kv, kva=kva)
        tapped = [rated * tap for rated, tap in zip(rated_kv(element), element.numbers("taps"), strict=True)]
        set_windings(
            self._network,
            [leg for leg, _ in terminals],
            bus_kv=kv,
            winding_kv=[tapped[first] for first, *_ in windings],
            impedances=[_impedance(element, *pair) if any(kva) else 0j for pair in combinations(windings[:3], 2)],
        )
        keep_failure_data(self._network, element, terminals[0][0])
        control = self._controls.get(element.short_name)
        return terminals if control is None else self._regulate(branch, control, terminals, kv)

    def _ratings(self, element: Element) -> list[float]:
        """0 for the engine's default."""
        written = {*element.given, *self._circuit.code(element, "xfmrcode").given}
        ratings = element.numbers("kvas")
        if "normhkva" in written and ratings[0] > 0:
            return [kva * element.number("normhkva") / ratings[0] for kva in ratings]
        return [kva if written & {"kva", "kvas"} or kva != _ENGINE_KVA else 0 for kva in ratings]

    def _regulate(self, branch: Branch, control: Element, terminals: list[Terminal], kv: list[float]) -> list[Terminal]:
        element, main = branch.element, terminals[0][0]
        winding = min(max(int(control.number("winding")), 1), len(element.terminals)) - 1
        side = branch.side_of[winding]
        if side == 0 and len(terminals) == 2:
            # A study holds the voltage at a component's second end.
            main.ends.reverse()
            terminals = [(main, 1), (main, 0)]
            if "voltage_ratio" in main.cells:
                main.cells["voltage_ratio"] = 1 / float(main.cells["voltage_ratio"])
        is_between_phases = len(element.phase_nodes(winding)[0]) == 2
        volts = 1000 * kv[side] / (1 if is_between_phases else math.sqrt(3))
        set_regulation(self._network, main, control.number("vreg") * control.number("ptratio") / (volts or math.nan))
        if control.given.keys() & {"r", "x", "bus", "ldc_z"}:
            text = (
                "Line-drop compensation is not applied, so voltages behind a regulator come out too low under load. "
                "Before you set min_voltage, raise its regulated_voltage to what it holds at the peak."
            )
            self._network.tell("voltages", text, element.name)
        return terminals


def _impedance(element: Element, one: list[int], other: list[int]) -> complex:
    """Between two sides, per unit on 1 MVA. The halves of a centre-tapped winding each carry half of the load."""
    resistances = element.numbers("%rs")
    reactances = dict(zip(combinations(range(len(resistances)), 2), element.numbers("xscarray"), strict=False))

    def mean(firsts: list[int], seconds: list[int]) -> complex:
        pairs = [(min(a, b), max(a, b)) for a in firsts for b in seconds if a != b]
        total = sum((complex(resistances[a] + resistances[b], reactances.get((a, b), 0)) for a, b in pairs), 0j)
        return total / (len(firsts) * len(seconds))

    percent = mean(one, other) - (mean(one, one) + mean(other, other)) / 2
    kva = element.numbers("kvas")[0]
    return 10 * percent / kva if kva > 0 else 0j
