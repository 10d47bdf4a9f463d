"""Deriving a measure's polynomial from the terms of an outage model."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.errors import GridworthError
from gridworth.flat import Records, owners_of, spans
from gridworth.jit import kernel, short_step
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import MEMBER, Groups, OutageModel, Period
from gridworth.planning.policy.choices import Choices
from gridworth.planning.policy.polynomial import Links, Polynomial
from gridworth.reliability.durations import overlap_hours, triple_shape
from gridworth.reliability.worth import COST, EENS, Worth, interruption
from gridworth.units import HOURS_PER_YEAR

MOST_PAIRS = 50_000_000  # about 3 GB while the matrix is put together


class _Slots(NamedTuple):
    """Group g has the slots start[g]:start[g + 1], one for each repair time that a level can give a member."""

    start: Ints
    repair: Floats
    # One entry for each member and option:
    slot: Ints
    component: Ints  # among the choices; -1 where no level changes the cause
    option: Ints
    weight: Floats


class Coefficients:
    """The slots of a model under all its choices, from which the polynomial of any measure follows."""

    def __init__(self, model: OutageModel, choices: Choices) -> None:
        self._periods, self._shape = model.periods, choices.offered.shape
        owner = choices.owner
        tables = [choices.causes(model, choices.today + option) for option in range(len(choices.offered))]
        rate, repair = (np.array(table) for table in zip(*tables, strict=True))
        rate[1:] *= np.pad(choices.offered[1:], ((0, 0), (0, 1)))[:, owner]
        planned = model.causes.kind == CauseKind.PLANNED
        self._slots: list[tuple[_Slots, _Slots, _Slots]] = []
        for period in model.periods:
            rates = rate * np.where(planned, 1.0, period.failure_factor)
            repairs = repair * np.where(planned, 1.0, period.repair_factor)
            out_share = rates * np.where(np.isfinite(repairs), repairs, 0.0) / HOURS_PER_YEAR
            self._slots.append(
                (
                    _fill(period.terms.events, rates, repairs, owner),
                    _fill(period.terms.states, out_share, repairs, owner),
                    _fill(_cut_members(period.terms.triples), rates, repairs, owner),
                )
            )
        parts = [part for slots in self._slots for part in slots]
        self._first_slot = np.cumsum([0, *(len(part.repair) for part in parts)])
        self._slot = np.concatenate([part.slot + first for part, first in zip(parts, self._first_slot, strict=False)])
        self._component, self._option, self._weight = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("component", "option", "weight")
        )

    def polynomial(self, worth: Worth, mix: Floats) -> Polynomial:
        """The polynomial of Σ mix × measure, over the measures of `worth.SUMMED`."""
        count = int(self._first_slot[-1])
        parts = [self._of_period(number, period, worth, mix) for number, period in enumerate(self._periods)]
        alone, row, column, pair_value, triples, triple_value = map(np.concatenate, zip(*parts, strict=True))
        del parts
        fixed, effect = self._component < 0, self._weight * alone[self._slot]
        linear = np.zeros(self._shape)
        np.add.at(linear, (self._option[~fixed], self._component[~fixed]), effect[~fixed])

        used = np.zeros(count, bool)
        used[row] = used[column] = used[triples] = True
        number, size = (np.cumsum(used) - 1).astype(np.int32), int(used.sum())
        pairs = sparse.csr_array((pair_value, (number[row], number[column])), shape=(size, size))
        linked = used[self._slot] & ~fixed
        keys, link = np.unique(self._component[linked] * size + number[self._slot[linked]], return_inverse=True)
        weight = np.zeros((self._shape[0], len(keys)))
        np.add.at(weight, (self._option[linked], link), self._weight[linked])
        base = np.bincount(self._slot[fixed], self._weight[fixed], count)[used].astype(float)
        links = Links(keys // max(size, 1), keys % max(size, 1), weight, base)
        constant = float(effect[fixed].sum())
        return Polynomial(constant, linear, links, pairs + pairs.T, number[triples].astype(np.int64), triple_value)

    def _of_period(
        self, number: int, period: Period, worth: Worth, mix: Floats
    ) -> tuple[Floats, np.ndarray, np.ndarray, Floats, Ints, Floats]:
        events, states, members = self._slots[number]
        first_event, first_state, first_member, end = (int(at) for at in self._first_slot[3 * number : 3 * number + 4])
        mix = period.share * mix
        mix[[EENS, COST]] *= period.load_factor
        alone = np.zeros(end - first_event)
        _value_singles(period.terms.singles, events.start, events.repair, worth, mix, alone)
        most = MOST_PAIRS // len(self._periods)
        size = min(most, len(events.repair) * len(states.repair))
        row, column, value = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size)
        found = _value_overlaps(
            period.terms.overlaps,
            events.start,
            events.repair,
            states.start,
            states.repair,
            worth,
            mix,
            row,
            column,
            value,
        )
        if found < 0:
            raise GridworthError(
                f"The exact method would have to weigh more than {most:,} pairs of components that fail together. "
                "Use --order 1, or --method agebom."
            )
        cuts = period.terms.triples
        cut, triples = np.arange(len(cuts)), np.zeros((len(cuts), 3), np.int64)
        cut_value = np.zeros(0)
        if len(cuts):
            for corner, name in enumerate(("first", "second", "third")):
                slot, which = spans(members.start[cuts[name][cut]], members.start[cuts[name][cut] + 1])
                cut, triples = cut[which], triples[which]
                triples[:, corner] = slot
            cut_value = _value_triples(cuts[cut], members.repair[triples], worth, mix)
        return (
            alone,
            row[:found] + first_event,
            column[:found] + first_state,
            value[:found],
            triples[cut_value != 0] + first_member,
            cut_value[cut_value != 0],
        )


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
    return _Slots(start, times[keys % width], slot, owner[members["cause"][member]], option, weight[option, member])


@short_step
def _mixed(worth: Worth, mix: Floats, first_load: int, end_load: int, hours: float) -> float:
    value = interruption(worth, first_load, end_load, hours)[0]
    return float(mix[0] * value[0] + mix[1] * value[1] + mix[2] * value[2] + mix[3] * value[3] + mix[4] * value[4])


@kernel
def _value_singles(singles: Records, start: Ints, repair: Floats, worth: Worth, mix: Floats, alone: Floats) -> None:
    for index in range(len(singles)):
        term = singles[index]
        for slot in range(start[term.event], start[term.event + 1]):
            hours = min(term.hours, repair[slot])
            alone[slot] += term.probability * _mixed(worth, mix, term.first_load, term.end_load, hours)


@kernel
def _value_overlaps(
    overlaps: Records,
    event_start: Ints,
    event_repair: Floats,
    state_start: Ints,
    state_repair: Floats,
    worth: Worth,
    mix: Floats,
    row: Records,
    column: Records,
    value: Floats,
) -> int:
    """Fills in one entry for each pair of an event's and a state's slot. Returns their number, or -1 if too many."""
    entry_of = np.zeros(len(state_repair), np.int64)
    count = first = 0
    while first < len(overlaps):
        event, end = overlaps[first].event, first
        while end < len(overlaps) and overlaps[end].event == event:
            end += 1
        for new in range(event_start[event], event_start[event + 1]):
            row_start = count
            for index in range(first, end):
                term = overlaps[index]
                before = min(term.hours_alone, event_repair[new])
                value_before = _mixed(worth, mix, term.first_load, term.end_load, before)
                for out in range(state_start[term.first_state], state_start[term.end_state]):
                    after = overlap_hours(term.hours, state_repair[out], event_repair[new])[0]
                    if after <= before:
                        continue
                    excess = _mixed(worth, mix, term.first_load, term.end_load, after) - value_before
                    if excess == 0:
                        continue
                    if entry_of[out] <= row_start:  # entries count from 1, so this one is of an earlier row
                        if count == len(value):
                            return -1
                        row[count], column[count], value[count] = new, out, 0.0
                        count += 1
                        entry_of[out] = count
                    value[entry_of[out] - 1] += term.probability * excess
        first = end
    return count


@kernel
def _value_triples(cuts: Records, repair: Floats, worth: Worth, mix: Floats) -> Floats:
    value = np.empty(len(cuts))
    for index in range(len(cuts)):
        pairs, hours = triple_shape(repair[index, 0], repair[index, 1], repair[index, 2])
        worth_of_one = _mixed(worth, mix, cuts[index].first_load, cuts[index].end_load, hours)
        value[index] = pairs / HOURS_PER_YEAR**2 * worth_of_one
    return value
