"""The graph that one component's plans walk: each step is an action, and each stop what has been done so far.

A stop knows which options were taken, and the month of the last if its effect depends on that: if it renews or wears
off. Of earlier actions it assumes the least that they can have left: that they came at the start, or have worn off.
That is exact for up to two actions, and for any number that neither renew nor wear off. Otherwise it overrates the next
action, so a plan never costs less than its steps say.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Ints
from gridworth.planning.schedule.choices import Choices


class Shape(NamedTuple):
    """What the graph needs to know of an option."""

    renews: bool
    as_new: bool
    wears_off: bool
    required: bool
    dated: bool  # a pin to one month; these stand in order of time
    once: bool
    monitors: bool
    pause: int  # months until it may be repeated, or followed by a rival

    @property
    def is_timed(self) -> bool:
        return self.renews or self.wears_off

    def is_rival(self, other: "Shape") -> bool:
        return self.monitors and other.monitors and not (self.required and other.required)


class Stop(NamedTuple):
    held: tuple[int, ...]  # the options so far, sorted
    timed: int  # the last option, if its month matters; else -1
    complete: bool  # whether a plan may end here
    steps: tuple[tuple[int, int], ...]  # each option that may follow, and the stop that it leads to


@cache
def list_stops(shapes: tuple[Shape, ...], fewest: int, most: int) -> tuple[Stop, ...]:
    """In order of the number of actions, from the stop with none."""
    required = {option for option, shape in enumerate(shapes) if shape.required}
    keys: list[tuple[tuple[int, ...], int]] = [((), -1)]
    number, stops = {keys[0]: 0}, []
    for held, timed in keys:
        steps = []
        for option, shape in enumerate(shapes):
            after = tuple(sorted((*held, option)))
            skips = shape.dated and any(shapes[other].dated and other not in held for other in range(option))
            barred = (shape.once and option in held) or any(
                shape.is_rival(shapes[other]) and not shapes[other].wears_off for other in set(held)
            )
            if skips or barred or len(after) + len(required - set(after)) > most:
                continue
            key = (after, option if shape.is_timed and len(after) < most else -1)
            if key not in number:
                number[key] = len(keys)
                keys.append(key)
            steps.append((option, number[key]))
        stops.append(Stop(held, timed, len(held) >= fewest and required <= set(held), tuple(steps)))
    return tuple(stops)


class Family:
    """Components whose options have the same shapes."""

    def __init__(self, choices: Choices, members: Ints, shapes: tuple[Shape, ...]) -> None:
        self.members, self.shapes, self.first = members, shapes, choices.start[members]
        self.stops = list_stops(shapes, choices.fewest, choices.most)
        self._allowed = [np.flatnonzero(choices.allowed[self.first + own].any(axis=0)) for own in range(len(shapes))]
        self.thin(1, 1)

    def thin(self, timed: int, plain: int) -> None:
        """Search only every so many of each option's months."""
        self.when = [
            months if shape.required else months[:: timed if shape.is_timed else plain]
            for months, shape in zip(self._allowed, self.shapes, strict=True)
        ]
        self.place: dict[tuple[int, int], slice] = {}
        self.size, self.renewals = 1, 0
        for at, stop in enumerate(self.stops):
            for option, _ in stop.steps:
                entries = self.depth(stop) * len(self.when[option])
                self.place[at, option] = slice(self.size, self.size + entries)
                shape, self.size = self.shapes[option], self.size + entries
                # Each of these is followed through all months. What is as new does not depend on an earlier renewal.
                forgets = shape.as_new and not (stop.timed >= 0 and self.shapes[stop.timed].wears_off)
                self.renewals += shape.renews * (len(self.when[option]) if forgets else entries)

    def pause(self, stop: Stop, option: int) -> int:
        """The fewest months from a stop to a step. A repeat with another action in between is left to `Limits`."""
        last = self.shapes[stop.timed]
        return last.pause if stop.timed >= 0 and (option == stop.timed or last.is_rival(self.shapes[option])) else 1

    def depth(self, stop: Stop) -> int:
        return 1 if stop.timed < 0 else len(self.when[stop.timed])
