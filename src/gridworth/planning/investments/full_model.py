"""Plans as studies of their own, assessed as `assess` does."""

import math
import time
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats
from gridworth.network.outages.build import build_model
from gridworth.network.outages.model import OutageModel
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.goal import Goal
from gridworth.planning.investments.normal_state import STATION
from gridworth.planning.investments.offers import NOTHING, Offers, Plan
from gridworth.reliability.assessment import Assessment, assess_model
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.worth import SUMMED
from gridworth.study import Study
from gridworth.study.changes import Editor

# They change no index, and would be checked again for every plan.
_NOT_NEEDED = ("investments", "levels", "actions", "decisions", "nodes", "assumptions")
_FEW = 40  # assessments, which are too few to search with
_OVERLAPS_TAKE = 6  # times as long as single failures, until that is measured


class Outcome(NamedTuple):
    plan: Plan
    spent: float
    value: float
    figures: dict[str, float]


class FullModel:
    """Remembers every plan that it has assessed."""

    def __init__(self, offers: Offers, goal: Goal, order: int) -> None:
        self.offers, self.goal, self.order = offers, goal, order
        self._editor = Editor(bare(offers.study))
        self._maintenance = offers.maintenance_today()
        self.known: dict[Plan, Outcome] = {}
        self._seconds: dict[int, float] = {}  # of the quickest assessment at each order
        self._singles: dict[Plan, OutageModel] = {}  # the last few models at order 1
        self.fixed_value = self._maintenance if goal.kind == "scale" else 0.0  # which the tree model leaves out
        self.assessment_today = self.assess(NOTHING)
        self.today = self.known[NOTHING]

    def study(self, plan: Plan) -> Study:
        return self._editor.apply(self.offers.changes(plan)) if plan else self._editor.study

    @property
    def seconds(self) -> float:
        """What an assessment takes."""
        return self._seconds[self.order]

    @property
    def seconds_by_feeder(self) -> float:
        return self._seconds.get(1, self.seconds / _OVERLAPS_TAKE)

    @cached_property
    def on_single_failures(self) -> "FullModel":
        return self if self.order == 1 else FullModel(self.offers, self.goal, 1)

    def is_slow(self, deadline: Deadline) -> bool:
        return _FEW * self.seconds > deadline.left

    def _model(self, plan: Plan, order: int) -> OutageModel:
        if order == 1 and plan in self._singles:
            return self._singles[plan]
        began = time.monotonic()
        model = build_model(self.study(plan), order)
        self._seconds[order] = min(self._seconds.get(order, math.inf), time.monotonic() - began)
        if order == 1:
            self._singles = dict([*self._singles.items(), (plan, model)][-3:])
        return model

    def assess(self, plan: Plan) -> Assessment:
        assessment = assess_model(self._model(plan, self.order))
        offers, goal = [self.offers[position] for position in plan], self.goal
        figures = {
            "investment_cost": self.offers.cost(plan),
            "yearly_cost": math.fsum(offer.yearly_cost for offer in offers),
            "maintenance_cost": self._maintenance + math.fsum(offer.maintenance for offer in offers),
            **{name: assessment.system[name] for name in ("interruption_cost", "saifi", "saidi", "maifi", "eens_kwh")},
        }
        figures["total_cost"] = figures["interruption_cost"] + figures["maintenance_cost"] + figures["yearly_cost"]
        value = goal.scale * figures[goal.measure] + self.fixed_value + math.fsum(map(goal.value_of, offers))
        self.known[plan] = Outcome(plan, math.fsum(map(goal.spent_on, offers)), value, figures)
        return assessment

    def outcome(self, plan: Plan) -> Outcome:
        if plan not in self.known:
            self.assess(plan)
        return self.known[plan]

    def mended(self, plan: Plan) -> Outcome:
        """Feeders that were solved apart do not see a station's new devices, and solvers round: mend both."""
        offers = self.offers
        while too_many := offers.too_many_devices(plan):
            plan -= {too_many[-1]}
        while self.goal.kind == "budget" and not self.goal.allows(offers.cost(plan), 0.0):
            plan -= {min((offer for offer in plan if offers[offer].cost), key=lambda offer: offers[offer].cost)}
        return self.outcome(plan)

    def best(self, outcomes: Iterable[Outcome] | None = None) -> Outcome:
        """Of these, or of all so far. Of equal plans the smaller is taken."""
        return min(
            self.known.values() if outcomes is None else outcomes,
            key=lambda one: (*self.goal.rank(one.spent, one.value), one.figures["investment_cost"], len(one.plan)),
        )

    def by_feeder(self, plan: Plan) -> tuple[dict[int, Floats], Floats]:
        """The measures of `SUMMED` that the single faults of each feeder cause; and [load, rate or hours or cost].

        What a feeder's faults cost depends hardly at all on other feeders, so one call tries a change in each.
        """
        evaluator = Evaluator(model := self._model(plan, 1))
        study, state = model.study, self.offers.state
        caused = evaluator.gradient(evaluator.fault_rate).by_rate * evaluator.fault_rate[:, None]
        feeder_of = dict(zip(self.offers.node_names, state.feeder, strict=True))
        # New nodes lie between old ones, and take their feeder from a neighbour.
        feeder = np.array([feeder_of.get(name, STATION) for name in study.topology.node_names])
        is_new = np.array([name not in feeder_of for name in study.topology.node_names])
        start, end = study.topology.from_node, study.topology.to_node
        end = np.where(end < 0, start, end)
        closed = ~study.column("components", "normally_open")
        for near, far in ((start, end), (end, start)) * 2:
            np.maximum.at(feeder, near[closed & is_new[near]], feeder[far[closed & is_new[near]]])
        of_cause = np.append(np.maximum(feeder[start], feeder[end]), STATION)[model.causes.component]
        feeders, index = np.unique(of_cause, return_inverse=True)
        sums = np.zeros((len(feeders), len(SUMMED)))
        np.add.at(sums, index, np.nan_to_num(caused))
        loads = evaluator.loads(evaluator.fault_rate)
        of_loads = np.column_stack([loads.failure_rate, loads.outage_hours, loads.interruption_cost])
        return dict(zip(feeders.tolist(), sums, strict=True)), of_loads


def has_time(deadline: Deadline, seconds: float) -> bool:
    """Whether work of this length may be begun. If not, the user is told of the time limit."""
    if deadline.left > seconds:
        return True
    deadline.cut_short()
    return False


def bare(study: Study) -> Study:
    return study.replace(**{name: None for name in _NOT_NEEDED if name in study.tables})
