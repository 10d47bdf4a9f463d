"""The nominal voltage of each bus. The engine's own bases are often unset, and never set behind a disabled line."""

import math
from collections import defaultdict

from gridworth.importers.opendss.circuit import TRANSFORMERS, Circuit, Element

_ROOT_3 = math.sqrt(3)
_NEAR_A_BASE = 0.15


class Voltages:
    """Of the buses that lines join to a source or a transformer winding."""

    def __init__(self, circuit: Circuit) -> None:
        self.kv: dict[str, float] = {}  # between phases
        self.split_phase: set[str] = set()  # buses behind a centre-tapped winding
        neighbours: dict[str, list[str]] = defaultdict(list)
        for branch in circuit.elements:
            if branch.is_branch and branch.family not in TRANSFORMERS:
                for terminal in branch.terminals:
                    neighbours[terminal.bus] += (other.bus for other in branch.terminals)
        # Sources and three-phase windings first: a single-phase regulator may span only a part of the voltage.
        rated = sorted(circuit.of("vsource", *TRANSFORMERS), key=lambda it: (it.family != "vsource", -it.phases))
        for element in rated:
            buses = [terminal.bus for terminal in element.terminals]
            for number, kv in enumerate(rated_kv(element)):
                base = min(circuit.voltage_bases, key=lambda base: abs(base - kv), default=kv)
                waiting = [buses[number]]
                for bus in waiting:
                    if bus not in self.kv:
                        self.kv[bus] = base if abs(base - kv) <= _NEAR_A_BASE * kv else kv
                        waiting += neighbours[bus]
                        if element.phases == 1 and buses[1:].count(buses[number]) == 2:
                            self.split_phase.add(bus)


def rated_kv(element: Element) -> list[float]:
    """Between phases, for each winding. A single-phase rating is the voltage across the winding."""
    ratings = element.numbers("basekv" if element.family == "vsource" else "kvs")
    is_single = element.phases == 1
    return [kv * _ROOT_3 if is_single and len(element.phase_nodes(n)[0]) == 1 else kv for n, kv in enumerate(ratings)]
