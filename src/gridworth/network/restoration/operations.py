"""The states that the engine holds after a fault, as the switching that an operator would do."""

from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.network.faults.areas import AREA
from gridworth.network.faults.response import NOT_HELD, Engine
from gridworth.network.faults.trip import AT_ONCE
from gridworth.network.graph.tree import ALWAYS
from gridworth.network.restoration.profiles import NOT_INTERRUPTED


class Operations(NamedTuple):
    """At `hours`, these vertices are opened and then those closed, and the loads at these places come back."""

    hours: float
    opened: list[int]
    closed: list[int]
    restored: Ints


class Switching(NamedTuple):
    """`blocked_by` tells what keeps each of the `waiting` loads off: see `loading.py`."""

    steps: list[Operations]
    interrupted: Ints
    waiting: Ints
    blocked_by: Ints
    proven: bool

    @property
    def operations(self) -> int:
        return sum(len(step.opened) + len(step.closed) for step in self.steps)

    @property
    def outcome(self) -> list[tuple[float, list[int]]]:
        return [(step.hours, step.restored.tolist()) for step in self.steps]


class Operator:
    """`follow` is the engine's kernel itself, and its last event must be one in which nothing fails."""

    def __init__(self, engine: Engine, follow: Callable[..., None]) -> None:
        self._engine, self._kernel = engine, follow
        self._parent, self._end = (engine.tree.vertex[name].tolist() for name in ("parent", "end"))

    def switch(self, event: int) -> Switching:
        """The engine takes any of the states that restore the same. An operator closes no tie that can be spared."""
        tree, best = self._engine.tree, self._switch(event)
        if not (self._engine.limits and best.proven):
            return best
        usable, untried = tree.vertex["probability"], set((tree.link["near"][tree.link["hours"] > ALWAYS] - 1).tolist())
        as_given = usable.copy()
        while ties := untried.intersection(v for step in best.steps for v in step.closed):
            untried.remove(tie := max(ties))
            usable[tie + 1] = 0.0
            without = self._switch(event)
            if without.outcome == best.outcome and without.operations < best.operations:
                best = best._replace(steps=without.steps)
            else:
                usable[tie + 1] = as_given[tie + 1]
        usable[:] = as_given
        return best

    def _switch(self, event: int) -> Switching:
        work, limits = self._engine.work, self._engine.limits
        work.held.gave_up = False
        if limits:  # only a plan that is worked out afresh tells its obstacles
            limits.memory.counts.written += len(limits.memory.numbers) + 1
            limits.load["blocked_by"] = 0
        self._follow(event, NOT_HELD)
        loads, back = self._loads_out()
        blocked_by = limits.load["blocked_by"][loads] if limits else np.zeros(len(loads), np.int64)
        is_open = set(work.tripped.device["vertex"][: work.tripped.counts.devices].tolist())
        steps, ties = [Operations(0.0, sorted(is_open), [], loads[:0])], set[int]()
        self._follow(event, AT_ONCE / 2)
        out, hours_out = self._loads_out()
        interrupted = np.isin(loads, out[hours_out == np.inf])  # the others only see a blink
        for hours in np.unique(back[interrupted & (back < np.inf)]).tolist():
            self._follow(event, np.nextafter(hours, np.inf))
            edges = self._cuts()
            needed, is_live = self._hold()
            cuts = {v for v, sides in edges.items() if any(map(is_live, sides))}
            closing = {v for v in is_open - cuts if is_live(v)}
            opened, closed = (cuts - is_open) | (ties - needed), closing | (needed - ties)
            steps.append(Operations(hours, sorted(opened), sorted(closed), loads[interrupted & (back == hours)]))
            is_open, ties = (is_open | cuts) - closing, needed
        waits = back == np.inf
        return Switching(steps, loads[interrupted], loads[waits], blocked_by[waits], not work.held.gave_up)

    def _follow(self, event: int, repair: float) -> None:
        _, tree, events, limits, work = self._engine
        self._kernel(tree, events, limits, work, event, float(repair))

    def _loads_out(self) -> tuple[Ints, Floats]:
        profile = self._engine.work.profile
        step = profile.step[: profile.counts.steps + 1]
        hours = np.repeat(step["hours"][:-1], np.diff(self._engine.tree.vertex["first_load"][step["start"]]))
        loads = np.flatnonzero(hours != NOT_INTERRUPTED)
        return loads, hours[loads]

    def _cuts(self) -> dict[int, tuple[int, ...]]:
        """What must be open in the state that is held, if any of its sides is live."""
        tree, pieces, cuts = self._engine.tree, self._engine.work.pieces, {}
        for piece in pieces.piece[: pieces.counts.pieces]:
            top, key = int(piece.top), tree.barrier["key"][piece.bounded_by]
            if piece.role != AREA:
                cuts[top] = (self._parent[top], top + 1) if top + 1 < self._end[top] else (self._parent[top],)
                continue
            cuts.setdefault(self._parent[top], (self._parent[top],))
            v = top + 1
            while v < self._end[top]:
                if key[v] > piece.threshold:
                    v += 1
                else:
                    cuts.setdefault(v, (v,))
                    v = self._end[v]
        ties = tree.link["near"][tree.link["hours"] > ALWAYS]
        return {v: cuts[v] for v in np.setdiff1d(list(cuts), np.append(ties, ties - 1)).tolist()}

    def _hold(self) -> tuple[set[int], Callable[[int], bool]]:
        """The ties that the state closes, and which vertices have supply in it."""
        _, tree, events, _, work = self._engine
        links, used = work.links, work.links.used[: work.links.counts.used]
        ties = used[tree.link["hours"][used] > ALWAYS]
        work.pieces.counts.held, links.counts.held = work.pieces.counts.pieces, len(ties)
        links.held[: len(ties)], links.link["closed"][ties] = ties, True
        self._follow(len(events.event) - 1, NOT_HELD)
        work.pieces.counts.held = links.counts.held = links.link["closed"][ties] = 0
        step = work.profile.step[: work.profile.counts.steps]
        starts, hours = step["start"].tolist(), step["hours"].tolist()
        return set(
            (tree.link["near"][ties] - 1).tolist()
        ), lambda v: hours[bisect_right(starts, v) - 1] == NOT_INTERRUPTED
