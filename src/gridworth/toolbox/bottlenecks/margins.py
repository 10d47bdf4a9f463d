"""Each cut's capacity beside the load that must cross it, in each period (Hilber 2008, 3.6.2)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.errors import GridworthError
from gridworth.results import Result
from gridworth.study import Study
from gridworth.toolbox._ratings import rating_notes
from gridworth.toolbox.bottlenecks.grid import Grid
from gridworth.toolbox.bottlenecks.named import NamedCut, named_cuts, transfer
from gridworth.toolbox.bottlenecks.tightest import FARTHEST, tightest_cuts

_CUT = ["id", "named", "period", "outage", "components", "loads", "capacity_kw", "load_kw"]
_COMPONENT = ["cut", "period", "id", "transfer_removed_kw", "margin_kw"]


@dataclass(frozen=True, eq=False)
class Bottlenecks(Result):
    """`cuts` has a row for each cut, period and outage, the most used first.

    It has id, named (whether the study names it), period, outage (blank for none), components, loads (behind it),
    capacity_kw, load_kw (that must cross it), margin_kw and utilisation. For the named cuts, `components` has what each
    outage removes: cut, period, id, transfer_removed_kw and the margin_kw that is left.
    """

    cuts: pd.DataFrame
    components: pd.DataFrame
    notes: tuple[str, ...]


def bottlenecks(
    study: Study, *, open_ties: bool = False, progress: Callable[[float], None] | None = None
) -> Bottlenecks:
    """The cuts that limit transfer, with nothing out and after single outages, and those of the table transfer_cuts."""
    grid = Grid(study, open_ties)
    if not grid.all_ratings:
        raise GridworthError("Nothing has a rating, so nothing limits transfer. Give components a capacity_kw.")
    rows: list[tuple[object, ...]] = []
    removed: list[tuple[object, ...]] = []
    for named in list(named_cuts(grid)):
        for cut_rows, component_rows in _measure(grid, named):
            rows += cut_rows
            removed += component_rows
    found, untried = tightest_cuts(grid, progress)
    rows += [
        (
            cut.name,
            False,
            period,
            cut.outage,
            cut.members,
            cut.loads,
            cut.capacity_kw,
            cut.load_kw * factor,
        )
        for cut in found
        for period, factor in grid.periods.items()
    ]
    cuts = pd.DataFrame(rows, columns=_CUT).astype({"capacity_kw": float, "load_kw": float})
    cuts["margin_kw"] = cuts["capacity_kw"] - cuts["load_kw"]
    cuts["utilisation"] = (cuts["load_kw"] / cuts["capacity_kw"]).fillna(0.0)
    cuts = cuts.sort_values("utilisation", ascending=False, kind="stable", ignore_index=True)
    components = pd.DataFrame(removed, columns=_COMPONENT).sort_values("margin_kw", kind="stable", ignore_index=True)
    notes = [
        "Power takes any path with room, so each capacity is an upper limit: this is no load flow.",
        "Loads that an outage cuts off are not counted here; gridworth security lists them.",
        *rating_notes(study),
    ]
    if grid.power_factor < 1:
        notes.append(f"Ratings in kVA or amperes are taken at the loads' joint power factor, {grid.power_factor:.3g}.")
    if not found:
        notes.append(f"No cut would be full even at {FARTHEST:,.0f} times the load.")
    if untried:
        notes.append(f"The network is large, so the {untried:,} outages that remove least flow were not tried.")
    return Bottlenecks(cuts, components, tuple(notes))


def _measure(grid: Grid, cut: NamedCut) -> Iterator[tuple[list[tuple[object, ...]], list[tuple[object, ...]]]]:
    """For each period: the cut's rows, with nothing out and after its worst outage; and its components' rows."""
    loads = int(cut.side[grid.supply.of_load].sum())
    for period, factor in grid.periods.items():
        capacity, left = transfer(grid, cut, factor)
        need = max(float(grid.demand[cut.side].sum() * factor - grid.fed[cut.side].sum()), 0.0)
        # Of outages that are equally bad, the cut's own members come first.
        worst_first = np.lexsort((~np.isin(grid.name, cut.members), left))
        outages = [(grid.name[at], float(left[at])) for at in worst_first if left[at] < capacity]
        yield (
            [(cut.name, True, period, out, cut.members, loads, kw, need) for out, kw in [("", capacity), *outages[:1]]],
            [(cut.name, period, out, capacity - kw, kw - need) for out, kw in outages],
        )
