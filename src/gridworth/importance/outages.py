"""Importance where a failure should interrupt nobody: N-1 security and transfer capacity (Hilber 2008, 3.6.2)."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.arrays import Floats, Ints
from gridworth.importance.contingencies import follow_outages
from gridworth.network.restoration.ratings import has_capacities, has_limits, planning_kw, stated_ratings
from gridworth.results import Result
from gridworth.structure.decision_diagram import TooComplexError
from gridworth.structure.flows import Flow
from gridworth.structure.indices import ranking
from gridworth.structure.searches import NONE, ROOT, Flags, make_graph, shortest_paths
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


def security(
    study: Study,
    *,
    transfer_to: str | Iterable[str] | None = None,
    open_ties: bool = False,
    capacities: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Security:
    """What each component's outage does to N-1 security, and to the transfer capacity to the loads `transfer_to`.

    Every component counts, whatever its failure rate. Supply is restored as `restore` does, at the highest load, and
    with no tie if `open_ties`.
    """
    sinks, report = find_loads(study, transfer_to), progress or (lambda share: None)
    factors = study.column("periods", "load_factor")[study.column("periods", "share") > 0]
    kw, limited = planning_kw(study, factors.max() if len(factors) else 1.0), capacities and has_limits(study)
    cut = within = follow_outages(study, kw, open_ties, False, lambda share: report(share / (1 + 3 * limited)))
    notes = ["No capacities are used: every path is taken to carry any load, and there is no transfer capacity."]
    if limited:
        within = follow_outages(study, kw, open_ties, True, lambda share: report(0.25 + share / 2))
        notes = ["Loads are at their peak, and are restored in whole blocks by radial switching.", *within.notes]
    overloads, shortfall = within.waiting[:, 0] > cut.waiting[:, 0], within.waiting[:, 1]
    unmet, transfer, removed = 0.0, np.nan, np.full(len(overloads), np.nan)
    if limited and has_capacities(study):
        flows = _Flows(study, kw, open_ties)
        unmet, lacking = flows.shortfalls(overloads)
        shortfall = np.where(lacking > cut.waiting[:, 1] + 1e-6, np.minimum(lacking, shortfall), shortfall)
        transfer, removed, said = flows.transfer(sinks)
        notes += [f"With nothing out, {unmet:,.6g} kW cannot be carried. Shortfalls are in addition to that."] * (
            unmet > 0
        ) + said
    if left_out := max(cut.pairs_left_out, within.pairs_left_out):
        notes.append(f"{left_out:,} pairs of outages were not tried, so more may be at risk. Every single outage was.")

    happens = [cut.waiting[:, 0] > 0, overloads, cut.at_risk[:, 0] > 0, within.at_risk[:, 0] > 0]
    effect = np.select(happens, range(len(_EFFECTS)), len(_EFFECTS))
    components = describe_components(study).assign(
        breaks_security=effect < len(_EFFECTS),
        effect=np.array([*_EFFECTS, ""], dtype=object)[effect],
        lost_loads=cut.waiting[:, 0].astype(np.int64),
        shortfall_kw=shortfall,
        waiting_kw=within.waiting[:, 1],
        at_risk_loads=cut.at_risk[:, 0].astype(np.int64),
        at_risk_kw=cut.at_risk[:, 1],
        transfer_removed_kw=removed,
    )
    order = ranking(shortfall, cut.at_risk[:, 1], -1.0 * effect, removed)
    loads = {"id": study.column("loads", "id"), "redundant": cut.single_points == 0, "single_points": cut.single_points}
    secure = unmet == 0 and not within.waiting[:, 0].any()
    return Security(secure, transfer, components.iloc[order].reset_index(drop=True), pd.DataFrame(loads), tuple(notes))


class _Flows:
    """What the ratings could carry if power took any path with room, and loads could be shed in part."""

    def __init__(self, study: Study, kw: Floats, open_ties: bool) -> None:
        kvar = kw @ np.tan(np.arccos(study.column("loads", "power_factor")))
        factor = np.cos(np.arctan2(kvar, kw.sum()))
        carries, delivers = (
            np.minimum(active, apparent * factor)
            for active, apparent in (stated_ratings(study, t) for t in ("components", "sources"))
        )
        supply = self._supply = Supply(
            study, conducting(study, open_ties), study.topology.source_node[np.isfinite(delivers)]
        )
        self._carries, self._fed = np.full(supply.size, np.inf), np.full(supply.size, np.inf)
        np.minimum.at(self._carries, supply.of_component, carries)
        self._fed[supply.of_source] = np.bincount(supply.of_source, delivers, supply.size)[supply.of_source]
        self._demand = np.bincount(supply.of_load, kw, supply.size).astype(float)

    def shortfalls(self, components: Flags) -> tuple[float, Floats]:
        """What lacks with nothing out, and what more without each component: 0 where they are too many to try."""
        supply, lacking = self._supply, np.zeros(len(components))
        flow = Flow(supply, self._carries, self._fed, self._demand)
        with suppress(TooComplexError):
            lacking = flow.losses(np.bincount(supply.of_component, components, supply.size) > 0)[supply.of_component]
        return flow.unmet, lacking * components

    def transfer(self, loads: Ints) -> tuple[float, Floats, list[str]]:
        """The most that can reach those of the loads to which every path has a limit, and what each outage removes."""
        supply, vertices = self._supply, self._supply.of_load[loads]
        free = np.isinf(self._carries[supply.first]) & np.isinf(self._carries[supply.second])
        free &= (supply.first != ROOT) | np.isinf(self._fed[supply.second])
        parent = shortest_paths(make_graph(supply.size, supply.first[free], supply.second[free]), NONE).parent
        limited, takes = vertices[(vertices != ROOT) & (parent[vertices] == NONE)], np.zeros(supply.size)
        total, removed, notes = np.nan, np.full(supply.size, np.nan), []
        if unlimited := len(vertices) - len(limited):
            notes.append(
                f"Left out of the transfer capacity, as they have a path with no limit: {unlimited:,} of the loads."
            )
        if len(limited):
            takes[limited] = np.inf
            flow = Flow(supply, self._carries, self._fed, takes)
            total = flow.total
            try:
                removed = flow.losses(np.bincount(supply.of_component, minlength=supply.size) > 0)
            except TooComplexError:
                notes.append(
                    "The network is too large a mesh to tell what each outage removes of the transfer capacity."
                )
        return total, removed[supply.of_component], notes
