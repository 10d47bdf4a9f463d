"""The nominal voltage of each bus. The engine's own bases are often unset, and never set behind a disabled line."""

import math
from collections import defaultdict

from gridworth.importers.opendss.circuit import TRANSFORMERS, Circuit, Element, Terminal

_ROOT_3 = math.sqrt(3)


def line_voltages(circuit: Circuit) -> dict[str, float]:
    """Line-to-line kV of the buses that lines join to a source or a transformer winding."""
    neighbours: dict[str, list[str]] = defaultdict(list)
    for branch in circuit.elements:
        if branch.is_branch and branch.family not in TRANSFORMERS:
            for bus in branch.buses:
                neighbours[bus] += branch.buses
    voltages: dict[str, float] = {}
    # Sources and three-phase windings first: a single-phase regulator's winding may span only a part of the voltage.
    rated = sorted(circuit.of("vsource", *TRANSFORMERS), key=lambda it: (it.family != "vsource", -it.phases))
    for element in rated:
        ratings = element.numbers("basekv" if element.family == "vsource" else "kvs")
        for terminal, kv in zip(element.terminals, ratings, strict=False):
            waiting = [terminal.bus]
            for bus in waiting:
                if bus not in voltages:
                    voltages[bus] = _line_voltage(element, terminal, kv)
                    waiting += neighbours[bus]
    return voltages


def _line_voltage(element: Element, terminal: Terminal, kv: float) -> float:
    """A single-phase rating is the voltage across the winding; any other is from line to line."""
    return kv * _ROOT_3 if element.phases == 1 and len(terminal.phases) == 1 else kv


def line_kva(line: Element, kv: float, amps: float) -> float:
    return line.phases * kv / _ROOT_3 * amps
