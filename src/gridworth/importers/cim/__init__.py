"""CIM models in RDF/XML: CIM100 distribution models and CGMES profiles.

`documents` finds the files and `stream` reads them into one `model.Model`. Read `model` first. `branches` and
`injections` then make a `Network` of it, in the units that `scales` finds.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from gridworth.importers.archives import cannot_import
from gridworth.importers.cim.branches import add_branches
from gridworth.importers.cim.documents import open_documents
from gridworth.importers.cim.grid import Grid
from gridworth.importers.cim.injections import add_injections
from gridworth.importers.cim.model import Model
from gridworth.importers.cim.phases import follow_phases
from gridworth.importers.cim.stream import read_into
from gridworth.importers.completion import to_study
from gridworth.importers.network import WARNING, Network
from gridworth.study import Study


def from_cim(
    path: str | os.PathLike[str] | Iterable[str | os.PathLike[str]], *, length_unit: str | None = None
) -> Study:
    """A study from a CIM model: an `.xml` file, a folder or `.zip` of profiles, or a list of these.

    `length_unit` is that of the lines' lengths; without it, it is found from the model. The study's `assumptions`
    table holds all that was assumed or left out.
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    if not paths:
        raise cannot_import("CIM", "no file is given.")
    model, names = Model(), []
    for name, stream in open_documents(paths):
        if read_into(model, stream, name):
            names.append(Path(name).name)
    if not names:
        raise cannot_import(paths[0], "it holds no CIM, which is XML with the root element rdf:RDF.")
    if not model.of("Terminal"):
        cause = "the model has no terminals. Give the equipment profile (EQ) with the others, as a folder or a zip."
        raise cannot_import(paths[0], cause)
    network = Network(paths[0].resolve().stem)
    network.tell("source", "Imported from CIM.", *names)
    if model.disagreements:
        text = "The files give different values for the same thing, and the last file by name holds. Import one case."
        network.tell(WARNING, text, *(item.name for item in model.disagreements))
    grid = Grid(model, network, length_unit)
    add_branches(grid)
    add_injections(grid)
    follow_phases(grid)
    return to_study(network)
