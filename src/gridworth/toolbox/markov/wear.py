"""A component that wears in stages, and is inspected and maintained."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from gridworth.errors import GridworthError
from gridworth.results import Result
from gridworth.toolbox._numbers import checked
from gridworth.toolbox.markov.chain import Chain
from gridworth.units import HOURS_PER_YEAR


@dataclass(frozen=True)
class Deterioration(Result):
    """The long run at one inspection rate. All rates are per year, and `transitions` can be given to `Chain`.

    `rate_factor` and `cost_per_year` compare it with today's inspection rate, as a row of a study's levels does.
    `states` has id, probability, frequency and mean_duration.
    """

    failure_rate: float
    maintenance_rate: float
    availability: float
    rate_factor: float
    cost_per_year: float
    states: pd.DataFrame
    transitions: pd.DataFrame


def deterioration(
    *,
    life_years: float,
    repair_hours: float,
    maintenance_hours: float,
    renewal_probabilities: Sequence[float],
    inspections_per_year: float,
    inspections_today: float = 0.0,
    inspection_cost: float = 0.0,
    maintenance_cost: float = 0.0,
) -> Deterioration:
    """What inspections do to the failure rate of a component that, left alone, fails after a mean of `life_years`.

    It goes from new, through one worn stage for each of `renewal_probabilities`, to failed, in equally long steps. An
    inspection that finds it worn leads to maintenance, which makes it new with that stage's probability and otherwise
    leaves it as it was. A repair always makes it new.
    """
    renewals = [checked("A renewal probability", chance, most=1) for chance in renewal_probabilities]
    if not renewals:
        raise GridworthError("Give one renewal probability for each worn stage, and at least one.")
    wear = _Wear(
        step_rate=(len(renewals) + 1) / checked("life_years", life_years, positive=True),
        repair_rate=HOURS_PER_YEAR / checked("repair_hours", repair_hours, positive=True),
        return_rate=HOURS_PER_YEAR / checked("maintenance_hours", maintenance_hours, positive=True),
        renewals=renewals,
        inspection_cost=checked("inspection_cost", inspection_cost),
        maintenance_cost=checked("maintenance_cost", maintenance_cost),
    )
    transitions = wear.transitions(checked("inspections_per_year", inspections_per_year))
    planned = Chain(transitions).steady_state(group="failed")
    today = Chain(wear.transitions(checked("inspections_today", inspections_today))).steady_state(group="failed")
    assert planned.group is not None
    assert today.group is not None
    states = planned.states
    maintained = states["id"].str.startswith("maintenance")
    return Deterioration(
        failure_rate=planned.group.frequency,
        maintenance_rate=float(states["frequency"][maintained].sum()),
        availability=1 - planned.group.probability - float(states["probability"][maintained].sum()),
        rate_factor=planned.group.frequency / today.group.frequency,
        cost_per_year=planned.cost_rate - today.cost_rate,
        states=states,
        transitions=transitions,
    )


@dataclass(frozen=True)
class _Wear:
    step_rate: float
    repair_rate: float
    return_rate: float
    renewals: list[float]
    inspection_cost: float
    maintenance_cost: float

    def transitions(self, inspection_rate: float) -> pd.DataFrame:
        worn = [f"worn {stage}" for stage in range(1, len(self.renewals) + 1)]
        rows = [(*step, self.step_rate, 0.0) for step in zip(["new", *worn], [*worn, "failed"], strict=True)]
        # A repair is free here, since a study charges its corrective cost for each failure.
        rows += [("failed", "new", self.repair_rate, 0.0), ("new", "new", inspection_rate, self.inspection_cost)]
        for stage, (state, renewal) in enumerate(zip(worn, self.renewals, strict=True), start=1):
            maintenance = f"maintenance {stage}"
            rows += [
                (state, maintenance, inspection_rate, self.inspection_cost + self.maintenance_cost),
                (maintenance, "new", renewal * self.return_rate, 0.0),
                (maintenance, state, (1 - renewal) * self.return_rate, 0.0),
            ]
        return pd.DataFrame(rows, columns=["from", "to", "rate", "cost"])
