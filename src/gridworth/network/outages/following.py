"""Following all events of a network at one load level, in as much detail as the effort allows."""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, one
from gridworth.network.faults.response import Engine
from gridworth.network.graph.tree import on_loops
from gridworth.network.outages.effort import (
    NO_LIMIT,
    Progress,
    allowed_effort,
    at_once,
    finest_affordable,
    is_affordable,
    lane,
    likely_effort,
    run_all,
)
from gridworth.network.outages.model import Groups
from gridworth.network.outages.network import Network
from gridworth.network.outages.outcomes import Case, make_case, make_rows
from gridworth.network.outages.state_table import tabulate_states
from gridworth.network.outages.states import find_entries
from gridworth.network.outages.terms import find_terms

# The rate of the rarest outcome that is listed, over the mean rate of the events: from all of them to a single one.
_RAREST = (0.0, 1e-10, 1e-8, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, np.inf)
# Within limits, where the work is not little. The last still lists one device or tie failing, for all but rare events.
_RAREST_WITHIN_LIMITS, _MANY_EVENTS = (1e-5, 1e-4, 1e-3, 2e-3), 1000
_RAREST_WITH_PAIRS = 1e-7  # where not all can be had, rarer outcomes would take most of the work and change nothing
_MOST_OUTCOMES, _MOST_OUTCOMES_IN_STATE = 4096, 1024


class Detail(NamedTuple):
    """Outcomes below `least_rate` a year are drawn. Pairs below their least stake are left out: see `terms.py`."""

    least_rate: float = 0.0
    least_stake: float = 0.0
    least_redundant_stake: float = 0.0


class Followed(NamedTuple):
    """`drawn` are the overlaps that stand for those left out. `unresolved_states` is a probability for each event."""

    singles: Records
    overlaps: Records
    drawn: Records
    states: Groups
    tally: Records  # of `terms.TALLY`
    unresolved_states: Floats


class _Scratch(NamedTuple):
    engine: Engine
    case: Case
    rows: Records
    partners: dict[int, Ints]  # by the number of states


