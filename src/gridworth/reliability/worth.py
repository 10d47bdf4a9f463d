"""What an interruption of a range of loads adds to each of the system's measures."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridworth.jit import short_step
from gridworth.study import Study
from gridworth.study.costs import damage_curves as damage_curves
from gridworth.study.costs import load_prices

# The measures that are sums over interruptions, in the order of every array of measures. The others follow from them.
SUMMED = ("saifi", "saidi", "maifi", "eens_kwh", "interruption_cost")
SAIFI, SAIDI, MAIFI, EENS, COST = range(len(SUMMED))

# Columns of Worth.sums; one for the kW of each sector follows.
CUSTOMERS, KW, COST_PER_INTERRUPTION, COST_PER_HOUR, CUSTOMERS_ONCE, CUSTOMERS_PER_HOUR, SECTORS = range(7)

FROM_HOURS, PER_KW, SLOPE = range(3)  # where a piece of a damage curve begins, the cost there, and its slope

Measures = tuple[float, float, float, float, float]


class Worth(NamedTuple):
    sums: NDArray[np.float64]  # row k sums the first k loads; CUSTOMERS is their share of all customers
    curves: NDArray[np.float64]  # of damage, as [sector, piece, FROM_HOURS or PER_KW or SLOPE]
    momentary_hours: float


def weigh_loads(study: Study, load_order: NDArray[np.int64], only: int | NDArray[np.int64] | None = None) -> Worth:
    """The worth of all loads; or of those in the rows `only`, whose mean rate and hours stand for SAIFI and SAIDI."""
    customers, kw = (np.asarray(study.column("loads", name), dtype=float) for name in ("customers", "average_kw"))
    counted = np.ones(len(kw))
    if only is not None:
        customers = counted = np.isin(np.arange(len(kw)), only).astype(float)
        kw = kw * counted
    prices, (sectors, hours, cost, slope) = load_prices(study), damage_curves(study)
    columns = [
        customers / (customers.sum() or 1.0),
        kw,
        kw * prices.per_kw,
        kw * prices.per_kwh,
        counted * prices.customers_once,
        counted * prices.customers_per_hour,
        *(kw * (prices.sector == sector) for sector in range(len(sectors))),
    ]
    sums = np.zeros((len(kw) + 1, len(columns)))
    np.cumsum(np.column_stack(columns)[load_order], axis=0, out=sums[1:])
    curves = np.stack([np.broadcast_to(hours, cost.shape), cost, slope], axis=-1)
    # The margin keeps 3 minutes, typed as hours, on the momentary side of 3 minutes.
    return Worth(sums, curves, study.settings["momentary_minutes"] / 60 * (1 + 1e-9))


def at_load(worth: Worth, load_factor: float) -> Worth:
    """The worth in a period that multiplies every load. What is paid for each customer stays as it is."""
    if load_factor == 1:
        return worth
    factors = np.full(worth.sums.shape[1], float(load_factor))
    factors[[CUSTOMERS, CUSTOMERS_ONCE, CUSTOMERS_PER_HOUR]] = 1.0
    return worth._replace(sums=worth.sums * factors)


@short_step
def damage(curves: NDArray[np.float64], sector: int, hours: float) -> tuple[float, float]:
    """The cost per kW of one interruption, and its slope from the left."""
    piece = 0
    while piece + 1 < curves.shape[1] and curves[sector, piece + 1, FROM_HOURS] < hours:
        piece += 1
    slope = curves[sector, piece, SLOPE]
    return curves[sector, piece, PER_KW] + slope * (hours - curves[sector, piece, FROM_HOURS]), slope


@short_step
def interruption(worth: Worth, first_load: int, end_load: int, hours: float) -> tuple[Measures, Measures]:
    """What one interruption adds to each measure, and the slope of that in `hours`. Negative hours mean none."""
    if hours < 0:
        return (0.0, 0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 0.0, 0.0)
    sums = worth.sums
    customers = sums[end_load, CUSTOMERS] - sums[first_load, CUSTOMERS]
    cost_slope = sums[end_load, COST_PER_HOUR] - sums[first_load, COST_PER_HOUR]
    cost = sums[end_load, COST_PER_INTERRUPTION] - sums[first_load, COST_PER_INTERRUPTION] + cost_slope * hours
    for sector in range(len(worth.curves)):
        sector_kw = sums[end_load, SECTORS + sector] - sums[first_load, SECTORS + sector]
        per_kw, slope_per_kw = damage(worth.curves, sector, hours)
        cost += sector_kw * per_kw
        cost_slope += sector_kw * slope_per_kw
    if hours <= worth.momentary_hours:
        return (0.0, 0.0, customers, 0.0, cost), (0.0, 0.0, 0.0, 0.0, cost_slope)
    kw = sums[end_load, KW] - sums[first_load, KW]
    per_hour = sums[end_load, CUSTOMERS_PER_HOUR] - sums[first_load, CUSTOMERS_PER_HOUR]
    cost += sums[end_load, CUSTOMERS_ONCE] - sums[first_load, CUSTOMERS_ONCE] + per_hour * hours
    return (customers, customers * hours, 0.0, kw * hours, cost), (0.0, customers, 0.0, kw, cost_slope + per_hour)
