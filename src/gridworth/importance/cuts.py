"""Each load's minimal cut sets, with how often and how long they cut it off."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.arrays import Ints
from gridworth.errors import GridworthError
from gridworth.results import Result
from gridworth.structure.decision_diagram import TooComplexError
from gridworth.structure.indices import ranking, ratio
from gridworth.structure.searches import NONE
from gridworth.structure.small_cuts import WIDTH, cuts_of_loads
from gridworth.structure.supply_graph import Supply, conducting, find_loads, left_out, unavailability
from gridworth.study import Study
from gridworth.units import HOURS_PER_YEAR


@dataclass(frozen=True, eq=False)
class CutSets(Result):
    """`cuts` has a row for each load and cut, the most outage hours first within a load. `loads` adds them up."""

    order: int
    loads: pd.DataFrame
    cuts: pd.DataFrame
    notes: tuple[str, ...]


def cut_sets(
    study: Study,
    *,
    order: int = 2,
    loads: str | Iterable[str] | None = None,
    open_ties: bool = False,
    all_components: bool = False,
    progress: Callable[[float], None] | None = None,
) -> CutSets:
    """The smallest sets of up to `order` components whose outage leaves a load with no path to a source.

    Usable ties are closed, unless `open_ties`. Components that never fail are left out, unless `all_components`.
    """
    if isinstance(order, bool) or order not in range(1, WIDTH + 1):
        raise GridworthError(f"The order must be 1, 2 or 3, not {order!r}.")
    rows = find_loads(study, loads)
    supply = Supply(study, conducting(study, open_ties))
    try:
        members, load, cut = cuts_of_loads(supply, rows, (study.failure_rate > 0) | all_components, order, progress)
    except TooComplexError as error:
        ways = ["fewer loads with --load"] * (len(rows) > 1) + [f"--order {order - 1}"] * (order > 1)
        raise TooComplexError(f"{error} Choose {', or '.join(ways)}.") from None
    distinct = _describe(study, members)
    best_first = ranking(distinct["outage_hours"].to_numpy(), -distinct["order"].to_numpy(float), *-members.T * 1.0)
    load, place = np.divmod(np.sort(load * len(members) + np.argsort(best_first)[cut]), max(len(members), 1))
    cuts = distinct.take(best_first[place]).reset_index(drop=True)
    ids = study.column("loads", "id")[rows]
    cuts.insert(0, "load", ids[load])
    sums = {name: np.bincount(load, cuts[name], len(rows)).astype(float) for name in ("failure_rate", "outage_hours")}
    totals = pd.DataFrame({"id": ids, "cuts": np.bincount(load, minlength=len(rows)), **sums})
    return CutSets(int(order), totals, cuts, (*_notes(study, order, open_ties), *left_out(study)))


def _describe(study: Study, members: Ints) -> pd.DataFrame:
    """U = 8760 Π qᵢ, and λ = Σ λᵢ Π qⱼ over the others, which holds also where a repair takes no time."""
    down, rate = np.append(unavailability(study), 1.0)[members], np.append(study.failure_rate, 0.0)[members]
    hours = HOURS_PER_YEAR * down.prod(axis=1)
    frequency = (rate * np.roll(down, 1, axis=1) * np.roll(down, 2, axis=1)).sum(axis=1)
    size = (members != NONE).sum(axis=1)
    names = study.column("components", "id")[members].tolist()
    components = [tuple(row[-count:]) for row, count in zip(names, size.tolist(), strict=True)]
    return pd.DataFrame(
        {
            "id": np.array([" + ".join(cut) for cut in components], dtype=object),
            "components": pd.Series(components, dtype=object),
            "order": size,
            "failure_rate": frequency,
            "duration_hours": ratio(hours, frequency),
            "outage_hours": hours,
        }
    )


def _notes(study: Study, order: int, open_ties: bool) -> list[str]:
    ties = "Ties stay open. " if open_ties else "Usable ties are closed at once and never fail to close. "
    return [
        f"Cut sets of more than {order} {'component' if order == 1 else 'components'} are left out, "
        "so a load with none listed can still be cut off.",
        (ties if study.column("components", "normally_open").any() else "")
        + "Interruptions that switching ends are not cut sets; `gridworth assess` counts them too.",
    ]