class Follower:
    def __init__(self, network: Network, level: int) -> None:
        self._network, self._level = network, level
        self._lanes: dict[int, _Scratch] = {}
        self._events = np.arange(len(network.events.event))
        self._limited, components = network.ratings is not None, len(network.layout.component)
        self._effort, self._most_effort = allowed_effort(components, self._limited), allowed_effort(components)
        self._states, self._groups = tabulate_states(network.layout.tree, network.causes, network.members, [])
        self._unresolved = np.zeros(len(self._events))

    def _scratch(self, allowed: int) -> _Scratch:
        """This thread's. A sample must not seem cheap for the plans that the one before has left in the memory."""
        if lane() not in self._lanes:
            tree = self._network.layout.tree
            self._lanes[lane()] = _Scratch(self._network.engine(self._level), make_case(tree), make_rows(tree), {})
            self._lanes[lane()].case.about.may_focus = not self._limited  # loads that compete depend on every tie
        scratch = self._lanes[lane()]
        if (limits := scratch.engine.limits) and allowed != NO_LIMIT:
            limits.memory.counts.written += len(limits.memory.numbers) + 1  # which outdates them all
        return scratch

    def follow_all(self, overlapping: bool, progress: Progress) -> Followed:
        events, share = self._events, 0.2 if overlapping and len(self._network.layout.tree.link) else 0.0
        if share and len(events):
            self._list_states(lambda done: progress(share * done))
        parts = at_once(events, self._terms, Detail(), self._effort)
        parts = parts or run_all(
            events, self._terms, self._choose_detail(), lambda done: progress(share + (1 - share) * done)
        )
        singles, overlaps, tally = (np.concatenate(kind, dtype=kind[0].dtype) for kind in zip(*parts, strict=True))
        drawn = overlaps["first_state"] == overlaps["end_state"]
        kept = overlaps[~drawn] if drawn.any() else overlaps
        return Followed(singles, kept, overlaps[drawn], self._groups, tally, self._unresolved)

    def alone(self, events: Ints, least_rate: float = 0.0) -> tuple[Records, Records]:
        """The single terms of these events, and their tallies."""
        singles, _, tally = self._terms(events, Detail(least_rate, np.inf, np.inf), NO_LIMIT)[0]
        return singles, tally

    def affordable_least_rate(self, effort: int) -> float:
        details = [Detail(rate, np.inf, np.inf) for rate in self._least_rates()]
        return finest_affordable(self._events, self._terms, details, effort).least_rate if len(self._events) else 0.0

    def _least_rates(self) -> list[float]:
        shares = _RAREST_WITHIN_LIMITS[0 if len(self._events) < _MANY_EVENTS else -1 :] if self._limited else _RAREST
        return [share * float(self._network.events.event["rate"].mean()) for share in shares]

    def _choose_detail(self) -> Detail:
        """Single failures weigh most, so they get their share first. Redundant pairs get all that any work may take."""
        events, effort, state = self._events, self._effort, self._states.state
        if not self._limited and is_affordable(events, self._terms, Detail(), effort):
            return Detail()
        rate = self.affordable_least_rate(effort * 2 // 3)
        if len(state) == 1:
            return Detail(rate)
        rate = max(rate, _RAREST_WITH_PAIRS * float(self._network.events.event["rate"].mean()))
        highest = self._network.events.event["rate"].max() * state["share"].max() * self._network.layout.load_order.size
        stakes = [0.0, *(highest * 4.0 ** np.arange(-30, 1))]
        alone = likely_effort(events, self._terms, Detail(rate, np.inf, np.inf))
        redundant, other = (
            finest_affordable(events, self._terms, details, alone + allowed)
            for details, allowed in (
                ([Detail(rate, np.inf, stake) for stake in stakes], self._most_effort),
                ([Detail(rate, stake, np.inf) for stake in stakes], effort // 8),
            )
        )
        return Detail(rate, other.least_stake, redundant.least_redundant_stake)

    def _list_states(self, progress: Progress) -> None:
        tree, events, effort = self._network.layout.tree, self._events, self._effort // 4
        on_loop = on_loops(tree, tree.link).astype(np.int64)

        def part(chosen: Ints, detail: Detail, allowed: int) -> tuple[tuple[Records, Floats], int, int]:
            engine = self._scratch(allowed).engine
            found = find_entries(engine, chosen, on_loop, self._as_record(detail), allowed, self._unresolved)
            return found, int(engine.work.pieces.counts.effort), len(found[0])

        details = [Detail(rate) for rate in (*self._least_rates(), np.inf)]
        parts = at_once(events, part, Detail(), effort)
        parts = parts or run_all(events, part, finest_affordable(events, part, details, effort), progress)
        self._states, self._groups = tabulate_states(tree, self._network.causes, self._network.members, parts)

    def _terms(self, chosen: Ints, detail: Detail, allowed: int) -> tuple[tuple[Records, Records, Records], int, int]:
        (engine, case, rows, partners), states = self._scratch(allowed), self._states
        if len(states.state) not in partners:
            partners[len(states.state)] = np.zeros((2, len(states.state)), np.int64)
        found = find_terms(
            engine, states, chosen, self._as_record(detail), allowed, case, rows, partners[len(states.state)]
        )
        return found, int(engine.work.pieces.counts.effort), len(found[0]) + len(found[1])

    def _as_record(self, detail: Detail) -> np.record:
        given = one(whole="outcomes outcomes_in_state event_effort", real=" ".join(Detail._fields))
        given.least_rate, given.least_stake, given.least_redundant_stake = detail
        given.outcomes, given.outcomes_in_state = _MOST_OUTCOMES, _MOST_OUTCOMES_IN_STATE
        given.event_effort = max(self._effort // 30, 2 * 10**6)
        return given
