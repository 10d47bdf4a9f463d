"""How long a simulation takes, by a formula and not a clock, so that every machine chooses the same years."""

import math

import numpy as np

from gridworth.arrays import Floats
from gridworth.errors import GridworthError
from gridworth.network.graph.regions import STATION
from gridworth.network.outages.network import Network
from gridworth.simulation.calendar import Climate
from gridworth.simulation.history import Script
from gridworth.simulation.trials import Bias
from gridworth.units import HOURS_PER_YEAR

# Seconds on one core, roughly: for a year, a spell, a failure, a load that it interrupts or that a trial saves, and a
# failure that meets a related outage, without and with limits.
_YEAR, _SPELL, _FAILURE, _LOAD, _OVERLAP, _OVERLAP_WITHIN_LIMITS = 2e-9, 2e-7, 5e-8, 5e-9, 3e-6, 3e-4
_UNSEEN = 0.01  # the share of failures whose outcome is new, where there is chance


def seconds_a_year(network: Network, script: Script, climate: Climate, rate: Floats, bias: Bias | None) -> float:
    """`rate` is as [period, item]."""
    item, loads = script.item, len(network.layout.load_order)
    hours = np.where(np.isfinite(item["repair"]), item["repair"], 0.0)
    interrupted = loads / max(len(np.unique(item["network"])), math.sqrt(loads))
    overlap = (_OVERLAP_WITHIN_LIMITS if network.ratings else _OVERLAP) + 10 * _LOAD * interrupted
    region = np.unique(np.column_stack([item["network"], item["region"]]), axis=0, return_inverse=True)[1].ravel()
    unseen = _UNSEEN * overlap * script.chancy
    seconds, in_station = _YEAR + _SPELL * climate.spells_a_year, item["region"] == STATION
    for share, own, period in zip(climate.share, rate, script.periods, strict=True):
        out = own * hours * period["repair_factor"] / HOURS_PER_YEAR
        related = np.bincount(region, out * ~in_station)[region]
        related += np.bincount(item["network"], out * in_station)[item["network"]]
        seconds += share * (own * (_FAILURE + unseen + _LOAD * interrupted + overlap * related)).sum()
    if bias:  # a trial may hold others
        begun = climate.share @ rate
        tried = bias.tables["rate"][item["event"]] * hours
        first = bias.tables["rate"][-1] * HOURS_PER_YEAR
        seconds += (first * (1 + 2 * tried.max()) + 2 * (begun * tried).sum()) * (overlap + 2 * _LOAD * loads)
    return float(seconds)


def affordable_years(seconds_a_year: float, seconds: float) -> int:
    """With one digit, so that the last bits of a sum do not decide."""
    return int(float(f"{min(max(seconds / seconds_a_year, 100), 1e9):.0e}"))


def refuse_absurd(name: str, years: int, seconds_a_year: float, most_seconds: float, advice: str) -> None:
    if (hours := years * seconds_a_year / 3600) > most_seconds / 3600:
        span = f"{hours / 24:,.0f} days" if hours > 48 else f"{hours:.0f} hours"
        raise GridworthError(
            f"{name} is {years:.3g}, which would take about {span} on one core. This network runs about "
            f"{affordable_years(seconds_a_year, 60):,} years in a minute. {advice}"
        )
