"""The rows of the investments table as single offers: what each changes, and what it costs."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridworth.network.restoration.ratings import has_limits
from gridworth.planning.investments.normal_state import STATION, NormalState, device_limits
from gridworth.planning.investments.rates import failure_rate, with_per_km
from gridworth.study import Study
from gridworth.study.changes import AddSwitch, AddTie, Cells, Change, ChangeType, Editor
from gridworth.study.checks.policy import preventive_spending
from gridworth.study.imported_ratings import RATINGS
from gridworth.study.periods import mean_factor
from gridworth.study.schema import PROTECTIVE_DEVICES, TABLES

Plan = frozenset[int]  # positions in `Offers`
NOTHING: Plan = frozenset()


@dataclass(frozen=True)
class Offer:
    name: str
    row: int  # of the investments table
    component: int  # -1 for a new tie
    changes: tuple[Change, ...]
    adds: str
    becomes: str
    node: int  # where the new switch goes, or -1
    ends: tuple[int, int]  # the supply end and the far end; of a new tie, from and to
    cost: float
    upkeep: float
    annuity: float  # the share of the cost that falls on each year
    maintenance: float  # the change in the yearly cost of repairs and preventive work
    devices: int  # the change in protective devices in series

    @property
    def yearly_cost(self) -> float:
        return self.upkeep + self.annuity * self.cost

    def excludes(self, other: "Offer") -> bool:
        """A component takes one `becomes`, and one new switch at each end."""
        clash = bool(self.becomes and other.becomes) or self.node == other.node >= 0
        return clash and self.component == other.component >= 0


class Offers:
    """All the offers of a study, with the network that they are for."""

    def __init__(self, study: Study) -> None:
        self.study, self.state, self.editor = study, NormalState(study), Editor(study)
        self.ids, self.node_names = study.column("components", "id"), study.topology.node_names
        self.limits = device_limits(study, self.state)
        self._failure_factor = mean_factor(study)
        names = TABLES["investments"].names
        columns = [study.column("investments", name).tolist() for name in names]
        rows = [dict(zip(names, cells, strict=True)) for cells in zip(*columns, strict=True)]
        self.all: list[Offer] = []
        for component, row in zip(*(side.tolist() for side in study.applicable("investments")), strict=True):
            self.all += self._on_component(component, row, rows[row])
        self.all += [self._tie(row, cells) for row, cells in enumerate(rows) if not cells["applies_to"]]
        self.on_component: dict[int, list[int]] = {}
        for position, offer in enumerate(self.all):
            if offer.component >= 0:
                self.on_component.setdefault(offer.component, []).append(position)
        types = {name for offer in self.all for name in (offer.adds, offer.becomes) if name}
        self.is_rated = has_limits(study) or any(self.editor.of_type(name).keys() & RATINGS for name in types)

    def __len__(self) -> int:
        return len(self.all)

    def __getitem__(self, position: int) -> Offer:
        return self.all[position]

    def changes(self, plan: Iterable[int]) -> list[Change]:
        return [change for position in sorted(plan) for change in self.all[position].changes]

    def cost(self, plan: Iterable[int]) -> float:
        return math.fsum(self.all[position].cost for position in plan)

    def feeders(self, position: int) -> frozenset[int]:
        """The feeders whose faults an offer bears on: its own, or those at the ends of its tie."""
        offer = self.all[position]
        if offer.component >= 0 and not self.state.is_open[offer.component]:
            return frozenset([self.state.feeder[offer.ends[1]]])
        return frozenset(self.state.feeder[node] for node in offer.ends) - {STATION} or frozenset([STATION])

    def combinations(self, component: int) -> list[tuple[int, ...]]:
        """The sets of offers that a component can take together, the empty one first."""
        found: list[tuple[int, ...]] = [()]
        for position in self.on_component.get(component, ()):
            offer = self.all[position]
            found += [(*some, position) for some in found if not any(offer.excludes(self.all[o]) for o in some)]
        return found

    def as_they_may_become(self, component: int) -> list[Cells]:
        """The component's cells after each `becomes` on offer."""
        editor, types = self.editor, [self.all[offer].becomes for offer in self.on_component.get(component, ())]
        return [editor.with_type(editor.retyped(editor.cells(self.ids[component]), name)) for name in types if name]

    def too_many_devices(self, plan: Plan) -> list[int]:
        """The plan's new protective devices above a load that has more than its limit; none if it keeps the limit."""
        state = self.state
        at: dict[int, list[int]] = {}
        for position in sorted(plan) if self.limits else ():
            offer = self.all[position]
            if offer.devices and state.feeding[offer.ends[1]] == offer.component:
                at.setdefault(offer.ends[1], []).append(position)
        more = [0] * len(state.depth)
        for node in state.order if at else ():
            if state.parent[node] >= 0:
                more[node] = more[state.parent[node]] + sum(self.all[o].devices for o in at.get(node, ()))
            if state.devices[node] + more[node] > self.limits.get(node, math.inf):
                return [o for above in state.paths(node, -1)[0] for o in at.get(above, ()) if self.all[o].devices > 0]
        return []

    def _on_component(self, component: int, row: int, cells: dict[str, Any]) -> Iterator[Offer]:
        editor, name, ends = self.editor, self.ids[component], self.state.ends(component)
        adds, becomes = cells["adds"], cells["becomes"]
        own = editor.cells(name)
        old = new = editor.with_type(own)
        if becomes:
            new = editor.with_type(editor.retyped(own, becomes))
            if not adds and new | {"type": ""} == old | {"type": ""}:
                return  # it is that already
        if adds and old["kind"] == "busbar":
            return
        switch = editor.with_type(editor.new_switch(adds, False)) if adds else {}
        devices = [part.get("kind") in PROTECTIVE_DEVICES for part in (switch, new, old)]
        places = {"supply": ends[:1], "far": ends[1:], "either": ends}[cells["at"]] if adds else (-1,)
        for node in places:
            changes: list[Change] = [ChangeType(name, becomes)] if becomes else []
            if adds:
                side = "" if node == ends[0] else " far end"
                changes.append(AddSwitch(name, self.node_names[node], adds, f"{adds} at {name}{side}"))
            yield Offer(
                cells["id"], row, component, tuple(changes), adds, becomes, node, ends,
                *self._prices(cells, new.get("length_km", 0.0)),
                maintenance=self._maintenance(switch) + self._maintenance(new) - self._maintenance(old),
                devices=devices[0] + devices[1] - devices[2],
            )  # fmt: skip

    def _tie(self, row: int, cells: dict[str, Any]) -> Offer:
        adds, becomes, length = cells["adds"], cells["becomes"], cells["length_km"]
        change = AddTie(cells["from"], cells["to"], adds, becomes, None if math.isnan(length) else length, cells["id"])
        switch, line = self.parts_of_tie(change)
        ends = self.state.node_of[cells["from"]], self.state.node_of[cells["to"]]
        return Offer(
            cells["id"], row, -1, (change,), adds, becomes, ends[1], ends,
            *self._prices(cells, line.get("length_km", change.length_km or 0.0)),
            maintenance=self._maintenance(switch) + self._maintenance(line),
            devices=0,
        )  # fmt: skip

    def parts_of_tie(self, tie: AddTie) -> tuple[Cells, Cells]:
        """The cells of its switch, and of its line if it has one."""
        line = self.editor.new_line(tie.line_type, tie.length_km) if tie.line_type else {}
        return self.editor.with_type(self.editor.new_switch(tie.type, True)), self.editor.with_type(line)

    def _prices(self, cells: dict[str, Any], length_km: float) -> tuple[float, float, float]:
        rate, years = self.study.settings["discount_rate"], cells["life_years"]
        annuity = rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years
        return cells["cost"] + cells["cost_per_km"] * length_km, cells["cost_per_year"], annuity

    def _maintenance(self, cells: Cells) -> float:
        repairs = self._failure_factor * failure_rate(cells, self.study) * cells.get("corrective_cost", 0.0)
        return float(repairs + with_per_km(cells, "preventive_cost"))

    def maintenance_today(self) -> float:
        study = self.study
        repairs = self._failure_factor * study.failure_rate @ study.column("components", "corrective_cost")
        return float(repairs + np.nansum(preventive_spending(study)))
