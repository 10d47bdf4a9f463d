"""What an interruption of each load costs: the one place that reads the loads' prices."""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints, positions_in
from gridworth.study.study import Study


class LoadPrices(NamedTuple):
    """An entry for each load, in the order of the study's table.

    The prices per kW, and the sector's curve, follow a period's load and hold for momentary interruptions too. The
    `customers_` prices are for all the load's customers, whatever its power, and for sustained interruptions only.
    """

    per_kw: Floats
    per_kwh: Floats
    sector: Ints  # the row in `damage_curves`, or -1
    customers_once: Floats
    customers_per_hour: Floats


def load_prices(study: Study) -> LoadPrices:
    customers = study.column("loads", "customers")
    sectors = np.array(list(dict.fromkeys(study.column("damage", "sector"))), object)
    return LoadPrices(
        study.column("loads", "cost_per_kw"),
        study.column("loads", "cost_per_kwh"),
        positions_in(sectors, study.column("loads", "sector")),
        customers * study.column("loads", "cost_per_customer"),
        customers * study.column("loads", "cost_per_customer_minute") * 60.0,
    )


def prices_interruptions(study: Study) -> bool:
    """Whether any load has a price of any sort."""
    prices = load_prices(study)
    linear = prices.per_kw + prices.per_kwh + prices.customers_once + prices.customers_per_hour
    return bool(((linear > 0) | (prices.sector >= 0)).any())


def cost_of_one_more_hour(study: Study, load_factor: float = 1.0, after_hours: float = 1.0) -> Floats:
    """What each load loses by staying out for another hour, once it has been out for `after_hours`."""
    prices = load_prices(study)
    _, starts, cost, slope = damage_curves(study)

    def on_curves(hours: float) -> Floats:
        piece = max(int(np.searchsorted(starts, hours)) - 1, 0)
        return np.append(cost[:, piece] + slope[:, piece] * (hours - starts[piece]), 0.0)

    per_kw = prices.per_kwh + (on_curves(after_hours + 1) - on_curves(after_hours))[prices.sector]
    return np.asarray(study.column("loads", "average_kw") * load_factor * per_kw + prices.customers_per_hour)


def damage_curves(study: Study) -> tuple[list[str], Floats, Floats, Floats]:
    """The sectors, and their curves on shared pieces: straight between points, from the origin and past the last."""
    sector, hours, cost = (study.column("damage", name) for name in ("sector", "hours", "cost_per_kw"))
    sectors = list(dict.fromkeys(sector))
    starts = np.unique(np.append(hours, 0.0))
    knots = np.append(starts, starts[-1] + 1)
    values = np.zeros((len(sectors), len(knots)))
    for row, name in enumerate(sectors):
        points = {0.0: 0.0} | dict(zip(hours[sector == name], cost[sector == name], strict=True))
        x, y = np.array(sorted(points.items())).T
        last_slope = (y[-1] - y[-2]) / (x[-1] - x[-2]) if len(x) > 1 else 0.0
        values[row] = np.interp(knots, x, y) + last_slope * np.maximum(knots - x[-1], 0)
    return sectors, starts, values[:, :-1].copy(), np.diff(values) / np.diff(knots)
