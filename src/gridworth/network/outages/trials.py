"""Trying one switch at another speed, by following again only the failures that it can matter to."""

from dataclasses import replace

import numpy as np

from gridworth.arrays import Ints
from gridworth.flat import Records, starts_of
from gridworth.network.graph.regions import find_guards
from gridworth.network.graph.tree import ALWAYS, BY_SWITCHES, ROOT
from gridworth.network.outages.effort import allowed_effort
from gridworth.network.outages.following import Follower
from gridworth.network.outages.network import Network


class SwitchTrials:
    """The single terms of the network `usual`, and with one switch as it is in the network `other`."""

    def __init__(self, usual: Network, other: Network, level: int) -> None:
        self._other, layout = other.layout.tree, usual.layout
        tree = self._tree = layout.tree._replace(fastest=min(layout.tree.fastest, self._other.fastest))
        self._layout, events = layout._replace(tree=tree), usual.events
        _skip_no_switch(tree.vertex, tree.barrier[BY_SWITCHES], layout.zone)
        self._follower = Follower(replace(usual, layout=self._layout), level)
        self._least_rate = self._follower.affordable_least_rate(
            allowed_effort(len(layout.component), bool(usual.ratings)) // 10
        )
        ties = np.flatnonzero(tree.link["hours"] > ALWAYS)
        self._link_of = dict(zip(tree.link["component"][ties].tolist(), ties.tolist(), strict=True))

        self._guard = find_guards(self._layout)
        seed = events.seed[events.event["first_seed"]]
        scattered = events.event["end_seed"] - events.event["first_seed"] > 1
        scattered |= np.isin(seed["vertex"], tree.link["near"][ties] - 1) | (seed["vertex"] >= tree.first_dark)
        region = np.where(scattered, ROOT, self._guard[seed["vertex"]])
        self._by_region, self._region_start = np.argsort(region, kind="stable"), starts_of(region, len(self._guard))

    def all_singles(self) -> Records:
        return self._singles(np.arange(len(self._by_region)))

    def try_switch(self, component: int) -> tuple[Ints, Records]:
        """The events that the switch can matter to, and their terms with it at its other time."""
        tree, v = self._tree, int(self._layout.component[component])
        ends = (v + 1, int(self._layout.far_node[component]))
        regions = {ROOT}
        for end in ends:
            while (end := int(self._guard[end])) != ROOT:
                regions.add(end)
        events = np.concatenate([self._by_region[self._region_start[r] : self._region_start[r + 1]] for r in regions])
        if max(ends) >= tree.first_dark:  # a standby may serve any region
            events = self._by_region
        self._swap(component, v)
        singles = self._singles(events)
        self._swap(component, v)
        return events, singles

    def _swap(self, component: int, v: int) -> None:
        pairs = [[tree.barrier["key"][BY_SWITCHES] for tree in (self._tree, self._other)]]
        pairs += [
            [tree.vertex[name] for tree in (self._tree, self._other)] for name in ("clear_hours", "reclose_hours")
        ]
        for own, other in pairs:
            own[v], other[v] = other[v], own[v]
        if component in self._link_of:
            self._tree.link["hours"][self._link_of[component]] = self._tree.barrier["key"][BY_SWITCHES, v]

    def _singles(self, events: Ints) -> Records:
        return self._follower.alone(events, self._least_rate)[0]


def _skip_no_switch(vertex: Records, barrier: Records, zone: Ints) -> None:
    """Let the shortcuts stop at every switch, so that they hold whichever key changes."""
    number = np.arange(len(zone))
    switches = np.append(np.flatnonzero(zone == number), len(zone))
    barrier["above"][1:] = zone[vertex["parent"][1:-1]]
    barrier["after"][1:] = switches[np.searchsorted(switches, number[1:], "right")]
