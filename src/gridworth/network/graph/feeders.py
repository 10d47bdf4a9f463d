"""Which feeder each component and load belongs to."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridworth.arrays import Ints
from gridworth.flat import Records
from gridworth.jit import kernel
from gridworth.network.graph.tree import ALWAYS, ROOT, Layout, is_kind, lay_out, on_loops
from gridworth.study import Study

# What a vertex does for the feeders below it.
_NOTHING, _STEPS_DOWN, _MAY_BEGIN, _LEAVES_STATION, _NAMED = range(5)


class Feeders(NamedTuple):
    of_component: NDArray[np.object_]
    of_load: NDArray[np.object_]


def feeder_names(study: Study, layout: Layout | None = None) -> Feeders:
    """The feeder of each component and of each load.

    A feeder takes the name of the last breaker or recloser before its first line, counted from a source, a transformer
    or a substation's parallel supplies. What has none goes under the source's name. A `feeder` cell overrides both.
    """
    layout = layout or lay_out(study)
    tree, ids, given = layout.tree, study.column("components", "id"), study.column("components", "feeder")
    role, name = np.zeros(len(layout.zone), np.int64), np.empty(len(layout.zone), object)
    breakers, named = is_kind(study, ("breaker", "recloser")), np.flatnonzero(given != "")
    transformers = layout.component[is_kind(study, ("transformer",))]
    role[layout.component[breakers]], name[layout.component[breakers]] = _MAY_BEGIN, ids[breakers]
    role[transformers], role[layout.component[is_kind(study, ("line", "cable"))]] = _STEPS_DOWN, _LEAVES_STATION
    closed = tree.link[tree.link["hours"] == ALWAYS]
    if len(closed):
        # Parallel supplies are loops that hold a transformer or join two sources, unlike a ring of lines.
        above = _inherit(tree.vertex, np.where(role == _STEPS_DOWN, _NAMED, _NOTHING))
        supplies = (closed["fork"] == ROOT) | (np.maximum(above[closed["near"]], above[closed["far"]]) > closed["fork"])
        role[on_loops(tree, closed[supplies])] = _STEPS_DOWN
    role[layout.component[named]], name[layout.component[named]] = _NAMED, given[named]
    name[layout.source] = study.column("sources", "id")
    name[tree.first_dark :][tree.vertex["parent"][tree.first_dark : -1] == ROOT] = "standby"

    head = _inherit(tree.vertex, role)
    of_loads = np.empty(len(layout.load_order), object)
    of_loads[layout.load_order] = name[head[layout.load_vertex]]
    own = study.column("loads", "feeder")
    return Feeders(name[head[layout.component]], np.where(own != "", own, of_loads))


@kernel
def _inherit(vertex: Records, role: Ints) -> Ints:
    """For each vertex, the one at which its feeder begins."""
    head, begun = np.zeros(len(role), np.int64), np.zeros(len(role), np.int64)
    for v in range(1, len(role)):
        parent = vertex[v].parent
        head[v], begun[v] = head[parent], begun[parent]
        if parent == ROOT:
            head[v] = v
        elif role[v] == _NAMED or (role[v] == _MAY_BEGIN and begun[v] <= _MAY_BEGIN):
            head[v], begun[v] = v, role[v]
        elif role[v] == _LEAVES_STATION and begun[v] == _MAY_BEGIN:
            begun[v] = _LEAVES_STATION
        elif role[v] == _STEPS_DOWN and begun[v] != _NAMED:
            begun[v] = _NOTHING
    return head
