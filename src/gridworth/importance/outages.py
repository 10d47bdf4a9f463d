"""Importance where a failure should interrupt nobody: N-1 security and transfer capacity (Hilber 2008, 3.6.2)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridworth.arrays import Floats, Ints
from gridworth.results import Result
from gridworth.structure.decision_diagram import TooComplexError
from gridworth.structure.exposure import exposed
from gridworth.structure.flows import Flow
from gridworth.structure.indices import ranking
from gridworth.structure.searches import NONE, ROOT, Flags, make_graph, shortest_paths, sums_above, sums_below
from gridworth.structure.supply_graph import Supply, conducting, describe_components, find_loads
from gridworth.study import Study

_EFFECTS = ("cuts off load", "overloads", "next outage cuts off load", "next outage overloads")


@dataclass(frozen=True, eq=False)
class Security(Result):
    """`secure` says that no single outage loses load. `transfer_kw` is the most that the sources can send the loads."""

    secure: bool
    transfer_kw: float
    components: pd.DataFrame
    loads: pd.DataFrame
    notes: tuple[str, ...]


class _Overloads(NamedTuple):
    today_kw: float
    shortfall_kw: Floats  # for each vertex
    by_next_outage: Flags


def security(
    study: Study,
    *,
    transfer_to: str | Iterable[str] | None = None,
    open_ties: bool = False,
    capacities: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Security:
    """What each component's outage does to N-1 security, and to the transfer capacity to the loads `transfer_to`.

    Every component counts, whatever its failure rate. Usable ties are closed, unless `open_ties`.
    """
    sinks = find_loads(study, transfer_to)
    source_limit = study.column("sources", "capacity_kw")
    supply = Supply(study, conducting(study, open_ties), study.topology.source_node[np.isfinite(source_limit)])
    demand = np.bincount(supply.of_load, study.column("loads", "average_kw"), supply.size).astype(float)
    count = np.bincount(supply.of_load, minlength=supply.size).astype(float)
    lost = np.column_stack([sums_below(supply.tree, count), sums_below(supply.tree, demand)])
    at_risk = exposed(supply, lost, progress)
    overloads = _Overloads(0.0, lost[:, 1], np.zeros(supply.size, bool))
    transfer, removed = np.nan, np.full(supply.size, np.nan)
    notes = ["No capacities are used: every path is taken to carry any load, and there is no transfer capacity."]
    if capacities and np.isfinite(np.append(study.column("components", "capacity_kw"), source_limit)).any():
        try:
            limits = _Limits(study, supply)
            overloads = limits.overloads(demand, lost[:, 1], undecided=(lost[:, 0] == 0) & (at_risk[:, 0] == 0))
            limited = limits.limited(supply.of_load[sinks])
            if len(limited):
                transfer, removed = limits.transfer(limited)
        except TooComplexError as error:
            raise TooComplexError(f"{error} --no-capacities checks its connections alone.") from None
        notes = _capacity_notes(overloads.today_kw, len(sinks) - len(limited))
    vertex = supply.of_component
    happens = [lost[:, 0] > 0, overloads.shortfall_kw > 0, at_risk[:, 0] > 0, overloads.by_next_outage]
    effect = np.select(happens, range(len(_EFFECTS)), len(_EFFECTS))[vertex]
    components = describe_components(study).assign(
        breaks_security=effect < len(_EFFECTS),
        effect=np.array([*_EFFECTS, ""], dtype=object)[effect],
        lost_loads=lost[vertex, 0].astype(np.int64),
        shortfall_kw=overloads.shortfall_kw[vertex],
        at_risk_loads=at_risk[vertex, 0].astype(np.int64),
        at_risk_kw=np.where(at_risk[vertex, 0] > 0, at_risk[vertex, 1].clip(0), 0.0),
        transfer_removed_kw=removed[vertex],
    )
    order = ranking(overloads.shortfall_kw[vertex], components["at_risk_kw"].to_numpy(), -1.0 * effect, removed[vertex])
    secure = overloads.today_kw == 0 and not (happens[0] | happens[1])[vertex].any()
    return Security(
        secure, transfer, components.iloc[order].reset_index(drop=True), _loads(study, supply), tuple(notes)
    )


def _loads(study: Study, supply: Supply) -> pd.DataFrame:
    members = np.bincount(supply.of_component, minlength=supply.size)
    single = (sums_above(supply.tree, members)[0] + members)[supply.of_load]
    return pd.DataFrame({"id": study.column("loads", "id"), "redundant": single == 0, "single_points": single})


def _capacity_notes(unmet_kw: float, unlimited: int) -> list[str]:
    notes = ["Loads are at their average, and power takes any path with room: this is no load flow."]
    if unmet_kw:
        notes.append(f"With nothing out, {unmet_kw:,.6g} kW cannot be carried. Shortfalls are in addition to that.")
    if unlimited:
        notes.append(
            f"Left out of the transfer capacity, as they have a path with no limit: {unlimited:,} of the loads."
        )
    return notes


class _Limits:
    """The supply graph with its capacities."""

    def __init__(self, study: Study, supply: Supply) -> None:
        self.supply = supply
        self.carries, self.fed = np.full(supply.size, np.inf), np.full(supply.size, np.inf)
        np.minimum.at(self.carries, supply.of_component, study.column("components", "capacity_kw"))
        delivers = np.bincount(supply.of_source, study.column("sources", "capacity_kw"), supply.size)
        self.fed[supply.of_source] = delivers[supply.of_source]
        self.can_fail = np.bincount(supply.of_component, minlength=supply.size) > 0

    def overloads(self, demand: Floats, lost: Floats, undecided: Flags) -> _Overloads:
        flow = Flow(self.supply, self.carries, self.fed, demand)
        meshed = self.can_fail & self.supply.is_meshed
        # Where all load is carried today, an outage outside the meshes loses exactly what lies behind it.
        tried = self.can_fail if flow.unmet else meshed
        shortfall = np.where(tried, flow.losses(tried), lost)
        return _Overloads(
            flow.unmet, shortfall, flow.worsened(meshed & undecided & (shortfall == 0), meshed, shortfall)
        )

    def limited(self, vertices: Ints) -> Ints:
        """Those of the vertices to which every path has a limit."""
        first, second = self.supply.first, self.supply.second
        free = np.isinf(self.carries[first]) & np.isinf(self.carries[second])
        free &= (first != ROOT) | np.isinf(self.fed[second])
        parent = shortest_paths(make_graph(self.supply.size, first[free], second[free]), NONE).parent
        return np.asarray(vertices[(vertices != ROOT) & (parent[vertices] == NONE)])

    def transfer(self, vertices: Ints) -> tuple[float, Floats]:
        takes = np.zeros(self.supply.size)
        takes[vertices] = np.inf
        flow = Flow(self.supply, self.carries, self.fed, takes)
        return flow.total, flow.losses(self.can_fail)
