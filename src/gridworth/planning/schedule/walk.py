"""The cheapest ways through the graph of `histories`, for all members of a family at once."""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.planning.schedule.histories import Family

_ROUNDING = 1e-13  # of a component's cost


class Walk:
    """A family's steps at some prices, with the least that the rest of a plan adds from each stop on."""

    def __init__(self, family: Family, table: Floats, price: Floats, months: int) -> None:
        self._family, self._table, self._months = family, table, months
        self._price = [price[family.first + option][:, when] for option, when in enumerate(family.when)]
        # [member, the month of the last action + 1], or one column where that makes no difference.
        self.to_go: dict[int, Floats] = {}
        for at in reversed(range(len(family.stops))):
            stop = family.stops[at]
            to_go = np.full((len(table), months + 1 if at and stop.steps else 1), 0.0 if stop.complete else np.inf)
            for option, following in stop.steps:
                when, total = family.when[option], self._through(at, option, following)
                if not len(when):
                    continue
                if not at:
                    np.minimum(to_go, total.min(axis=2), out=to_go)
                elif stop.timed >= 0:
                    last = family.when[stop.timed]
                    least = np.where(when >= last[:, None] + family.pause(stop, option), total, np.inf).min(axis=2)
                    to_go[:, last + 1] = np.minimum(to_go[:, last + 1], least)
                else:
                    least = np.minimum.accumulate(total[:, 0, ::-1], axis=1)[:, ::-1]
                    part = to_go[:, : when[-1] + 1]
                    np.minimum(part, least[:, np.searchsorted(when, np.arange(when[-1] + 1))], out=part)
            self.to_go[at] = to_go

    def _through(self, at: int, option: int, following: int) -> Floats:
        """[member, month of the stop, month of the step]: the step and the best that can follow it."""
        family, rest = self._family, self.to_go[following]
        when = family.when[option]
        after = self._price[option] + (rest if rest.shape[1] == 1 else rest[:, when + 1])
        shape = (len(after), family.depth(family.stops[at]), len(when))
        return np.asarray(self._table[:, family.place[at, option]].reshape(shape) + after[:, None])

    def best(self, most: int, slack: float, width: int, varied: bool) -> tuple[Ints, Ints, Floats, Floats]:
        """Plans grow by an action a round. Each part has an end of its own excess, so the best parts are enough."""
        family, left_out = self._family, np.full(len(self._table), np.inf)
        member = np.flatnonzero(np.isfinite(self.to_go[0][:, 0]))
        # A part of a plan: its member, stop (-1 once ended), last month and codes.
        parts = np.column_stack([member, 0 * member, np.full((len(member), 1 + width), -1)])
        excess, slack = np.zeros(len(member)), min(slack, np.finfo(float).max)
        for size in range(width + 1):
            if (ended := parts[:, 1] < 0).all():
                break
            grown = [(parts[ended], excess[ended])]
            for at in np.unique(parts[~ended, 1]).tolist():
                own, stop = parts[here := parts[:, 1] == at], family.stops[at]
                member, last, to_go = own[:, 0], own[:, 2], self.to_go[at]
                base = excess[here] - to_go[member, np.minimum(last + 1, to_go.shape[1] - 1)]
                depth = np.searchsorted(family.when[stop.timed], last) if stop.timed >= 0 else 0
                ways = [np.full((len(own), 1), 0.0 if stop.complete else np.inf)]
                ways += [self._through(at, *step)[member, depth] for step in stop.steps]
                month = np.concatenate([[self._months], *(family.when[option] for option, _ in stop.steps)])
                lengths = [way.shape[1] for way in ways]
                option, following = np.repeat(np.array([(0, -1), *stop.steps]), lengths, axis=0).T
                values = np.concatenate(ways, axis=1) + base[:, None]
                if size:
                    pause = np.repeat([1, *(family.pause(stop, step[0]) for step in stop.steps)], lengths)
                    values[month < last[:, None] + pause] = np.inf
                if varied:
                    put_off = (values[:, 1:] >= values[:, :-1]) & (month[1:] > month[:-1])
                    values[:, 1:][put_off] = np.inf
                row, way = _smallest(values, most + (most > 1), _ROUNDING * np.abs(self._table[member, :1]))
                new, acts = own[row], following[way] >= 0
                goes_on = np.array([bool(other.steps) for other in family.stops] + [False])[following[way]]
                new[:, 1], new[:, 2] = np.where(goes_on, following[way], -1), month[way]
                if stop.steps:
                    new[acts, 3 + size] = ((family.first[new[:, 0]] + option[way]) * self._months + month[way])[acts]
                grown.append((new, np.maximum(values[row, way], 0)))
            parts, excess = (np.concatenate(side) for side in zip(*grown, strict=True))
            order = np.lexsort((excess, parts[:, 0]))
            parts, excess = parts[order], excess[order]
            rank = np.arange(len(parts)) - np.searchsorted(parts[:, 0], parts[:, 0])
            kept = (rank < most) & ((excess <= slack) | (rank == 0))
            np.minimum.at(left_out, parts[~kept, 0], excess[~kept])
            parts, excess = parts[kept], excess[kept]
        return parts[:, 0], parts[:, 3:], excess, left_out if most > 1 and not varied else np.zeros(len(left_out))


def _smallest(values: Floats, count: int, rounding: Floats) -> tuple[Ints, Ints]:
    """The rows and columns of the `count` smallest finite values of each row; for 1, the first of equals."""
    if count == 1:
        column = (values <= values.min(axis=1, keepdims=True) + rounding).argmax(axis=1)[:, None]
    elif count < values.shape[1]:
        column = np.sort(np.argpartition(values, count - 1, axis=1)[:, :count], axis=1)
    else:
        column = np.broadcast_to(np.arange(values.shape[1]), values.shape)
    row, place = np.nonzero(np.isfinite(np.take_along_axis(values, column, 1)))
    return row, column[row, place]
