"""What a schedule and a sweep return."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridworth.network.outages.causes import CauseKind
from gridworth.planning.proof import Status
from gridworth.planning.schedule.objective import Candidate, Objective
from gridworth.results import Figures, Result


@dataclass(frozen=True, eq=False)
class Schedule(Result):
    """A multi-year plan. Single costs are discounted sums over the horizon, not weighted; tables are undiscounted.

    `actions`: component, action, month, year, cost, capacity, rate_factor, pinned, outage_hours, cost_per_year.
    `years`: year, months, actions, action_cost, then saifi, saidi, maifi, eens_kwh, interruption_cost, corrective_cost
    and outage_cost, each also as baseline_..., for doing nothing. Indices are yearly rates; costs are for `months`.
    The indices count failures, as `assess` does. What the work adds is in work_saifi, work_saidi and work_outage_cost,
    and the last is a part of interruption_cost.
    `months`: month, year, action_cost, corrective_cost, interruption_cost, total_cost, saifi, saidi.
    `monitoring`: for each component and action that watches it, what that would save in a year at today's rates,
    the years in which that pays back its `cost`, and the month in which the plan begins it.
    `baseline`: objective, the outage costs and the last year's saifi and saidi, for doing nothing.
    `today`: saifi and saidi of the study as it was given.
    """

    objective: float
    bound: float | None
    gap: float | None
    action_cost: float
    outage_cost: float
    interruption_cost: float
    corrective_cost: float
    end_outage_cost: float  # a year at the last month's rates
    residual_value: float
    baseline: Figures[float]
    actions: pd.DataFrame
    years: pd.DataFrame
    weight: float
    aim: str
    order: int
    rounds: int
    notes: tuple[str, ...]
    status: Status = "unproven"
    reason: str | None = None  # why there is no action, where there is none
    plan: str | None = None  # the policy plan that it starts from
    saifi: float = np.nan  # of the last year
    saidi: float = np.nan
    work_outage_cost: float = 0.0
    today: Figures[float] = field(default_factory=lambda: Figures({}))
    months: pd.DataFrame = field(default_factory=pd.DataFrame)
    monitoring: pd.DataFrame = field(default_factory=pd.DataFrame)
    _objective: Objective | None = field(default=None, repr=False)
    _best: Candidate | None = field(default=None, repr=False)

    def failure_rates(self) -> pd.DataFrame:
        """Permanent failures a year: a row for each component that can fail, and a column for each month, from "1"."""
        assert self._objective is not None
        assert self._best is not None
        timeline, choices = self._objective.timeline, self._objective.choices
        slots = np.flatnonzero(timeline.kind == CauseKind.PERMANENT)
        rows, row = np.unique(timeline.cause[slots], return_inverse=True)
        rates = np.zeros((len(rows), choices.months))
        np.add.at(rates, row, timeline.rates(self._best.schedule)[slots, : choices.months])
        frame = pd.DataFrame(rates, columns=[str(month + 1) for month in range(choices.months)])
        frame.insert(0, "component", choices.study.column("components", "id")[rows])
        return frame


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    """`points` has a row for each weight from 1 to 0: weight, objective, bound, gap, the discounted costs as in
    `Schedule`, total_cost, the number of actions, the last year's saifi and saidi, and status."""

    points: pd.DataFrame
    aim: str
    order: int
    notes: tuple[str, ...]
