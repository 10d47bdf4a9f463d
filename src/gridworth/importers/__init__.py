"""Networks from other programs, as studies.

Each format is read into a `network.Network`, which `completion.to_study` completes with what such files lack.
"""

from gridworth.importers.formats import import_study
from gridworth.importers.opendss import from_opendss
from gridworth.importers.pandapower import from_pandapower

__all__ = ["from_opendss", "from_pandapower", "import_study"]
