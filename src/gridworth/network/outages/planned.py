"""When planned work is done: in the periods in which it interrupts least, spread over those by their shares."""

import numpy as np

from gridworth.arrays import Floats
from gridworth.flat import owners_of
from gridworth.network.faults.events import PLANNED
from gridworth.network.outages.following import Follower
from gridworth.network.outages.network import Network


def planned_factors(network: Network) -> Floats:
    """As [load level, cause]: what multiplies the cause's rate. Only limits make one period better than another."""
    factor, events = np.ones((network.levels, len(network.causes.rate))), network.events.event
    planned = np.flatnonzero(events["mode"] == PLANNED)
    if network.levels == 1 or not len(planned):
        return factor
    study, order, working = network.study, network.layout.load_order, network.with_working_devices()
    singles = [Follower(working, level).alone(planned)[0] for level in range(network.levels)]
    is_best = np.ones((network.levels, len(events)), bool)
    for column in ("customers", "average_kw"):
        before = np.append(0, np.cumsum(study.column("loads", column)[order]))
        lost = [np.bincount(s["event"], before[s["end_load"]] - before[s["first_load"]], len(events)) for s in singles]
        among_best = np.where(is_best, lost, np.inf)
        is_best = among_best <= among_best.min(axis=0) * (1 + 1e-9)
    share = np.bincount(network.level, network.periods[:, 0])
    of_event, event = is_best * share.sum() / (share @ is_best), owners_of(network.members.start)
    is_planned = events["mode"][event] == PLANNED
    factor[:, network.members.members["cause"][is_planned]] = of_event[:, event[is_planned]]
    return factor
