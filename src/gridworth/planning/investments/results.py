"""The result of `invest`."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral

import pandas as pd

from gridworth.errors import GridworthError
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.accounts import accounts
from gridworth.planning.investments.full_model import FullModel
from gridworth.planning.investments.offers import Plan
from gridworth.planning.questions import LEAST_TOTAL
from gridworth.results import Figures, Result
from gridworth.study import Study


@dataclass(frozen=True, eq=False)
class Investment(Result):
    """Plans of investments, the cheapest first; one, unless the `question` was the front.

    `today` and each row of `plans` have investment_cost, and for a year: yearly_cost (upkeep and the spread cost),
    maintenance_cost, interruption_cost, their sum total_cost, saifi, saidi, maifi and eens_kwh. A plan also has its id,
    its objective with bound, gap and status, and its `investments`. `open_points` are moved in every plan.
    """

    question: str
    today: Figures[float]
    plans: pd.DataFrame
    open_points: pd.DataFrame
    order: int
    notes: tuple[str, ...]
    _study: Study
    _full: FullModel
    _plans: list[Plan]
    _accounts: dict[Plan, pd.DataFrame]

    @property
    def study(self) -> Study:
        """As it is today."""
        return self._study

    def work_list(self, plan: int | str | None = None, time_limit: float | None = None) -> pd.DataFrame:
        """Each investment with its cost, savings, payback and net present value, and the loads that gain.

        `plan` is an id. Of a front, the default is the plan of the least total cost.
        """
        return self._work_list(self._plans[self.plan_id(plan)], time_limit).reset_index(drop=True)

    def to_study(self, plan: int | str | None = None, only: Iterable[int] | None = None) -> Study:
        """The study with the plan carried out; or `only` these rows of its work list."""
        chosen, offers = self._plans[self.plan_id(plan)], self._full.offers
        if only is not None:
            chosen = frozenset(self._work_list(chosen, None).index[list(only)])
        if not chosen:
            return offers.study
        study = offers.editor.apply(offers.changes(chosen), investments=None)
        # A tie that is built is no offer any more, nor is a row whose components have all become something else.
        table, target = offers.study.tables["investments"], offers.study.column("investments", "applies_to")
        done = {
            offers[o].row
            for o in chosen
            if offers[o].component < 0 or target[offers[o].row] == offers.ids[offers[o].component]
        }
        names = {"", "*"}.union(*(study.column("components", name) for name in ("id", "type")))
        kinds = set(study.column("components", "kind"))
        left = [row not in done and (name in names or name.lower() in kinds) for row, name in enumerate(target)]
        return study.replace(investments=table[left]) if any(left) else study

    def plan_id(self, plan: int | str | None = None) -> int:
        if plan is None or plan == LEAST_TOTAL:
            return int(self.plans["total_cost"].argmin())
        if (isinstance(plan, Integral) or str(plan).isdecimal()) and 0 <= int(plan) < len(self._plans):
            return int(plan)
        raise GridworthError(
            f"There is no plan '{plan}'. Give an id from 0 to {len(self._plans) - 1}, or {LEAST_TOTAL}."
        )

    def _work_list(self, plan: Plan, time_limit: float | None) -> pd.DataFrame:
        if plan not in self._accounts:
            self._accounts[plan] = accounts(self._full, plan, Deadline(time_limit))
        return self._accounts[plan]
