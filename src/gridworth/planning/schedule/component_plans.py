"""The best plans of each component at given prices, by dynamic programming over `histories`."""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.planning.schedule.choices import FOR_EVER, Flags
from gridworth.planning.schedule.histories import Family, Shape
from gridworth.planning.schedule.timeline import WORK_RATE, Action, Timeline
from gridworth.planning.schedule.walk import Walk

# What the rates of some slots cost in each month.
Charge = Callable[[Ints, Floats], Floats]
# For each family, [member, entry]: the cost of doing nothing, then what each step adds in each of its months.
Steps = list[Floats]

_MOST_ENTRIES, _MOST_EVALUATIONS = 6e7, 6e8
_CHUNK = 500_000


class Offers(NamedTuple):
    least: Floats  # for each component; infinite if it has no plan
    owner: Ints
    plans: Ints
    excess: Floats  # over the component's least
    left_out: Floats  # for each component, the least excess of a plan that is not here


class Planner:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.choices = timeline, timeline.choices
        choices, members = self.choices, dict[tuple[Shape, ...], list[int]]()
        renews, wears_off = choices.age_factor < 1, choices.lasts < FOR_EVER
        flags = (renews, choices.age_factor == 0, wears_off, choices.required, choices.dated, choices.once)
        columns = (*flags, choices.monitors, choices.pause)
        shapes = [Shape(*row) for row in zip(*(own.tolist() for own in columns), strict=True)]
        for component, (first, end) in enumerate(zip(choices.start[:-1], choices.start[1:], strict=True)):
            members.setdefault(tuple(shapes[first:end]), []).append(component)
        self.families = [Family(choices, np.array(own), key) for key, own in members.items()]
        self.stride = self._thin_out()
        self.work = np.zeros(len(choices.components))  # about how many numbers a component's steps take to find
        for family in self.families:
            self.work[family.members] = family.size + family.renewals * choices.months

        def having(options: Flags) -> Flags:
            return np.bincount(choices.owner[options], minlength=len(choices.components)) > 0

        # Where steps only estimate a plan's cost, and where that estimate may be too high.
        self.estimated = having(renews | wears_off) & (choices.most > 2)
        odd = having((choices.factor > 1) | (choices.temporary_factor > 1) | (wears_off & (choices.repair_factor != 1)))
        self.is_below = not (self.estimated & (odd | timeline.worsens_by_renewal)).any()

    def linear(self, tariff: Floats) -> Charge:
        return lambda slot, rate: (
            (tariff[slot[..., 0]] if slot.shape[-1] == 1 else tariff[slot, self.timeline.month]) * rate
        )

    def steps(
        self, charge: Charge, in_steps: bool = False, only: Flags | None = None, into: Steps | None = None
    ) -> Steps:
        """For the components of `only`, written over those of `into`; the others' are 0 without it."""
        found = into or [np.zeros((len(family.members), family.size)) for family in self.families]
        for family, table in zip(self.families, found, strict=True):
            rows = np.arange(len(table)) if only is None else np.flatnonzero(only[family.members])
            widest = max(max(map(family.depth, family.stops)), family.renewals, 1) * len(self.timeline.month)
            chunk = max(1, _CHUNK // widest)
            for first in range(0, len(rows), chunk):
                part = rows[first : first + chunk]
                table[part] = self._steps_of(family, part, charge, in_steps)
        return found

    def offers(self, steps: Steps, price: Floats, most: int = 1, slack: float = np.inf, varied: bool = False) -> Offers:
        """Each component's `most` best plans among those within `slack` of its best. `price` is [option, month].

        With `varied`, none that only puts off an action of a better one.
        """
        count = len(self.choices.components)
        least, left_out = np.empty(count), np.empty(count)
        found = [(np.zeros(0, np.int64), self.choices.nothing[:0], np.zeros(0))]
        for family, table in zip(self.families, steps, strict=True):
            walk = Walk(family, table, price, self.choices.months)
            least[family.members] = table[:, 0] + walk.to_go[0][:, 0]
            member, plans, excess, left_out[family.members] = walk.best(most, slack, found[0][1].shape[1], varied)
            found.append((family.members[member], plans, excess))
        owner, plans, excess = (np.concatenate(side) for side in zip(*found, strict=True))
        return Offers(least, owner, plans, excess, left_out)

    def _steps_of(self, family: Family, rows: Ints, charge: Charge, in_steps: bool) -> Floats:
        """Arrays here are [member, month of the stop, month of the step], and some have the months as a last axis."""
        timeline, shapes = self.timeline, family.shapes
        owner, first = family.members[rows, None, None], family.first[rows, None, None]
        table, at_start = np.empty((len(rows), family.size)), np.zeros(1, np.int64)

        def monthly(actions: list[Action]) -> Floats:
            return reduce(np.add, (charge(*layer) for layer in timeline.course(owner, actions)))

        for at, stop in enumerate(family.stops):
            if at and not stop.steps:
                continue
            earlier = list(stop.held)
            if stop.timed >= 0:
                earlier.remove(stop.timed)
            done = [Action(first + option, at_start, True) for option in earlier if not shapes[option].wears_off]
            if stop.timed >= 0:
                done.append(
                    Action(first + stop.timed, family.when[stop.timed][:, None], not shapes[stop.timed].wears_off)
                )
            before = monthly(done)
            if not at:
                table[:, 0] = 0.0 if in_steps else before.sum(axis=(1, 2, 3))
            for option, _ in stop.steps:
                when, own = family.when[option], first + option
                end = np.minimum(when + (0 * own + 1 if in_steps else self.choices.lasts[own]), len(timeline.month))
                if shapes[option].renews:
                    counted = 1.0 * ((timeline.month >= when[:, None]) & (timeline.month < end[..., None]))
                    after = np.einsum("...t,...t->...", monthly([*done, Action(own, when, True)]), counted)
                    added = after - _between(before, when, end)
                else:
                    added = _between(monthly([*done, Action(own, at_start, True)]) - before, when, end)
                if self.choices.hours[own].any():
                    work = charge(timeline.work[own], np.full((len(rows), 1, len(timeline.month)), WORK_RATE))
                    added = added + work[..., when]
                shape = (len(rows), family.depth(stop), len(when))
                table[:, family.place[at, option]] = np.broadcast_to(added, shape).reshape(len(rows), -1)
        return table

    def _thin_out(self) -> int:
        """Where there are too many steps, first the options whose month matters get fewer months, and then all."""
        for timed, plain in ((1, 1), (2, 1), (3, 1), (4, 1), (6, 1), (12, 1), (12, 3), (12, 6), (12, 12), (24, 24)):
            for family in self.families:
                family.thin(timed, plain)
            entries = sum(len(family.members) * family.size for family in self.families)
            renewals = sum(len(family.members) * family.renewals for family in self.families)
            if entries <= _MOST_ENTRIES and renewals * self.choices.months <= _MOST_EVALUATIONS:
                break
        return timed


def _between(monthly: Floats, begin: Ints, end: Ints) -> Floats:
    """For each of `begin`, the sum of the months from there to `end`."""
    total = np.zeros((*monthly.shape[:2], monthly.shape[-1] + 1))
    np.cumsum(monthly[:, :, 0], axis=-1, out=total[..., 1:])
    return np.asarray(np.take_along_axis(total, end, -1) - total[..., begin])
