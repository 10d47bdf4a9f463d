"""What the terms of an outage model add to a measure, for each slot or product of slots.

These are the rules of `reliability.worth` and `reliability.durations` for whole arrays, so that nothing is compiled.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, owners_of, spans
from gridworth.network.outages.weather import Weather
from gridworth.planning.policy.choices import Mask
from gridworth.reliability import worth as columns
from gridworth.reliability.worth import COST, EENS, MAIFI, SAIDI, SAIFI, Worth

_CHUNK = 100_000  # products at a time, so that the arrays stay in the processor's cache


class Repairs(NamedTuple):
    """Group g has the slots start[g]:start[g + 1], one for each repair time that a level can give a member."""

    start: Ints
    hours: Floats


class Stakes:
    """What is lost when the loads of each term are interrupted, in the measure Σ mix × `worth.SUMMED`."""

    def __init__(self, terms: Records, worth: Worth, mix: Floats) -> None:
        self._worth = worth
        sums = (worth.sums[terms["end_load"]] - worth.sums[terms["first_load"]]).T
        self.matters: Mask = sums.any(axis=0)
        customers, once, hourly = sums[[columns.CUSTOMERS, columns.COST_PER_INTERRUPTION, columns.COST_PER_HOUR]]
        self._momentary = mix[COST] * once + mix[MAIFI] * customers, mix[COST] * hourly
        self._sustained = (
            mix[COST] * (once + sums[columns.CUSTOMERS_ONCE]) + mix[SAIFI] * customers,
            mix[COST] * (hourly + sums[columns.CUSTOMERS_PER_HOUR])
            + mix[SAIDI] * customers
            + mix[EENS] * sums[columns.KW],
        )
        self._sector_kw = mix[COST] * sums[columns.SECTORS :] if mix[COST] else sums[:0]

    def value(self, term: Ints, hours: Floats) -> Floats:
        """Of one interruption of each `term`. Negative hours mean none."""
        worth = self._worth
        value: Floats = self._sustained[0][term] + self._sustained[1][term] * hours
        short = np.flatnonzero(hours <= worth.momentary_hours)
        value[short] = self._momentary[0][term[short]] + self._momentary[1][term[short]] * hours[short]
        if len(self._sector_kw):
            starts = worth.curves[0, :, columns.FROM_HOURS]
            piece = np.maximum(np.searchsorted(starts, hours) - 1, 0)
            beyond = hours - starts[piece]
            for kw, curve in zip(self._sector_kw, worth.curves, strict=True):
                value += kw[term] * (curve[piece, columns.PER_KW] + curve[piece, columns.SLOPE] * beyond)
        value[short[hours[short] < 0]] = 0.0
        return value


def value_singles(singles: Records, events: Repairs, stakes: Stakes) -> Floats:
    """For each slot of the events."""
    value = np.zeros(len(events.hours))
    for slot, term in _chunks(singles, events, stakes, np.ones(len(singles), np.int64)):
        hours = np.minimum(singles["hours"][term], events.hours[slot])
        value += np.bincount(slot, singles["probability"][term] * stakes.value(term, hours), len(value))
    return value


def value_overlaps(overlaps: Records, events: Repairs, states: Repairs, stakes: Stakes) -> Iterator[sparse.coo_array]:
    """Parts of the matrix [slot of an event, slot of a state]."""
    first, end = states.start[overlaps["first_state"]], states.start[overlaps["end_state"]]
    for new, term in _chunks(overlaps, events, stakes, end - first):
        before = np.minimum(overlaps["hours_alone"][term], events.hours[new])
        out, which = spans(first[term], end[term])
        with np.errstate(divide="ignore"):  # in this form a repair time may be zero or infinite
            both_out = 1 / (1 / states.hours[out] + (1 / events.hours[new])[which])
        after = np.minimum(overlaps["hours"][term][which], both_out)
        longer = np.flatnonzero(after > before[which])
        out, which = out[longer], which[longer]
        excess = stakes.value(term[which], after[longer]) - stakes.value(term, before)[which]
        excess *= overlaps["probability"][term][which]
        low = new.min(initial=len(events.hours))
        shape = (new.max(initial=low) + 1 - low, len(states.hours))
        part = sparse.csr_array((excess, (new[which] - low, out)), shape=shape)
        part.eliminate_zeros()
        cells = part.tocoo()
        yield sparse.coo_array((cells.data, (cells.row + low, cells.col)), shape=(len(events.hours), shape[1]))


def value_triples(
    cuts: Records, members: Repairs, stakes: Stakes, weather: Weather, period: int
) -> tuple[Ints, Floats]:
    """The three slots of each product, and its value. These slots take no factor of the period."""
    cut = np.flatnonzero(stakes.matters)
    slots = np.zeros((len(cut), 3), np.int64)
    for corner, name in enumerate(("first", "second", "third")):
        slot, which = spans(members.start[cuts[name][cut]], members.start[cuts[name][cut] + 1])
        cut, slots = cut[which], slots[which]
        slots[:, corner] = slot
    frequency, hours = weather.cuts_of_three(period, owners_of(members.start)[slots.T], members.hours[slots.T])
    value = frequency * stakes.value(cut, hours)
    return slots[value != 0], value[value != 0]


def _chunks(terms: Records, events: Repairs, stakes: Stakes, products: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Each slot of each term's event, with the term, a few at a time. A slot of term k has products[k] products."""
    term = np.flatnonzero(stakes.matters)
    first, end = events.start[terms["event"][term]], events.start[terms["event"][term] + 1]
    chunk = np.cumsum((end - first) * products[term]) // _CHUNK
    for part in np.split(np.arange(len(term)), np.flatnonzero(np.diff(chunk)) + 1):
        slot, which = spans(first[part], end[part])
        if len(slot):
            yield slot, term[part][which]
