"""OpenDSS scripts."""

import os
from pathlib import Path

from gridworth.importers.completion import to_study
from gridworth.importers.network import Network
from gridworth.importers.opendss.branches import add_branches
from gridworth.importers.opendss.engine import compile_circuit
from gridworth.importers.opendss.injections import add_injections
from gridworth.importers.prerequisites import content_of
from gridworth.study import Study


def from_opendss(path: str | os.PathLike[str]) -> Study:
    """A study from the circuit that an OpenDSS script defines. The script is run, in an engine of its own.

    The study's `assumptions` table holds all that was assumed or left out.
    """
    file = Path(path)
    content_of(file)
    circuit = compile_circuit(file)
    network = Network(circuit.name)
    network.tell("source", f"Imported from the OpenDSS script {file.name}.")
    network.positions |= circuit.positions
    for bus in dict.fromkeys(terminal.bus for element in circuit.elements for terminal in element.terminals):
        network.node_names.claim(bus)
    add_branches(circuit, network)
    add_injections(circuit, network)
    return to_study(network)
