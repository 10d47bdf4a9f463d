"""The switching plan for a fault, and why each waiting load waits."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridworth.arrays import Ints, positions_in
from gridworth.errors import GridworthError, did_you_mean
from gridworth.network.faults.events import EVENT, PASSIVE
from gridworth.network.faults.response import follow
from gridworth.network.graph.tree import is_kind
from gridworth.network.outages.grouping import MOST_PATIENCE
from gridworth.network.outages.network import Network, make_engine
from gridworth.network.outages.notes import on_limits
from gridworth.network.outages.single_faults import single_faults
from gridworth.network.restoration.loading import LOW_VOLTAGE
from gridworth.network.restoration.operations import Operator, Switching
from gridworth.network.restoration.ratings import limiting_ids, planning_kw
from gridworth.network.restoration.steps import follow_within_limits
from gridworth.results import Result
from gridworth.study import Study
from gridworth.study.schema import SWITCHES

_UNPROVEN = "This plan keeps every limit, but the area is too large to prove that it is within 1 % of the best."
_MANY_OPERATIONS = 30


@dataclass(frozen=True, eq=False)
class Restoration(Result):
    """`steps` has `hours`, the switches to `open` and then to `close`, and the loads `restored`. The first is the trip.

    A step's `disconnect` lists what must be cut off where the study has no switch, and `reconnect` what is joined
    again. `reasons` has a row for each of the `waiting` loads: its `id`, `customers`, `kw`, the `reason` (faulted
    section, no tie, rating or voltage), and for a rating the component or source that is the `limit`.
    """

    component: str
    steps: pd.DataFrame
    interrupted: tuple[str, ...]
    waiting: tuple[str, ...]
    reasons: pd.DataFrame
    notes: tuple[str, ...]


def restore(study: Study, component: str) -> Restoration:
    """The switching for a short circuit in the component, with every device working, in the period of the
    highest load.
    """
    return switching_plans(study, [component])[0]


def switching_plans(
    study: Study, components: Iterable[str], progress: Callable[[float], None] | None = None
) -> list[Restoration]:
    """The same for many components. Those between the same switches share their tables."""
    names, ids = np.array([str(name) for name in components], object), study.column("components", "id")
    rows = positions_in(ids, names)
    for name in names[rows < 0]:
        raise GridworthError(f"The study has no component '{name}'.{did_you_mean(name, ids[:10_000])}")
    network, event_of = single_faults(study, rows, np.ones(len(ids)), overlapping=False)
    events = network.events._replace(event=np.append(network.events.event, np.zeros(1, EVENT)).astype(EVENT))
    events.event["mode"][-1] = PASSIVE
    if len(names) == 1:
        events.event["patience"] = MOST_PATIENCE
    engine = make_engine(network.layout.tree, events, network.ratings, network.peak_level)
    operator = Operator(engine, follow_within_limits if network.ratings else follow)
    namer, notes, parts = _Namer(network), tuple(on_limits(network)), {}
    plans, (*_, repair_factor) = [], network.periods[network.periods[:, 1].argmax()]
    repair = study.column("components", "repair_hours") * repair_factor
    for name, row, event in zip(names, rows.tolist(), event_of[rows].tolist(), strict=True):
        if event not in parts:
            switching = operator.switch(event)
            parts[event] = switching, namer.tables(switching, row)
        switching, tables = parts[event]
        plans.append(Restoration(name, *tables, (*notes, *_on_plan(switching, repair[row]))))
        if progress:
            progress(len(plans) / len(names))
    return plans


def _on_plan(switching: Switching, repair_hours: float) -> Iterator[str]:
    if not switching.proven:
        yield _UNPROVEN
    if switching.operations > _MANY_OPERATIONS:
        yield (
            f"This plan takes {switching.operations:,} operations, each within its own switching time, as if there "
            "were crews for all. Give the switching_hours 'never' to devices that you would not operate."
        )
    if late := [step.hours for step in switching.steps[1:] if step.hours >= repair_hours]:
        yield f"The repair takes {repair_hours:.3g} h, and so is done by the time of the step after {late[0]:.3g} h."


def _sections(study: Study) -> Ints:
    """For each node, a number that it shares with those from which no switch can part it."""
    topology, size = study.topology, len(study.topology.node_names)
    opens = np.isfinite(study.column("components", "switching_hours")) | study.column("components", "normally_open")
    joins = ~(is_kind(study, SWITCHES) & opens) & (topology.to_node >= 0)
    graph = coo_array((np.ones(joins.sum()), (topology.from_node[joins], topology.to_node[joins])), (size, size))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


class _Namer:
    def __init__(self, network: Network) -> None:
        study, layout = self._study, self._layout = network.study, network.layout
        self._name, self._is_switch = np.empty(len(layout.zone), object), np.zeros(len(layout.zone), bool)
        self._name[layout.component], self._name[layout.source] = (
            study.column(t, "id") for t in ("components", "sources")
        )
        self._is_switch[layout.component[is_kind(study, SWITCHES)]] = True
        self._kw, self._section = planning_kw(study, network.periods[:, 1].max()), _sections(study)

    def tables(
        self, switching: Switching, component: int
    ) -> tuple[pd.DataFrame, tuple[str, ...], tuple[str, ...], pd.DataFrame]:
        steps = [
            {
                "hours": step.hours,
                "open": self._names(step.opened, True),
                "close": self._names(step.closed, True),
                "restored": list(self._loads(step.restored)),
                "disconnect": self._names(step.opened, False),
                "reconnect": self._names(step.closed, False),
            }
            for step in switching.steps
        ]
        rows, blocked_by = self._layout.load_order[switching.waiting], switching.blocked_by
        causes = [self._are_with_fault(rows, component), blocked_by > 0, blocked_by == LOW_VOLTAGE]
        reason = np.select(causes, ["faulted section", "rating", "voltage"], "no tie").astype(object)
        vertices, which = np.unique(blocked_by[reason == "rating"], return_inverse=True)
        limit = np.full(len(rows), None, object)
        limit[reason == "rating"] = np.array(limiting_ids(self._study, self._layout, vertices), object)[which]
        reasons = {name: self._study.column("loads", name)[rows] for name in ("id", "customers")}
        reasons |= {
            "customers": reasons["customers"].astype(np.int64),
            "kw": self._kw[rows],
            "reason": reason,
            "limit": limit,
        }
        order = np.argsort(rows)
        table = pd.DataFrame({name: values[order] for name, values in reasons.items()}, copy=False)
        return pd.DataFrame(steps), self._loads(switching.interrupted), self._loads(switching.waiting), table

    def _are_with_fault(self, loads: Ints, component: int) -> np.ndarray:
        topology = self._study.topology
        nodes, start, end = topology.load_node[loads], topology.from_node[component], topology.to_node[component]
        if np.isfinite(self._study.column("components", "isolation_hours")[component]):
            return np.asarray((nodes == start) & (end < 0))  # a busbar is its node
        return np.isin(self._section[nodes], self._section[[start, start if end < 0 else end]])

    def _names(self, vertices: list[int], switches: bool) -> list[str]:
        return [self._name[v] for v in vertices if self._is_switch[v] == switches and self._name[v] is not None]

    def _loads(self, places: Ints) -> tuple[str, ...]:
        return tuple(self._study.column("loads", "id")[np.sort(self._layout.load_order[places])])
