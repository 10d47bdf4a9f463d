"""Evaluating a built model for any rates and repair times."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import OutageModel, Period
from gridworth.reliability.load_sums import DAMAGE, HOURS, MOMENTARY_HOURS, MOMENTARY_RATE, RATE, sum_for_loads
from gridworth.reliability.slope_sums import BY_RATE, BY_REPAIR, sum_with_slopes
from gridworth.reliability.worth import SUMMED, at_load, weigh_loads
from gridworth.study.costs import load_prices
from gridworth.units import HOURS_PER_YEAR


class LoadIndices(NamedTuple):
    """A year's figures for each load, in the order of the study's table."""

    failure_rate: Floats
    outage_hours: Floats
    momentary_rate: Floats
    eens_kwh: Floats
    interruption_cost: Floats


@dataclass(frozen=True, eq=False)
class Gradient:
    """The measures of `worth.SUMMED`, and their slopes as [cause, measure]."""

    value: Floats
    by_rate: Floats
    by_repair: Floats


class Evaluator:
    """A model with its loads weighed, ready for many evaluations.

    `rate` and `repair` have an entry for each of `model.causes`, and default to the study's. Results include planned
    outages, unless their rates are zero: see `fault_rate`.
    """

    def __init__(self, model: OutageModel, only_load: int | Ints | None = None) -> None:
        self.model = model
        self.worth = weigh_loads(model.study, model.load_order, only_load)
        self.planned = model.causes.kind == CauseKind.PLANNED
        self.fault_rate = np.where(self.planned, 0.0, model.causes.rate)
        self._prices = load_prices(model.study)
        self._position = np.argsort(model.load_order)

    def loads(self, rate: Floats | None = None, repair: Floats | None = None) -> LoadIndices:
        return self._loads(rate, repair, during_planned=False)

    def loads_during_planned_outages(self) -> LoadIndices:
        """What failures add because they happen while a component is out for maintenance."""
        return self._loads(None, None, during_planned=True)

    def gradient(self, rate: Floats | None = None, repair: Floats | None = None) -> Gradient:
        value, slopes = np.zeros(len(SUMMED)), None
        for period, rate_factor, repair_factor, scaled in self._periods(rate, repair):
            total, part = sum_with_slopes(period.terms, at_load(self.worth, period.load_factor), *scaled)
            weight = np.full(len(SUMMED), period.share)
            value += weight * total
            if (weight != 1).any() or period.failure_factor != 1 or period.repair_factor != 1:
                part[:, BY_RATE] *= np.multiply.outer(rate_factor, weight)
                part[:, BY_REPAIR] *= np.multiply.outer(repair_factor, weight)
            slopes = part if slopes is None else slopes + part
        assert slopes is not None
        return Gradient(value, slopes[:, BY_RATE], slopes[:, BY_REPAIR])

    def _loads(self, rate: Floats | None, repair: Floats | None, during_planned: bool) -> LoadIndices:
        kw = self.model.study.column("loads", "average_kw")
        per_kw, per_kwh, sector_of, customers_once, customers_per_hour = self._prices
        totals = np.zeros((len(LoadIndices._fields), len(kw)))
        for period, _, _, (rates, repairs, out_share) in self._periods(rate, repair):
            out_share = np.where(self.planned, out_share, 0.0) if during_planned else out_share
            sums = sum_for_loads(period.terms, self.worth, rates, repairs, out_share, not during_planned)
            sums = sums.take(self._position, axis=0).T
            cost = per_kw * (sums[RATE] + sums[MOMENTARY_RATE]) + per_kwh * (sums[HOURS] + sums[MOMENTARY_HOURS])
            for sector in range(len(sums) - DAMAGE):
                cost += sums[DAMAGE + sector] * (sector_of == sector)
            load = kw * period.load_factor
            cost = load * cost + customers_once * sums[RATE] + customers_per_hour * sums[HOURS]
            for row, part in enumerate((sums[RATE], sums[HOURS], sums[MOMENTARY_RATE], load * sums[HOURS], cost)):
                totals[row] += period.share * part
        return LoadIndices(*totals)

    def _periods(
        self, rate: Floats | None, repair: Floats | None
    ) -> Iterator[tuple[Period, Floats, Floats, tuple[Floats, Floats, Floats]]]:
        """Each period, its two factors for each cause, and the rates, repair times and shares of time out in it."""
        rate = self.model.causes.rate if rate is None else rate
        repair = self.model.causes.repair if repair is None else repair
        for period in self.model.periods:
            rate_factor = np.where(self.planned, 1.0, period.failure_factor)
            repair_factor = np.where(self.planned, 1.0, period.repair_factor)
            rates, repairs = rate * rate_factor, repair * repair_factor
            with np.errstate(invalid="ignore"):  # temporary faults have no time out, and are in no state
                out_share = rates * repairs / HOURS_PER_YEAR
            yield period, rate_factor, repair_factor, (rates, repairs, out_share)
