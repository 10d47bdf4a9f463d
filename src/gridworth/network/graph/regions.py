"""Parts of the network whose failures cannot matter to each other."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridworth.arrays import Ints
from gridworth.network.faults.events import Events
from gridworth.network.graph.tree import ALWAYS, BY_PROTECTION, ROOT, Layout, on_loops

STATION = -1


def find_regions(layout: Layout, events: Events, limited: bool) -> tuple[Ints, Ints]:
    """Each event's connected network, and its region in that: a set of feeders joined by ties, or else STATION.

    Failures in different regions matter to each other only while something is out in the station that feeds them.
    A spur with no link, behind a device that is sure to trip, counts as a network of its own: failures there and
    elsewhere only add up. Where power is `limited`, all compete for it, so all is station.
    """
    tree, guard, seed = layout.tree, find_guards(layout), events.seed["vertex"]
    parent, first_seed = tree.vertex["parent"][:-1], events.event["first_seed"]
    fellow = np.repeat(seed[first_seed], events.event["end_seed"] - first_seed)

    def join(steps: Ints) -> Ints:
        ends = (
            np.concatenate([steps, tree.link["near"], seed]),
            np.concatenate([parent[steps], tree.link["far"], fellow]),
        )
        graph = coo_array((np.ones(len(ends[0])), ends), (len(parent), len(parent)))
        return np.asarray(connected_components(graph, directed=False)[1], np.int64)

    steps = np.flatnonzero(parent != ROOT)
    in_station = parent[guard] == ROOT  # guarded by a source, if at all
    region = join(steps[in_station[steps] | ~in_station[parent[steps]]])
    is_station = np.isin(region, region[in_station & (np.arange(len(parent)) < tree.first_dark)]) | limited
    first_end, at = tree.vertex["first_end"], seed[first_seed]
    on_spur = (first_end[guard] == first_end[tree.vertex["end"][guard]])[at] & (not limited)
    on_spur &= events.event["end_seed"] - first_seed == 1
    network = np.where(on_spur, len(parent) + guard[at], join(steps)[at])
    return network, np.where(is_station[at] | on_spur, STATION, region[at])


def find_guards(layout: Layout) -> Ints:
    """For each vertex, the nearest one above it that is sure to keep its faults from all that is not below."""
    tree = layout.tree
    vertex = tree.vertex[:-1]
    sure = (tree.barrier["key"][BY_PROTECTION] <= 0) & (vertex["probability"] == 1) & (vertex["saved_by"] == 0)
    sure &= ~on_loops(tree, tree.link[tree.link["hours"] == ALWAYS])
    nearest = vertex["parent"].astype(np.int64)
    nearest[ROOT], sure[ROOT] = ROOT, True
    while len(passing := np.flatnonzero(~sure[nearest])):  # each round doubles the length of the jumps
        nearest[passing] = nearest[nearest[passing]]
    return nearest
