"""A network in which chosen components fail one at a time, whatever their rates, and every device works."""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import owners_of
from gridworth.network.outages.causes import Causes
from gridworth.network.outages.network import Network, lay_out_network
from gridworth.study import Study

_AFTER_ALL_SWITCHING = 1e6  # hours


def single_faults(
    study: Study, rows: Ints, active: Floats, overlapping: bool, limited: bool = True
) -> tuple[Network, Ints]:
    """The network, and the event of each component.

    Those that are `active` short-circuit; the others only stop conducting.
    """
    count = len(study.failure_rate)
    repair, own = np.full(count, np.nan), np.arange(count)
    repair[rows] = _AFTER_ALL_SWITCHING
    causes = Causes(np.zeros(count, np.int8), own, np.ones(count), repair, active, np.arange(count + 1), own, ())
    network = lay_out_network(study, overlapping, causes=causes, limited=limited).with_working_devices()
    event = np.full(count, -1)
    event[network.members.members["cause"]] = owners_of(network.members.start)
    return network, event
