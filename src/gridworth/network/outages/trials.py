"""Trying one switch at another speed, by following again only the failures that it can matter to."""

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, starts_of
from gridworth.jit import kernel
from gridworth.network.faults.workspace import make_workspace
from gridworth.network.graph.regions import find_guards
from gridworth.network.graph.tree import ALWAYS, BY_SWITCHES, ROOT, lay_out
from gridworth.network.outages.causes import Causes
from gridworth.network.outages.events import list_events
from gridworth.network.outages.states import no_states
from gridworth.network.outages.terms import MOST_OUTCOMES_ALONE, find_terms, make_rows
from gridworth.network.restoration.limits import has_capacities, set_limits
from gridworth.study import Study

_NO_LIMIT = 2**62


class SwitchTrials:
    """The single terms of a network with the switching times `usual`, and with one switch at its time in `other`."""

    def __init__(self, study: Study, causes: Causes, usual: Floats, other: Floats, load_factor: float) -> None:
        self.layout, self._other = lay_out(study, hours=usual), lay_out(study, hours=other).tree
        tree = self._tree = self.layout.tree._replace(fastest=min(self.layout.tree.fastest, self._other.fastest))
        _skip_no_switch(tree.vertex, tree.barrier[BY_SWITCHES], self.layout.zone)
        self._events, self.members = list_events(study, causes, self.layout, overlapping=False)
        self._limits = set_limits(study, self.layout, load_factor)[0] if has_capacities(study) else None
        self._states, self._work, self._rows = no_states(tree)[0], make_workspace(tree), make_rows(tree)
        ties = np.flatnonzero(tree.link["hours"] > ALWAYS)
        self._link_of = dict(zip(tree.link["component"][ties].tolist(), ties.tolist(), strict=True))

        self._guard = find_guards(self.layout)
        seed = self._events.seed[self._events.event["first_seed"]]
        scattered = self._events.event["end_seed"] - self._events.event["first_seed"] > 1
        scattered |= np.isin(seed["vertex"], tree.link["near"][ties] - 1) | (seed["vertex"] >= tree.first_dark)
        region = np.where(scattered, ROOT, self._guard[seed["vertex"]])
        self._by_region, self._region_start = np.argsort(region, kind="stable"), starts_of(region, len(self._guard))

    def all_singles(self) -> Records:
        return self._singles(np.arange(len(self._events.event)))

    def try_switch(self, component: int) -> tuple[Ints, Records]:
        """The events that the switch can matter to, and their terms with it at its other time."""
        tree, v = self._tree, int(self.layout.component[component])
        ends = (v + 1, int(self.layout.far_node[component]))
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
        keys = (tree.barrier["key"][BY_SWITCHES] for tree in (self._tree, self._other))
        for own, other in (keys, (self._tree.vertex["clear_hours"], self._other.vertex["clear_hours"])):
            own[v], other[v] = other[v], own[v]
        if component in self._link_of:
            self._tree.link["hours"][self._link_of[component]] = self._tree.barrier["key"][BY_SWITCHES, v]

    def _singles(self, events: Ints) -> Records:
        return find_terms(
            self._tree, self._events, self._states, self._work, self._limits, events, self._rows,
            np.zeros((2, 0), np.int64), np.zeros(0), (MOST_OUTCOMES_ALONE, 1), _NO_LIMIT,
        )[0]  # fmt: skip


@kernel
def _skip_no_switch(vertex: Records, barrier: Records, zone: Ints) -> None:
    """Let the shortcuts stop at every switch, so that they hold whichever key changes."""
    following = len(zone)
    for v in range(len(zone) - 1, 0, -1):
        barrier[v].above, barrier[v].after = zone[vertex[v].parent], following
        following = v if zone[v] == v else following
