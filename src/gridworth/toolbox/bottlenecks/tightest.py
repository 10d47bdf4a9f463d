"""Finding the cuts that are nearest to their limit, with nothing out and after each single outage.

All loads rise together, so the tightest cut is the one with the least capacity for each kW behind it, in every period.
A maximum flow at too high a load shows cuts that are full; the load is then lowered to what the tightest of them can
carry, until all of it gets through (Dinkelbach's method).
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats
from gridworth.toolbox.bottlenecks.grid import Grid

FARTHEST = 1000.0  # a cut that could carry this many times the load limits nothing
_MOST_WORK = 3_000_000  # outages tried, times the size of the graph
_MOST_NAMED = 4
_ROUNDING = 1e-7


class Cut(NamedTuple):
    members: tuple[str, ...]
    capacity_kw: float
    load_kw: float  # behind it, at a load factor of 1
    loads: int
    outage: str = ""

    @property
    def name(self) -> str:
        more = len(self.members) - _MOST_NAMED
        return " + ".join([*self.members[:_MOST_NAMED], f"{more:,} more"] if more > 1 else self.members)

    @property
    def limit(self) -> float:
        """The load factor at which it is full."""
        return self.capacity_kw / self.load_kw


def tightest_cuts(grid: Grid, progress: Callable[[float], None] | None) -> tuple[list[Cut], int]:
    """The cuts, the tightest first, and the number of outages that there was no time to try."""
    highest = max(grid.periods.values())
    demand = np.where(grid.without_source([]), 0.0, grid.demand)
    intact = _tightest(grid, demand, FARTHEST * highest)
    level = max(highest, intact[0].limit) if intact else FARTHEST * highest
    found = {cut.members: cut for cut in (*intact, *_full_cuts(grid, demand, highest))}
    # Only an outage that lessens the flow at this load can tighten a cut. One outside the meshes just cuts off load.
    lost = grid.flow(demand * level).losses(grid.can_fail & grid.supply.is_meshed)
    outages = [int(at) for at in np.lexsort((np.isinf(grid.carries), -lost)) if lost[at] > _ROUNDING * level]
    tried, known = outages[: max(20, _MOST_WORK // grid.supply.size)], set(found)
    for done, out in enumerate(tried):
        left = np.where(grid.without_source([out]), 0.0, demand)
        for cut in _tightest(grid, left, level, out, known):
            if cut.members not in found or cut.limit < found[cut.members].limit * (1 - _ROUNDING):
                found[cut.members] = cut
        if progress:
            progress((done + 1) / len(tried))
    return sorted(found.values(), key=lambda cut: (cut.limit, cut.members)), len(outages) - len(tried)


def _tightest(
    grid: Grid, demand: Floats, level: float, out: int | None = None, known: set[tuple[str, ...]] | None = None
) -> list[Cut]:
    """The cuts with the lowest limit below `level`, leaving aside the `known` ones."""
    best: list[Cut] = []
    while cuts := [cut for cut in _full_cuts(grid, demand, level, out) if cut.members not in (known or ())]:
        level = min(cut.limit for cut in cuts)
        best = [cut for cut in cuts if cut.limit <= level * (1 + _ROUNDING)]
    return best


def _full_cuts(grid: Grid, demand: Floats, level: float, out: int | None = None) -> Iterator[Cut]:
    """The cut before each separate part that does not get all of its load at this `level`."""
    entrance_short, exit_short = grid.flow(demand * level, out).short()
    if out is not None:
        entrance_short[out] = exit_short[out] = False
    part = grid.parts(exit_short)
    for number in np.unique(part[exit_short & (demand > 0)]):
        inside = part == number
        full, fed = inside & ~entrance_short, inside & entrance_short & (grid.fed > 0)
        cut = Cut(
            (*sorted(grid.name[full]), *sorted(grid.sources_at(fed))),
            float(grid.carries[full].sum() + grid.fed[fed].sum()),
            float(demand[inside].sum()),
            int((inside & (demand > 0))[grid.supply.of_load].sum()),
            "" if out is None else grid.name[out],
        )
        if cut.limit < level * (1 - _ROUNDING):
            yield cut
