"""Any number of outages, one on top of another."""

from gridworth.arrays import Ints
from gridworth.flat import Records
from gridworth.jit import step
from gridworth.network.faults.chance import start_over
from gridworth.network.faults.response import NOT_HELD, Engine, respond
from gridworth.network.faults.usage import back_to_normal, keep_closed
from gridworth.network.faults.workspace import Profile
from gridworth.network.restoration.profiles import NOT_INTERRUPTED, copy_profile, level_profile


@step
def pile_up(engine: Engine, outage: Records, chosen: Ints, lost: Profile) -> None:
    """Follow the last of the chosen outages, while the others hold their states. Each draws from its own `seed`.

    Leaves its profile. That of `lost` is infinite where the others have cut the supply.
    """
    work = engine.work
    back_to_normal(work.pieces, work.links)
    level_profile(engine.tree.vertex, NOT_INTERRUPTED, lost)
    for position in range(len(chosen)):
        own, is_held = outage[chosen[position]], position + 1 < len(chosen)
        start_over(work.chance, own.seed)
        respond(engine, own.event, own.repair if is_held else NOT_HELD)
        if is_held:
            for index in range(work.links.counts.used):
                keep_closed(work.links, work.links.used[index])
            work.pieces.counts.held = work.pieces.counts.pieces
            copy_profile(work.profile, lost)
