"""One failure in a network, by plain searches in a graph whose vertices are nodes, components and sources."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from math import acos, inf, isnan, tan
from types import SimpleNamespace

from tests.network.slow_flow import overloaded
from tests.network.slow_restoration import restore_within_limits

NOT_INTERRUPTED = -1.0
AT_ONCE, IN_THE_END = -1.0, 1e300
PROTECTIVE = ("breaker", "recloser", "fuse")


@dataclass(frozen=True)
class State:
    out: frozenset = frozenset()
    closed_ties: frozenset = frozenset()
    lost: frozenset = frozenset()  # loads
    merely_open: frozenset = frozenset()  # of what is out, the devices that have tripped; like ties they can fail


class Network:
    def __init__(self, study, load_factor=1.0):
        self.settings, self.near, self.parts, self.capacity = study.settings, defaultdict(list), {}, {}
        for row in study.components.to_dict("records"):
            part = self.parts[row["id"]] = SimpleNamespace(**row)
            part.vertex = ("node", row["from"]) if part.kind == "busbar" else ("part", part.id)
            for node in (row["from"], row["to"]) if part.kind != "busbar" else ():
                self._join(part.vertex, node, part.capacity_kw)
            if part.kind == "busbar" and part.capacity_kw < inf:
                self.capacity[part.vertex] = part.capacity_kw
        for source in study.sources.itertuples():
            self._join(("source", source.id), source.node, source.capacity_kw)
        self.sources = {vertex for vertex in self.near if vertex[0] == "source"}
        self.devices = {part.vertex: part for part in self.parts.values() if part.kind in PROTECTIVE}
        self.switches = self.devices | {p.vertex: p for p in self.parts.values() if p.kind == "disconnector"}
        ties = [part for part in self.parts.values() if part.normally_open]
        self.ties = {part.vertex: part for part in sorted(ties, key=lambda part: part.switching_hours)}
        self.chances = {("trip", vertex): part.trip_probability for vertex, part in self.devices.items()}
        self.chances |= {("tie", vertex): part.transfer_probability for vertex, part in self.ties.items()}
        self.loads = {load.id: ("node", load.node) for load in study.loads.itertuples()}
        self.apparent = {part.vertex: part.capacity_kva for part in self.parts.values() if part.capacity_kva < inf}
        self.demand, self.reactive, self.worth, self.nothing_out = defaultdict(float), defaultdict(float), {}, State()
        highest = max(study.periods["load_factor"], default=1.0)
        for load in study.loads.itertuples():
            kw = (load.average_kw if isnan(load.peak_kw) else load.peak_kw / highest) * load_factor
            self.demand[self.loads[load.id]] += kw
            self.reactive[self.loads[load.id]] += kw * tan(acos(load.power_factor))
            worth = {
                "cost": load.average_kw * load.cost_per_kwh,
                "customers": load.customers,
                "energy": load.average_kw,
            }
            self.worth[load.id] = (load.priority, worth.pop(self.settings["restore_by"]), *worth.values())
        self.normal = self.reach(self.sources, set(self.ties))
        self.cut_off = cache(self._cut_off)

    def _join(self, vertex, node, capacity):
        self.near[vertex].append(("node", node))
        self.near["node", node].append(vertex)
        if capacity < inf:
            self.capacity[vertex] = capacity

    def reach(self, starts, barred):
        seen = {vertex for vertex in starts if vertex not in barred}
        queue = list(seen)
        for vertex in queue:
            for other in self.near[vertex]:
                if other not in seen and other not in barred:
                    seen.add(other)
                    queue.append(other)
        return seen

    def unsupplied(self, live):
        return {load for load, node in self.loads.items() if node not in live}

    def _cut_off(self, names):
        useless = {v for v, tie in self.ties.items() if tie.switching_hours == inf or tie.transfer_probability == 0}
        return self.unsupplied(self.reach(self.sources, useless | {self.parts[name].vertex for name in names}))

    def area(self, cause, state, stops, hours):
        """What is out through the cause after `hours`, where its fault cannot pass `stops`."""
        members = [part for part in cause.members if part.vertex not in state.out - state.merely_open]
        alone = {part.vertex for part in members if self._is_alone(part, cause, hours)}
        failed = {part.vertex for part in members} - alone
        barred = (stops | self.sources | state.out | alone | (set(self.ties) - state.closed_ties)) - failed
        return alone | self.reach(failed, barred)

    def _is_alone(self, part, cause, hours):
        if cause.mode == "planned":
            return part.isolation_hours < inf or part.active_share == 0
        return cause.mode == "passive" or part.isolation_hours <= hours

    def trip(self, cause, state, failing, saving=False):
        """The devices that trip, and what is then out."""
        tripped, passed, open_ties = set(), set(), set(self.ties) - state.closed_ties
        while cause.mode != "planned":
            fault = self.area(cause, state, set(self.devices) - passed, AT_ONCE)
            live = self.reach(self.sources, fault | tripped | state.out | open_ties)
            burning = fault if cause.mode != "passive" else set()
            feeding = {v for v in live if (v in self.devices or v in self.sources) and burning & set(self.near[v])}
            stuck = {v for v in feeding if ("trip", v) in failing or (saving and self._is_saved(v, failing))}
            tripped, passed = tripped | feeding - stuck, passed | stuck
            if not stuck:
                return tripped, fault | tripped
        return tripped, self.dead_area(cause, state, tripped, IN_THE_END)

    def _is_saved(self, vertex, failing):
        """Only for fuses on radial paths, where the device upstream is plain."""
        if vertex not in self.devices or not self.devices[vertex].fuse_saving:
            return False
        above = self.reach(self.sources, set(self.ties) | {vertex})
        zone = self.reach([v for v in self.near[vertex] if v in above], set(self.devices) | set(self.ties))
        for other, device in self.devices.items():
            borders = other != vertex and zone & set(self.near[other])
            if borders and vertex not in self.reach(self.sources, set(self.ties) | {other}):
                return ("trip", other) not in failing if device.recloses else self._is_saved(other, failing)
        return False

    def dead_area(self, cause, state, tripped, hours):
        if cause.mode == "temporary":
            return set()
        operable = {vertex for vertex, switch in self.switches.items() if switch.switching_hours <= hours}
        return self.area(cause, state, operable | tripped, hours)

    def open_until(self, vertex, cause):
        device, usual = self.devices.get(vertex), self.settings["switching_hours"]
        if cause.mode != "temporary":
            return device.reclose_hours if device else 0.0
        if not device:
            return self.settings["reclose_hours"] or usual
        by_hand = device.reclose_hours or (device.switching_hours if device.switching_hours < inf else usual)
        return 0.0 if device.recloses else by_hand

    def history(self, cause, state, failing):
        """Yields (hours, what is out, the ties that may be closed, what is live) as the restoration goes on."""
        open_ties = set(self.ties) - state.closed_ties
        tripped, out = self.trip(cause, state, failing, saving=cause.mode == "temporary")
        live = self.reach(self.sources, out | state.out | open_ties)
        live -= overloaded(self, live)
        yield NOT_INTERRUPTED, out, set(), live
        interrupted = set(self.near) - live
        until = {vertex: self.open_until(vertex, cause) for vertex in tripped}
        times = {switch.switching_hours for switch in self.switches.values()} | set(until.values())
        times |= {part.isolation_hours for part in cause.members}
        for hours in [IN_THE_END] if cause.mode == "planned" else sorted(times - {inf}):
            out = self.dead_area(cause, state, tripped, hours) | {v for v in tripped if until[v] > hours}
            ties = {v for v in open_ties if self.ties[v].switching_hours <= hours and ("tie", v) not in failing}
            ties = {v for v in ties if interrupted & set(self.near[v])}
            yield hours, out, ties, self.reach(self.sources, out | state.out | (open_ties - ties))

    def respond(self, cause, state, failing):
        """When each load is back."""
        back = dict.fromkeys(self.loads, inf)
        history = list(self.history(cause, state, failing))
        for hours, _, _, live in history:
            back |= {load: hours for load, node in self.loads.items() if back[load] == inf and node in live}
        if (self.capacity or self.apparent) and any(hours >= 0 for hours in back.values()):
            assert state == State(), "the brute force is for one failure at a time"
            tripped = self.trip(cause, state, failing, saving=cause.mode == "temporary")[0]
            until, times = {v: self.open_until(v, cause) for v in tripped}, [step[0] for step in history[1:]]
            back |= restore_within_limits(self, cause, tripped, history[0][3], times, until, failing)
        if cause.mode == "active" and any(device.fuse_saving for device in self.devices.values()):
            out = self.trip(cause, state, failing, saving=True)[1] | state.out | (set(self.ties) - state.closed_ties)
            back |= {load: max(back[load], 0.0) for load in self.unsupplied(self.reach(self.sources, out))}
        return back

    def state_during(self, cause, failing):
        last, tripped = None, self.trip(cause, State(), failing)[0]
        for hours, out, ties, live in self.history(cause, State(), failing):
            if hours == NOT_INTERRUPTED and cause.mode != "planned":
                out = self.dead_area(cause, State(), tripped, AT_ONCE) | (tripped - self.sources)
            if hours < cause.repair or hours == IN_THE_END:
                last = out, ties, live, self.dead_area(cause, State(), tripped, hours)
        out, ties, live, dead = last
        lost, shed = self.unsupplied(live), set(self.near) - live
        for tie in reversed(self.ties):
            rest = self.reach(self.sources, shed | (set(self.ties) - (ties - {tie})))
            if self.unsupplied(rest) == lost:
                ties = ties - {tie}
        live = self.reach(self.sources, shed | (set(self.ties) - ties))
        kept_off = {v for v in shed - (set(self.ties) - ties) if live & set(self.near[v])}
        return State(frozenset(out | kept_off), frozenset(ties), frozenset(lost), frozenset(out - dead))
