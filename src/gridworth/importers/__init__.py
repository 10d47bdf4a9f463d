"""Networks from other programs, as studies.

Each format is read into a `network.Network`, which `completion.to_study` completes with what such files lack.
Read `network` first. `formats` chooses the importer for a file.
"""

from gridworth.importers.cim import from_cim
from gridworth.importers.formats import import_study
from gridworth.importers.gis import from_gis
from gridworth.importers.opendss import from_opendss
from gridworth.importers.pandapower import from_pandapower

__all__ = ["from_cim", "from_gis", "from_opendss", "from_pandapower", "import_study"]
