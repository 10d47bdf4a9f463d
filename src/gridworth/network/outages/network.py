"""A study laid out for following its failures: the tree, the events, and the limits at each load level."""

from dataclasses import dataclass, replace

import numpy as np

from gridworth.arrays import Floats
from gridworth.flat import Records
from gridworth.linking import link, typed_by_its_kernel
from gridworth.network.faults.events import Events
from gridworth.network.faults.response import Engine, follow
from gridworth.network.faults.workspace import make_workspace
from gridworth.network.graph.tree import Layout, Tree, lay_out
from gridworth.network.outages.causes import Causes, list_causes
from gridworth.network.outages.grouping import list_events
from gridworth.network.outages.model import Groups
from gridworth.network.restoration.limits import Ratings, make_limits
from gridworth.network.restoration.ratings import Exceeded, has_limits, read_ratings
from gridworth.network.restoration.steps import follow_within_limits
from gridworth.study import Study

typed_by_its_kernel(Engine)


@dataclass(frozen=True, eq=False)
class Network:
    """`periods` has a row of share, load factor, failure factor and repair factor for each; `level` is its load
    level.
    """

    study: Study
    causes: Causes
    layout: Layout
    events: Events
    members: Groups
    periods: Floats
    level: tuple[int, ...]
    ratings: Ratings | None
    exceeded: Exceeded

    @property
    def levels(self) -> int:
        return max(self.level) + 1

    @property
    def peak_level(self) -> int:
        return self.level[int(self.periods[:, 1].argmax())]

    def engine(self, level: int = 0) -> Engine:
        return make_engine(self.layout.tree, self.events, self.ratings, level)

    def with_working_devices(self) -> "Network":
        """Every device trips, and every tie that can be used at all is."""
        tree = self.layout.tree
        vertex: Records = tree.vertex.copy()
        useless = tree.link["near"][vertex["probability"][tree.link["near"]] == 0]
        vertex["probability"] = 1.0
        vertex["probability"][useless] = 0.0
        return replace(self, layout=self.layout._replace(tree=tree._replace(vertex=vertex)))


def lay_out_network(
    study: Study,
    overlapping: bool,
    *,
    causes: Causes | None = None,
    remote: Floats | None = None,
    limited: bool = True,
) -> Network:
    """With `overlapping` the events hold also while something else is out. See `lay_out` for `remote`."""
    causes, limited = causes or list_causes(study), limited and has_limits(study)
    chances = (study.column("components", name) for name in ("trip_probability", "transfer_probability"))
    layout = lay_out(study, None, remote, by_ids=limited or any(((p > 0) & (p < 1)).any() for p in chances))
    columns = [study.column("periods", name) for name in ("share", "load_factor", "failure_factor", "repair_factor")]
    periods = np.column_stack(columns)[columns[0] > 0].astype(float) if columns[0].any() else np.ones((1, 4))
    factors, level = np.unique(periods[:, 1] if limited else np.ones(len(periods)), return_inverse=True)
    ratings, exceeded = read_ratings(study, layout, factors.tolist()) if limited else (None, Exceeded([], []))
    events, members = list_events(study, causes, layout, overlapping, ratings)
    return Network(study, causes, layout, events, members, periods, tuple(level.tolist()), ratings, exceeded)


def make_engine(tree: Tree, events: Events, ratings: Ratings | None, level: int = 0) -> Engine:
    """What one thread needs to follow failures."""
    work, limits = make_workspace(tree), ratings and make_limits(tree, ratings)
    if limits:
        limits.area.counts.level = level
    kernel = link(follow_within_limits if limits else follow, tree, events, limits, work, 0, 0.0)
    return Engine(kernel, tree, events, limits, work)
