"""Events: classes of causes with the same effect, such as all short circuits between two switches."""

from typing import NamedTuple

from gridworth.flat import Records, record

ACTIVE, PASSIVE, TEMPORARY, PLANNED = range(4)

# `shortest` and `longest` are the repair times that its causes can have. Its `rate`, and the closed `mesh` that it
# breaks (from 1, else 0), tell how much work it deserves; `patience` is the most for one search of
# `restoration/choosing.py`.
EVENT = record(whole="mode first_seed end_seed mesh patience", real="shortest longest rate")
# A component that fails. A switch has its far node, for its fault spreads to both sides; others have -1. From
# `isolation_hours` on it is out alone.
SEED = record(whole="vertex far_node", real="isolation_hours")


class Events(NamedTuple):
    event: Records  # of EVENT, in the order of the tree
    seed: Records
