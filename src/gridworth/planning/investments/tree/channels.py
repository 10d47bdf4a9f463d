"""The loss from single failures on a radial network, as a sum of products.

Between two switching times nothing changes. The switches that have had time to open cut the tree into zones, and a
fault leaves its zone dead, with each branch below it that has no tie out. So that span of time costs, for each zone,

    (the rate of faults in the zone) x (the weight of the loads that then wait)

A *channel* is one span of time for one sort of price, such as that per kWh. A fault's rate in it includes how much of
the price falls in that span, given its repair time. The first span, before any switching, has the zones of protection.
One last channel carries temporary faults up to the device that clears them.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Array, Floats
from gridworth.planning.investments.goal import Goal
from gridworth.planning.investments.rates import failure_rate, with_per_km
from gridworth.study import Study
from gridworth.study.changes import Cells
from gridworth.study.costs import damage_curves, load_prices
from gridworth.study.schema import PROTECTIVE_DEVICES, SWITCHES

_MOST_TIMES, _MOST_EXACT_TIMES = 8, 48  # more are rounded down to these, which keeps the bound true
_NEVER = -1.0  # as the end of a span: no switch is quick enough


class Equipment(NamedTuple):
    """What the tree model needs to know of a component. The defaults are those of a plain wire."""

    active: float = 0.0
    passive: float = 0.0
    temporary: float = 0.0
    repair: float = 0.0
    isolation: float = math.inf
    switching: float = math.inf
    protective: bool = False
    saved: bool = False  # a fuse that leaves temporary faults to the device upstream
    clearing: float = 0.0  # how long it stays open after a temporary fault
    sticks: bool = False


def describe(cells: Cells, study: Study) -> Equipment:
    kind, settings = cells.get("kind"), study.settings
    rate, share = failure_rate(cells, study), cells.get("active_share", 1.0)
    switching = cells.get("switching_hours", settings["switching_hours"]) if kind in SWITCHES else math.inf
    equipment = Equipment(
        rate * share,
        rate * (1 - share),
        with_per_km(cells, "temporary_rate"),
        cells.get("repair_hours", 0.0),
        cells.get("isolation_hours", math.inf),
        switching,
    )
    if kind not in PROTECTIVE_DEVICES:
        return equipment
    reclose = cells.get("reclose_hours", 0.0 if kind == "fuse" else settings["reclose_hours"])
    recloses = cells.get("recloses", "yes" if kind == "recloser" else "no") == "yes"
    return equipment._replace(
        protective=True,
        saved=kind == "fuse" and cells.get("fuse_saving") == "yes",
        clearing=0.0 if recloses else reclose or (switching if switching < math.inf else usual_hours(study)),
        sticks=cells.get("trip_probability", 1.0) < 1,
    )


def usual_hours(study: Study) -> float:
    hours: float = study.settings["switching_hours"]
    return hours if hours < math.inf else 1.0


class _Price(NamedTuple):
    weight: Floats  # of each load
    curve: Callable[[Floats], Floats]  # of an interruption's hours
    follows_load: bool


def _prices(study: Study, goal: Goal) -> list[_Price]:
    momentary = study.settings["momentary_minutes"] / 60 * (1 + 1e-9)

    def sustained(hours: Floats) -> Floats:
        return np.where(hours > momentary, 1.0, 0.0)

    def sustained_hours(hours: Floats) -> Floats:
        return np.where(hours > momentary, hours, 0.0)

    if goal.measure != "interruption_cost":
        customers = study.column("loads", "customers")
        return [_Price(customers / customers.sum(), sustained if goal.measure == "saifi" else sustained_hours, False)]
    prices, kw = load_prices(study), study.column("loads", "average_kw")
    _, starts, cost, slope = damage_curves(study)

    def damage(sector: int) -> Callable[[Floats], Floats]:
        def curve(hours: Floats) -> Floats:
            piece = np.maximum(np.searchsorted(starts, hours) - 1, 0)
            return np.asarray(cost[sector, piece] + slope[sector, piece] * (hours - starts[piece]))

        return curve

    found = [
        _Price(kw * prices.per_kw, np.ones_like, True),
        _Price(kw * prices.per_kwh, np.asarray, True),
        _Price(prices.customers_once, sustained, False),
        _Price(prices.customers_per_hour, sustained_hours, False),
        *(_Price(kw * (prices.sector == sector), damage(sector), True) for sector in range(len(cost))),
    ]
    return [price._replace(weight=goal.scale * price.weight) for price in found if price.weight.any()]


class Channels:
    """Arrays as [equipment, channel]: its `rate` as part of a zone, and `alone`, where it is out by itself; whether it
    `opens`, and so parts the loads below from a fault above; and whether it `closes` the zone below it.
    """

    def __init__(self, study: Study, goal: Goal, equipment: Sequence[Equipment], exact: bool) -> None:
        self._prices = _prices(study, goal)
        periods = [
            study.column("periods", name) for name in ("share", "failure_factor", "load_factor", "repair_factor")
        ]
        self._periods = list(zip(*periods, strict=True)) or [(1.0, 1.0, 1.0, 1.0)]
        self.of_loads = np.array([price.weight for price in self._prices]).reshape(-1, len(study.loads)).T
        self.is_monotone = goal.measure != "interruption_cost" or bool((damage_curves(study)[3] >= 0).all())
        given = dict(zip(Equipment._fields, np.array(equipment, float).T, strict=True))
        hours = np.concatenate([given["switching"], given["isolation"]])
        times = _times(hours, _MOST_EXACT_TIMES if exact else _MOST_TIMES)
        self.is_rounded = len(times) < len(np.unique(hours[np.isfinite(hours)]))

        spans: list[tuple[int, float, Floats]] = []
        for index, price in enumerate(self._prices):
            so_far = np.zeros(len(equipment))
            for span, end in enumerate([*times, math.inf]):
                until_end = self._over_year(price, end, given["repair"])
                part, so_far = np.maximum(until_end - so_far, 0), until_end
                if (part * (given["active"] + given["passive"])).any():
                    spans.append((index, end if span else _NEVER, part))
        self._price = np.array([index for index, _, _ in spans], int)
        self.end = np.array([*(end for _, end, _ in spans), _NEVER])  # what takes less than this has been done
        share = np.column_stack([*(part for _, _, part in spans), np.zeros(len(equipment))])
        active, isolated = given["active"][:, None] * share, given["isolation"][:, None] < self.end
        self.rate = np.where(isolated, 0.0, active)
        self.rate[:, -1] = given["temporary"]
        self.alone = given["passive"][:, None] * share + np.where(isolated, active, 0.0)
        self.opens = given["switching"][:, None] < self.end
        self.closes = self.opens | (given["protective"] > 0)[:, None]
        self.closes[:, -1] &= given["saved"] == 0
        self.switching, self.clearing = given["switching"], given["clearing"]
        self.devices = given["protective"].astype(np.int64)
        self.fails, self.sticks = given["active"] > 0, given["sticks"] > 0
        self.has_temporary = bool(given["temporary"].any())

    def weights(self, totals: Floats) -> Floats:
        """Sums over loads by price, as weights by channel."""
        return np.append(totals[self._price], 0.0)

    def temporary_loss(self, totals: Floats, hours: Array) -> Floats:
        """What one temporary fault a year costs, if it keeps loads with these `totals` out for `hours`."""
        loss = np.zeros(np.shape(hours))
        for total, price in zip(totals, self._prices, strict=True) if self.has_temporary else ():
            loss += total * self._over_year(price, hours, math.inf)
        return loss

    def _over_year(self, price: _Price, hours: Array | float, repair: Floats | float) -> Floats:
        """The price of being out until `hours` or the repair, weighed over the periods."""
        parts = (
            share * failures * (load if price.follows_load else 1.0) * price.curve(np.minimum(hours, repair * slower))
            for share, failures, load, slower in self._periods
        )
        return np.asarray(sum(parts))


def _times(hours: Floats, most: int) -> list[float]:
    """The distinct times; or, of too many, the first and those with the longest waits before them."""
    times = np.unique(hours[np.isfinite(hours)])
    waits = np.diff(np.sqrt(times), prepend=-np.inf)
    return [float(time) for time in np.sort(times[np.argsort(-waits, kind="stable")[:most]])]
