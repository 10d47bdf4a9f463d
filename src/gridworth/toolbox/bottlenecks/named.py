"""The user's own cuts: what can be sent across each, and how much of that each component's outage removes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, positions_in
from gridworth.errors import GridworthError, did_you_mean
from gridworth.structure.searches import Flags
from gridworth.toolbox._words import listed
from gridworth.toolbox.bottlenecks.grid import Grid


class NamedCut(NamedTuple):
    name: str
    members: tuple[str, ...]
    side: Flags  # the vertices on the receiving side


def named_cuts(grid: Grid) -> Iterator[NamedCut]:
    study, supply = grid.study, grid.supply
    ids = study.column("components", "id")
    for name, rows in study.transfer_cuts.groupby("id", sort=False):
        members, into = (rows[column][rows[column] != ""].to_numpy(object) for column in ("component", "into"))
        positions, nodes = positions_in(ids, members), positions_in(study.topology.node_names, into)
        for what, names, found, known in (
            ("component", members, positions, ids),
            ("node", into, nodes, study.topology.node_names),
        ):
            for unknown in names[found < 0]:
                hint = did_you_mean(unknown, known[:5000])
                raise GridworthError(f"transfer_cuts: the cut '{name}' names '{unknown}', which is no {what}.{hint}")
        crossing = supply.of_component[positions]
        kept = np.ones(supply.size, bool)
        kept[crossing] = False
        part = grid.parts(kept)
        side = kept & (
            np.isin(part, part[nodes + 1]) if len(nodes) else grid.without_source(crossing) & ~grid.without_source([])
        )
        touches = np.zeros((2, supply.size), bool)  # the sending side, and the receiving side
        for here, there in ((supply.first, supply.second), (supply.second, supply.first)):
            touches[side[there].astype(int), here] = True
        astray = touches[0, crossing] != touches[1, crossing]
        if not side.any() or astray.any() or side[supply.of_source].all():
            culprits = f" Not between the two sides: {listed(members[astray])}." if side.any() and astray.any() else ""
            raise GridworthError(
                f"transfer_cuts: the cut '{name}' does not part the network in two sides.{culprits} "
                "List every component that crosses it, ties too. If both sides have a source, give 'into'."
            )
        yield NamedCut(str(name), tuple(members), side)


def transfer(grid: Grid, cut: NamedCut, load_factor: float) -> tuple[float, Floats]:
    """The most that the cut can deliver once the sending side has its load: now, and with each vertex out."""
    own_load, fed = np.where(cut.side, 0.0, grid.demand * load_factor), np.where(cut.side, 0.0, grid.fed)
    unlimited = 2 * grid.all_ratings + 1
    entries = np.zeros(len(fed), bool)
    for here, there in ((grid.supply.first, grid.supply.second), (grid.supply.second, grid.supply.first)):
        entries[here[cut.side[here] & ~cut.side[there] & (there != 0)]] = True
    alone, both = grid.flow(own_load, fed=fed), grid.flow(own_load + unlimited * entries, fed=fed)
    sent = both.total - alone.total
    left = (sent - both.losses(grid.can_fail) + alone.losses(grid.can_fail)).round(6)
    if sent > grid.all_ratings:
        return np.inf, np.where(left > grid.all_ratings, np.inf, left)
    return round(sent, 6), left.clip(0, round(sent, 6))
