"""Deriving a measure's polynomial from the terms of an outage model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.errors import GridworthError
from gridworth.flat import Records, owners_of
from gridworth.network.outages.model import MEMBER, Groups, OutageModel, Period
from gridworth.network.outages.weather import Weather
from gridworth.planning.policy.choices import Choices, Mask
from gridworth.planning.policy.polynomial import Links, Polynomial
from gridworth.planning.policy.valuing import Repairs, Stakes, value_overlaps, value_singles, value_triples
from gridworth.reliability.worth import Worth, at_load

MOST_PAIRS = 50_000_000  # about 3 GB while the matrix is put together


class _Slots(NamedTuple):
    repairs: Repairs
    # One entry for each member and option:
    slot: Ints
    component: Ints  # among the choices; -1 where no level changes the cause
    option: Ints
    weight: Floats


class Coefficients:
    """The slots of a model under all its choices, from which the polynomial of any measure follows."""

    def __init__(self, model: OutageModel, choices: Choices) -> None:
        self._shape = choices.offered.shape
        owner = choices.owner
        tables = [choices.causes(model, choices.today + option) for option in range(len(choices.offered))]
        rate, repair = (np.array(table) for table in zip(*tables, strict=True))
        rate[1:] *= np.pad(choices.offered[1:], ((0, 0), (0, 1)))[:, owner]
        self._weather = weather = Weather(model.study, model.causes)
        # Each period once for each repair factor that what is out in it can have.
        self._passes = [(number, origin) for number in range(len(model.periods)) for origin in weather.origins(number)]
        self._periods = [_for_origin(model.periods[number], origin == number) for number, origin in self._passes]
        self._slots: list[tuple[_Slots, _Slots, _Slots]] = []
        for (number, origin), period in zip(self._passes, self._periods, strict=True):
            rates, repairs = rate * weather.rate_factor(number), repair * weather.repair_factor(number)
            out_share = rate * weather.time_out(number, origin, repair)[0]
            self._slots.append(
                (
                    _fill(period.terms.events, rates, repairs, owner),
                    _fill(period.terms.states, out_share, repair * weather.repair_factor(origin), owner),
                    _fill(_cut_members(period.terms.triples), rate, repair, owner),
                )
            )
        parts = [part for slots in self._slots for part in slots]
        self._first_slot = np.cumsum([0, *(len(part.repairs.hours) for part in parts)])
        self._slot = np.concatenate([part.slot + first for part, first in zip(parts, self._first_slot, strict=False)])
        self._component, self._option, self._weight = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("component", "option", "weight")
        )
        self._link_slots()

    def _link_slots(self) -> None:
        """The slots that can be in a product are the same for every measure, so that polynomials can be added."""
        used = np.concatenate(
            [_in_products(period, *slots) for period, slots in zip(self._periods, self._slots, strict=True)]
        )
        self._number, size = (np.cumsum(used) - 1).astype(np.int32), int(used.sum())
        fixed = self._component < 0
        linked = used[self._slot] & ~fixed
        keys, link = np.unique(self._component[linked] * size + self._number[self._slot[linked]], return_inverse=True)
        weight = np.zeros((self._shape[0], len(keys)))
        np.add.at(weight, (self._option[linked], link), self._weight[linked])
        base = np.bincount(self._slot[fixed], self._weight[fixed], len(used))[used].astype(float)
        self._links = Links(keys // max(size, 1), keys % max(size, 1), weight, base)

    def polynomial(self, worth: Worth, mix: Floats) -> Polynomial:
        """The polynomial of Σ mix × measure, over the measures of `worth.SUMMED`."""
        alone, size, count = np.zeros(self._first_slot[-1]), len(self._links.base), 0
        entries = [(self._number[:0], self._number[:0], np.zeros(0))]
        triples, triple_values = [], []
        for number, (period, slots) in enumerate(zip(self._periods, self._slots, strict=True)):
            (events, states, members), terms = (part.repairs for part in slots), period.terms
            first_event, first_state, first_member = self._first_slot[3 * number : 3 * number + 3]
            weighed = at_load(worth, period.load_factor), period.share * mix
            alone[first_event:first_state] = value_singles(terms.singles, events, Stakes(terms.singles, *weighed))
            for part in value_overlaps(terms.overlaps, events, states, Stakes(terms.overlaps, *weighed)):
                entries.append((self._number[first_event + part.row], self._number[first_state + part.col], part.data))
                if (count := count + part.nnz) > MOST_PAIRS:
                    raise GridworthError(
                        f"The exact method would have to weigh more than {MOST_PAIRS:,} pairs of components that fail "
                        "together. Use --order 1, or --method agebom."
                    )
            stakes = Stakes(terms.triples, *weighed)
            triple, value = value_triples(terms.triples, members, stakes, self._weather, self._passes[number][0])
            triples.append(self._number[first_member + triple].astype(np.int64))
            triple_values.append(value)
        row, column, value = map(np.concatenate, zip(*entries, strict=True))
        del entries
        pairs = sparse.csr_array((value, (row, column)), shape=(size, size))
        fixed, effect = self._component < 0, self._weight * alone[self._slot]
        linear = np.zeros(self._shape)
        np.add.at(linear, (self._option[~fixed], self._component[~fixed]), effect[~fixed])
        products = pairs + pairs.T, np.concatenate(triples), np.concatenate(triple_values)
        return Polynomial(float(effect[fixed].sum()), linear, self._links, *products)


def _for_origin(period: Period, is_own: bool) -> Period:
    """What failed in other periods adds overlaps alone."""
    terms = period.terms
    return (
        period
        if is_own
        else replace(period, terms=terms._replace(singles=terms.singles[:0], triples=terms.triples[:0]))
    )


def _in_products(period: Period, events: _Slots, states: _Slots, members: _Slots) -> Mask:
    """Which of a period's slots are in an overlap or a cut of three."""
    overlaps, count = period.terms.overlaps, len(states.repairs.start)
    is_event = np.bincount(overlaps["event"], minlength=len(events.repairs.start)) > 0
    opened, closed = (np.bincount(overlaps[name], minlength=count) for name in ("first_state", "end_state"))
    is_state = np.cumsum(opened - closed) > 0
    of_events, of_states = is_event[owners_of(events.repairs.start)], is_state[owners_of(states.repairs.start)]
    return np.concatenate([of_events, of_states, np.ones(len(members.repairs.hours), bool)])


def _cut_members(triples: Records) -> Groups:
    """Group k holds cause k, if that is in a cut of three."""
    causes = np.unique([triples[name] for name in ("first", "second", "third")])
    members = np.zeros(len(causes), MEMBER)
    members["cause"], members["share"], members["shortest"], members["longest"] = causes, 1.0, -np.inf, np.inf
    return Groups(np.searchsorted(causes, np.arange(causes.max(initial=0) + 2)), members)


def _fill(groups: Groups, weight: Floats, repair: Floats, owner: Ints) -> _Slots:
    members, count = groups.members, len(groups.start) - 1
    hours, weight = repair[:, members["cause"]], weight[:, members["cause"]] * members["share"]
    option, member = np.nonzero((weight > 0) & (members["shortest"] < hours) & (hours <= members["longest"]))
    times, time = np.unique(hours[option, member], return_inverse=True)
    group, width = owners_of(groups.start)[member], max(len(times), 1)
    keys, slot = np.unique(group * width + time, return_inverse=True)
    start = np.searchsorted(keys, np.arange(count + 1) * width)
    repairs = Repairs(start, times[keys % width])
    return _Slots(repairs, slot, owner[members["cause"][member]], option, weight[option, member])
