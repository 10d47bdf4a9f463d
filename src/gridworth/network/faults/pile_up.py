"""Any number of outages, one on top of another."""

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records
from gridworth.jit import step
from gridworth.network.faults.chance import start_over
from gridworth.network.faults.response import AT_ONCE, IN_THE_END, restore, strike
from gridworth.network.faults.workspace import ALONE, CURRENT, LINKS, Workspace, back_to_normal, forget, keep_closed
from gridworth.network.graph.tree import Tree
from gridworth.network.outages.events import PLANNED, Events
from gridworth.network.outages.model import NOT_INTERRUPTED
from gridworth.network.restoration.capacity import shed_and_open_ties
from gridworth.network.restoration.flow import Limits
from gridworth.network.restoration.profiles import copy_profile, level_profile


@step
def pile_up(
    tree: Tree, events: Events, work: Workspace, limits: Limits | None, outage: Records, chosen: Ints, count: int
) -> int:
    """Follow the last of the chosen outages, while the others hold their states. Each draws from its own `seed`.

    Leaves its profile. The profile ALONE, whose steps are returned, is infinite where the others have cut the supply.
    """
    now, steps = work.now[0], 1
    back_to_normal(work)
    level_profile(tree.vertex, work, ALONE, NOT_INTERRUPTED)
    for position in range(count):
        own, is_held = outage[chosen[position]], position + 1 < count
        start_over(work)
        now.random = own.seed
        waits = strike(tree, events, work, limits, own.event)
        hours = AT_ONCE if is_held and events.event[own.event].mode != PLANNED else now.soonest
        while is_held or (waits and hours < np.inf):
            forget(work)
            waits = restore(tree, events, work, limits, own.event, hours)
            if is_held and (hours == IN_THE_END or now.soonest >= own.repair):
                break
            hours = now.soonest
        if is_held:
            if limits is not None:
                shed_and_open_ties(tree, work, limits)
            for index in range(now.links):
                keep_closed(work, work.lists[LINKS, index])
            now.held, steps = now.pieces, now.steps
            copy_profile(tree.vertex, work, CURRENT, ALONE)
    return steps
