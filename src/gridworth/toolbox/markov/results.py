"""What a chain's calculations return. Times are in the unit of the rates, or in steps."""

from dataclasses import dataclass

import pandas as pd

from gridworth.results import Figures, Result


@dataclass(frozen=True)
class SteadyState(Result):
    """The long run.

    `states` has id, probability, frequency (visits per unit of time) and mean_duration (of a visit). `transitions`
    has each given row's from, to, frequency and cost_rate. `group` has the probability, frequency, mean_duration and
    mean_time_between of the states asked for, taken as one.
    """

    states: pd.DataFrame
    cost_rate: float
    transitions: pd.DataFrame
    group: Figures[float] | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Transient(Result):
    """`states` has time, id and probability, for each time and state; `cost_rates` has time and cost_rate."""

    states: pd.DataFrame
    cost_rates: pd.DataFrame
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Absorption(Result):
    """The way from a start to an end.

    `states` has id, mean_time (spent there on the way) and probability (that the way ends there). The overall
    `mean_time` is infinite, and `mean_cost` NaN, unless the `probability` of reaching an end is 1. `ends` has the id
    and probability of the ends alone.
    """

    mean_time: float
    mean_cost: float
    probability: float
    states: pd.DataFrame
    notes: tuple[str, ...]
    ends: pd.DataFrame
