"""The best plans of each component at given prices, by dynamic programming over `histories`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.planning.schedule.choices import FOR_EVER, Flags
from gridworth.planning.schedule.histories import Family, Shape
from gridworth.planning.schedule.timeline import WORK_RATE, Timeline
from gridworth.planning.schedule.walk import Walk

# What the rates of some slots cost in each month.
Charge = Callable[[Ints, Floats], Floats]
# For each family, [member, entry]: the cost of doing nothing, then what each step adds in each of its months.
Steps = list[Floats]

_MOST_ENTRIES, _MOST_EVALUATIONS = 6e7, 1e9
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
        flags = (choices.age_factor < 1, choices.lasts < FOR_EVER, choices.required, choices.dated, choices.once)
        shapes = [Shape(*row) for row in np.column_stack(flags).tolist()]
        for component, (first, end) in enumerate(zip(choices.start[:-1], choices.start[1:], strict=True)):
            members.setdefault(tuple(shapes[first:end]), []).append(component)
        self.families = [Family(choices, np.array(own), key) for key, own in members.items()]
        self.stride = self._thin_out()

        def having(options: Flags) -> Flags:
            return np.bincount(choices.owner[options], minlength=len(choices.components)) > 0

        # Where steps only estimate a plan's cost, and where that estimate may be too high.
        self.estimated = having(flags[0] | flags[1]) & (choices.most > 2)
        odd = having((choices.factor > 1) | (choices.temporary_factor > 1) | (flags[1] & (choices.repair_factor != 1)))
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
            widest = max(map(family.depth, family.stops)) * len(self.timeline.month)
            chunk = max(1, _CHUNK // (widest * (self.choices.months if family.renewals else 1)))
            for first in range(0, len(rows), chunk):
                part = rows[first : first + chunk]
                table[part] = self._steps_of(family, part, charge, in_steps)
        return found

    def offers(self, steps: Steps, price: Floats, most: int = 1, slack: float = np.inf) -> Offers:
        """Each component's `most` best plans among those within `slack` of its best. `price` is [option, month]."""
        count = len(self.choices.components)
        least, left_out = np.empty(count), np.empty(count)
        found = [(np.zeros(0, np.int64), self.choices.nothing[:0], np.zeros(0))]
        for family, table in zip(self.families, steps, strict=True):
            walk = Walk(family, table, price, self.choices.months)
            least[family.members] = table[:, 0] + walk.to_go[0][:, 0]
            member, plans, excess, left_out[family.members] = walk.best(most, slack, found[0][1].shape[1])
            found.append((family.members[member], plans, excess))
        owner, plans, excess = (np.concatenate(side) for side in zip(*found, strict=True))
        return Offers(least, owner, plans, excess, left_out)

    def _steps_of(self, family: Family, rows: Ints, charge: Charge, in_steps: bool) -> Floats:
        timeline, lasts = self.timeline, self.choices.lasts
        owner, first = family.members[rows, None, None], family.first[rows, None, None, None]
        table = np.empty((len(rows), family.size))

        def monthly(options: list[int], months: list[Ints], endless: bool = False) -> Floats:
            """[member, month of the stop, month of the step, month]."""
            begun = np.stack(np.broadcast_arrays(*months), axis=-1) if months else np.zeros(0, np.int64)
            layers = timeline.course(owner, first + np.array(options, np.int64), begun, endless)
            return np.asarray(sum(charge(*layer) for layer in layers))

        for at, stop in enumerate(family.stops):
            if at and not stop.steps:
                continue
            options = list(stop.held)
            if stop.timed >= 0:
                options.remove(stop.timed)
            options = [option for option in options if not family.shapes[option].wears_off]
            months = [np.zeros((1, 1), np.int64)] * len(options)
            if stop.timed >= 0:
                options, months = [*options, stop.timed], [*months, family.when[stop.timed][:, None]]
            before = monthly(options, months)
            if not at:
                table[:, 0] = 0.0 if in_steps else before.sum(axis=(1, 2, 3))
            for option, _ in stop.steps:
                when, own, renews = family.when[option], first + option, family.shapes[option].renews
                change = (
                    monthly([*options, option], [*months, when[None] if renews else np.zeros((1, 1), np.int64)], True)
                    - before
                )
                total = np.concatenate([np.zeros_like(change[..., :1]), np.cumsum(change, axis=-1)], axis=-1)
                begin = when[None, None, :, None]
                end = np.minimum(begin + (1 if in_steps else lasts[own]), change.shape[-1])
                added = np.take_along_axis(total, end, -1) - np.take_along_axis(total, begin, -1)
                if self.choices.hours[own].any():
                    work = charge(timeline.work[own], np.full((*own.shape[:-1], len(timeline.month)), WORK_RATE))
                    added = added + work[:, :, 0, when, None]
                shape = (len(rows), family.depth(stop), len(when))
                table[:, family.place[at, option]] = np.broadcast_to(added[..., 0], shape).reshape(len(rows), -1)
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
