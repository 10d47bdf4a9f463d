"""What each step of a programme costs and saves, and what it does to the indices, all on one footing."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gridworth.arrays import positions_in
from gridworth.network.outages.model import OutageModel
from gridworth.planning.chances import Chances, investment_chances, policy_chances, schedule_chances
from gridworth.planning.policy.results import Optimization
from gridworth.planning.programme.grouping import group_work
from gridworth.planning.programme.levels import labelled, recommended, with_planned
from gridworth.planning.programme.results import INVESTMENTS, POLICY, SCHEDULE, Programme
from gridworth.planning.questions import LEAST_TOTAL
from gridworth.planning.schedule.results import Schedule
from gridworth.planning.schedule.scheduling import schedule_model
from gridworth.reliability.assessment import Assessment, assess_model
from gridworth.reliability.uncertainty import is_uncertain
from gridworth.results import Figures

if TYPE_CHECKING:
    from gridworth.planning.investments import Investment

_INDICES = ("saifi", "saidi", "interruption_cost")
_STEP = ("step", "items", "cost", "spending", "outages", "net_saving", "gap", "status", "chance", "low", "high")
_ITEM = ("step", "work", "component", "kind", "feeder", "place", "month", "year", "cost", "cost_per_year")
_RETURNS = ("saving", "payback_years", "chance", "sure")


class Accounts:
    """Takes the steps in their order, each with the model that it leaves."""

    def __init__(self, today: OutageModel, assessment: Assessment) -> None:
        self._today = self._model = today
        self._assessment, self._is_uncertain = assessment, is_uncertain(today.study)
        self._steps: list[dict[str, Any]] = []
        self._items: list[pd.DataFrame] = []
        self._stages: list[dict[str, Any]] = []
        self._years, self._policy_chances = pd.DataFrame(), dict[int, float]()
        self._first = assessment
        self._cheaper: Figures[float] | None = None
        self._add_stage("today")

    def add_investments(self, investment: "Investment", model: OutageModel) -> None:
        plan, work, before = investment.plans.iloc[investment.plan_id()], investment.work_list(), self._assessment
        chances = investment_chances(investment) if self._is_uncertain and len(work) else None
        self._move_to(model, INVESTMENTS)
        ends = [f"from {start} to {end}" for start, end in zip(work["from"], work["to"], strict=True)]
        items = work.assign(work=work["investment"], place=np.where(work["component"].isna(), ends, ""))
        # The search may have left out overlaps, so the interruptions are those of the programme's own models.
        interruptions = self._assessment.system["interruption_cost"] - before.system["interruption_cost"]
        outages = interruptions + plan["maintenance_cost"] - investment.today["maintenance_cost"]
        self._add(INVESTMENTS, items, plan["investment_cost"], plan["yearly_cost"], outages, plan, chances)

    def add_policy(self, policy: Optimization, model: OutageModel) -> None:
        plan, cheapest = labelled(policy, recommended(policy)), labelled(policy, LEAST_TOTAL)
        if plan["id"] != cheapest["id"]:
            rises = {name: self._rise(name, cheapest[name]) for name in ("saifi", "saidi")}
            self._cheaper = Figures({"saving": float(plan["total_cost"] - cheapest["total_cost"]), **rises})
        work, found = policy.work_list(plan["id"]), policy_chances(policy) if self._is_uncertain else {}
        self._policy_chances = {int(number): chances.chance for number, chances in found.items() if len(chances.items)}
        self._move_to(model, POLICY)
        spending = work["level_cost"].sum()
        outages = plan["total_cost"] - policy.today["total_cost"] - spending
        items = work.assign(work=work["level"], cost=0.0, cost_per_year=work["level_cost"])
        self._add(POLICY, items, 0.0, spending, outages, plan, found.get(plan["id"]))

    def add_schedule(self, schedule: Schedule) -> None:
        """Discounted sums become even yearly amounts, over all the years whose savings the schedule counts."""
        settings, actions = self._model.study.settings, schedule.actions
        months = np.arange(int(settings["horizon_months"] + 12 * settings["residual_years"]))
        years = float(((1 + settings["discount_rate"]) ** (-months / 12)).sum() / 12)
        outages = schedule.outage_cost - schedule.baseline["outage_cost"] - schedule.residual_value
        chances = schedule_chances(schedule) if self._is_uncertain and len(actions) else None
        proof = {"gap": np.nan if schedule.gap is None else schedule.gap, "status": schedule.status}
        items = actions.assign(work=actions["action"])
        self._add(
            SCHEDULE, items, actions["cost"].sum(), schedule.action_cost / years, outages / years, proof, chances, years
        )

        own = nothing = schedule.years
        if self._model is not self._today:  # the schedule's own baseline has the earlier steps in it
            bare = self._today.study.replace(actions=None, decisions=None)
            nothing = schedule_model(replace(self._today, study=bare)).schedule.years
        to_year = 12 / own["months"]
        self._years = own[["year", "action_cost", "saifi", "saidi"]].assign(
            interruption_cost=(own["interruption_cost"] - own["work_outage_cost"]) * to_year,
            baseline_saifi=nothing["baseline_saifi"],
            baseline_saidi=nothing["baseline_saidi"],
            baseline_interruption_cost=nothing["baseline_interruption_cost"] * to_year,
        )
        last = self._years.iloc[-1]
        for stage, prefix in (("nothing", "baseline_"), ("programme", "")):
            self._stages.append({"stage": stage, "year": last["year"]} | {n: last[prefix + n] for n in _INDICES})

    def programme(self, is_trial: bool, notes: list[str]) -> Programme:
        filled = [items for items in self._items if len(items)]
        items = (pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()).reindex(columns=_ITEM + _RETURNS)
        steps, stages = pd.DataFrame(self._steps, columns=_STEP), pd.DataFrame(self._stages)
        study = self._today.study
        heads = {*study.column("components", "id"), *study.column("sources", "id")}
        work = group_work(items, heads - set(study.column("components", "feeder")))
        return Programme(
            steps, stages, self._years, items, work, self._policy_chances, is_trial, self._cheaper, tuple(notes)
        )

    def _rise(self, index: str, value: float) -> float:
        today = with_planned(self._first, index)
        return float(value / today - 1) if today else np.nan

    def _move_to(self, model: OutageModel, stage: str) -> None:
        if model is not self._model:
            self._model, self._assessment = model, assess_model(model)
            self._add_stage(stage)

    def _add_stage(self, stage: str) -> None:
        self._stages.append({"stage": stage, "year": np.nan} | {n: self._assessment.system[n] for n in _INDICES})

    def _add(
        self,
        step: str,
        items: pd.DataFrame,
        cost: float,
        spending: float,
        outages: float,
        proof: Any,
        chances: Chances | None,
        years: float = 1.0,
    ) -> None:
        row = {"step": step, "items": len(items), "cost": cost, "spending": spending, "outages": outages}
        row |= {"net_saving": 0.0 - spending - outages, "gap": proof["gap"], "status": proof["status"]}
        if chances and len(items):
            row |= {"chance": chances.chance, "low": chances.low / years, "high": chances.high / years}
            items = items.assign(chance=chances.items["chance"], sure=chances.items["sure"])
        self._steps.append(row)
        self._items.append(self._placed(items.assign(step=step)))

    def _placed(self, items: pd.DataFrame) -> pd.DataFrame:
        """With kinds and feeders as they are called today: a new recloser may rename a feeder, and cabling a kind."""
        names = items["component"].fillna("").to_numpy(object)
        kind, feeder = np.full(len(names), "tie", object), np.full(len(names), "", object)
        for model in (self._model, self._today):
            rows = positions_in(model.study.column("components", "id"), names)
            feeder[rows >= 0] = model.feeders.of_component[rows[rows >= 0]]
            kind[rows >= 0] = model.study.column("components", "kind")[rows[rows >= 0]]
        items = items.assign(kind=kind, feeder=feeder, component=names, place=items.get("place", ""))
        return items[[name for name in _ITEM + _RETURNS if name in items]]
