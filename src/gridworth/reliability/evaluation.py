"""Evaluating a built model for any rates and repair times."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records
from gridworth.network.outages.model import OutageModel
from gridworth.network.outages.weather import Weather
from gridworth.reliability.durations import as_singles, fill_slots
from gridworth.reliability.load_sums import DAMAGE, HOURS, MOMENTARY_HOURS, MOMENTARY_RATE, RATE, LoadSums
from gridworth.reliability.slope_sums import BY_RATE, BY_REPAIR, spread_to_causes, value_slots
from gridworth.reliability.worth import SUMMED, Worth, at_load, weigh_loads
from gridworth.study.costs import load_prices

_STEP = 1e-30  # imaginary hours: a function's imaginary part over this is its slope, with no loss of digits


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
        self.weather = Weather(model.study, model.causes)
        self.planned = self.weather.planned
        self.fault_rate = np.where(self.planned, 0.0, model.causes.rate)
        self._prices = load_prices(model.study)
        self._position = np.argsort(model.load_order)

    def loads(self, rate: Floats | None = None, repair: Floats | None = None) -> LoadIndices:
        return self._loads(rate, repair, during_planned=False)

    def loads_during_planned_outages(self) -> LoadIndices:
        """What failures add because they happen while a component is out for maintenance."""
        return self._loads(None, None, during_planned=True)

    def gradient(self, rate: Floats | None = None, repair: Floats | None = None) -> Gradient:
        rate, repair = self._or_own(rate, repair)
        value, slopes, weather = np.zeros(len(SUMMED)), np.zeros((len(rate), 2, len(SUMMED))), self.weather
        for number, period in enumerate(self.model.periods):
            terms, worth = period.terms, at_load(self.worth, period.load_factor)
            weight, stretch = period.share * weather.rate_factor(number), weather.repair_factor(number)
            # The period's share is in the events' weights, and so in the value of the states' slots.
            events = fill_slots(terms.events, rate * weight, repair * stretch)
            for origin in weather.origins(number):
                out, out_stretch = weather.time_out(number, origin, repair), weather.repair_factor(origin)
                states = fill_slots(terms.states, rate * out[0], repair * out_stretch)
                singles = terms.singles if origin == number else terms.singles[:0]
                of_event, of_state = value_slots(singles, terms.overlaps, events, states, worth)
                value += np.einsum("s,sm->m", events.weight[: len(of_event)], of_event[:, BY_RATE])
                steady = np.zeros(len(rate))
                spread_to_causes(
                    terms.events.members, events.of_member, of_event, rate, weight, steady, stretch, slopes
                )
                spread_to_causes(terms.states.members, states.of_member, of_state, rate, *out, out_stretch, slopes)
            if len(terms.triples):
                value += self._add_cut_slopes(number, worth, rate, repair, slopes)
        return Gradient(value, slopes[:, BY_RATE], slopes[:, BY_REPAIR])

    def _add_cut_slopes(self, number: int, worth: Worth, rate: Floats, repair: Floats, slopes: Floats) -> Floats:
        """Add those of a period's cuts of three. Returns their measures."""
        period = self.model.periods[number]
        causes = _members(period.terms.triples)
        frequency, hours = self.weather.cuts_of_three(number, causes, repair[causes])
        singles, slots = as_singles(period.terms.triples, frequency, hours)
        of_cut = period.share * value_slots(singles, period.terms.overlaps[:0], slots, slots, worth)[0]
        value, slope = of_cut[:, BY_RATE].T, of_cut[:, BY_REPAIR].T
        for member, cause in enumerate(causes):
            others, nudged = rate[causes[member - 1]] * rate[causes[member - 2]], repair[causes].astype(complex)
            nudged[member] += _STEP * 1j
            by_frequency, by_hours = (part.imag / _STEP for part in self.weather.cuts_of_three(number, causes, nudged))
            by_repair = others * rate[cause] * (by_frequency * value + frequency * by_hours * slope)
            for part, of_measures in ((BY_RATE, others * frequency * value), (BY_REPAIR, by_repair)):
                for measure, amounts in enumerate(of_measures):
                    slopes[:, part, measure] += np.bincount(cause, amounts, len(rate))
        return np.asarray(value @ (frequency * rate[causes].prod(axis=0)))

    def _loads(self, rate: Floats | None, repair: Floats | None, during_planned: bool) -> LoadIndices:
        kw = self.model.study.column("loads", "average_kw")
        per_kw, per_kwh, sector_of, customers_once, customers_per_hour = self._prices
        totals = np.zeros((len(LoadIndices._fields), len(kw)))
        for number, period in enumerate(self.model.periods):
            sums = self._sum_for_loads(number, *self._or_own(rate, repair), during_planned)
            sums = sums.take(self._position, axis=0).T
            cost = per_kw * (sums[RATE] + sums[MOMENTARY_RATE]) + per_kwh * (sums[HOURS] + sums[MOMENTARY_HOURS])
            for sector in range(len(sums) - DAMAGE):
                cost += sums[DAMAGE + sector] * (sector_of == sector)
            load = kw * period.load_factor
            cost = load * cost + customers_once * sums[RATE] + customers_per_hour * sums[HOURS]
            for row, part in enumerate((sums[RATE], sums[HOURS], sums[MOMENTARY_RATE], load * sums[HOURS], cost)):
                totals[row] += period.share * part
        return LoadIndices(*totals)

    def _sum_for_loads(self, number: int, rate: Floats, repair: Floats, during_planned: bool) -> Floats:
        terms, weather, sums = self.model.periods[number].terms, self.weather, LoadSums(self.worth)
        events = fill_slots(terms.events, rate * weather.rate_factor(number), repair * weather.repair_factor(number))
        for origin in weather.origins(number):
            out_share = rate * weather.time_out(number, origin, repair)[0] * (self.planned if during_planned else 1)
            states = fill_slots(terms.states, out_share, repair * weather.repair_factor(origin))
            singles = terms.singles if origin == number and not during_planned else terms.singles[:0]
            sums.add(singles, terms.overlaps, events, states)
        if len(terms.triples) and not during_planned:
            causes = _members(terms.triples)
            frequency, hours = weather.cuts_of_three(number, causes, repair[causes])
            singles, slots = as_singles(terms.triples, frequency * rate[causes].prod(axis=0), hours)
            sums.add(singles, terms.overlaps[:0], slots, slots)
        return sums.of_loads()

    def _or_own(self, rate: Floats | None, repair: Floats | None) -> tuple[Floats, Floats]:
        """As new arrays, since a kernel would be compiled again for a view or for one that is read-only."""
        causes = self.model.causes
        rate, repair = causes.rate if rate is None else rate, causes.repair if repair is None else repair
        return np.array(rate, float), np.array(repair, float)


def _members(cuts: Records) -> Ints:
    return np.array([cuts[name] for name in ("first", "second", "third")], np.int64)
