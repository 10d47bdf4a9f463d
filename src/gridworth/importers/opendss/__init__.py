"""OpenDSS scripts in, a study out.

`reading` follows the script to a `circuit.Circuit`. `conductors`, `banks` and `loops` turn its phases into nodes, and
`branches` and `injections` add its elements to the network. Read `from_opendss` first.
"""

import os
from collections import defaultdict
from pathlib import Path

from gridworth.errors import GridworthError
from gridworth.importers.completion import to_study
from gridworth.importers.electrical import repeat_ratings_in_kw
from gridworth.importers.network import Network
from gridworth.importers.opendss.banks import form_banks
from gridworth.importers.opendss.branches import add_branches
from gridworth.importers.opendss.conductors import Branch, Wiring
from gridworth.importers.opendss.devices import devices_by_branch
from gridworth.importers.opendss.injections import add_injections
from gridworth.importers.opendss.lengths import KM_PER_UNIT, unit_named
from gridworth.importers.opendss.loops import rejoin
from gridworth.importers.opendss.reading import read_circuit
from gridworth.importers.opendss.voltages import Voltages
from gridworth.importers.prerequisites import content_of
from gridworth.study import Study


def from_opendss(path: str | os.PathLike[str], *, length_unit: str | None = None) -> Study:
    """A study from the circuit that an OpenDSS script defines, in its normal state.

    `length_unit` is that of the lengths for which the script gives none, such as "ft".
    The study's `assumptions` table holds all that was assumed or left out.
    """
    if length_unit is not None and unit_named(length_unit) is None:
        raise GridworthError(f"'{length_unit}' is no unit of length. Give one of {', '.join(KM_PER_UNIT)}.")
    file = Path(path)
    content_of(file)
    network = Network(file.stem)
    network.tell("source", f"Imported from the OpenDSS script {file.name}.")
    circuit = read_circuit(file, network)
    network.name, network.positions = circuit.name, circuit.positions
    network.temporary_faults_need_reclosing = True
    devices = devices_by_branch(circuit, network)
    branches = [Branch(element, devices.get(element, [])) for element in circuit.elements if element.is_branch]
    wiring, voltages = Wiring(circuit, branches, network), Voltages(circuit)
    add_injections(circuit, wiring, voltages, network)
    peak_kw: dict[str, float] = defaultdict(float)
    for load in network.loads:
        peak_kw[load.node] += float(load.cells.get("peak_kw", 0))
    banks = form_banks(branches, wiring, network)
    rejoin(banks, wiring, peak_kw, network)
    add_branches(circuit, banks, wiring, voltages, network, unit_named(length_unit))
    repeat_ratings_in_kw(network)
    return to_study(network)
