"""The network as a tree and a few links, numbered so that all behind a vertex is one range.

Sources, nodes and components are all vertices; a busbar is its node. The tree spans the closed network from a root
above the sources. A component that closes a loop, and every tie, hangs in the tree with a spare node under it, and a
*link*, a plain wire, joins that node to the component's far end. Parts with no supply in the normal state, such as a
standby between two open switches, are *dark*: they come last, each under a source that gives nothing.

Vertices are in depth-first order, the child with most links below it first, so a path is a few runs of numbers
(chains).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, record, records, starts_of
from gridworth.jit import kernel, short_step, step
from gridworth.study import Study
from gridworth.study.schema import KINDS, PROTECTIVE_DEVICES, SWITCHES

ROOT = 0
ALWAYS = -2.0  # the key of a source, which bounds every area
BY_SWITCHES, BY_PROTECTION = 0, 1

VERTEX = record(
    whole="parent end head origin first_load first_end saved_by",
    # A fuse is `saved_by` the reclosing device that clears its faults first, if any.
    # `probability` is that of tripping for a device, and that of its tie being usable for a spare node.
    real="probability reclose_hours clear_hours",
)
# A vertex bounds an area of threshold t if its key <= t. `above` is the nearest ancestor, and `after` the next vertex
# in order, with a lower key.
BARRIER = record(whole="above after", real="key")
# `fork` is where the paths from the two ends meet, and the branches are its children toward them.
LINK = record(whole="near far fork near_branch far_branch component", real="hours")
END = record(whole="vertex other link")

# The vertices; where the nodes, components, their far nodes and the sources are; what has a spare node; `first_dark`.
_Grown = tuple[Records, Ints, Ints, Ints, Ints, Ints, int]


class Tree(NamedTuple):
    vertex: Records  # of VERTEX, and one more that ends all ranges
    barrier: Records  # of BARRIER, as [BY_SWITCHES or BY_PROTECTION, vertex]
    link: Records  # of LINK, fastest first; `hours` is ALWAYS where it is closed
    ends: Records  # of END, both ends of every link, sorted by vertex
    first_dark: int
    fastest: float  # of all switching times


class Layout(NamedTuple):
    """Where the study's rows are in the tree."""

    tree: Tree
    node: Ints
    component: Ints
    far_node: Ints  # of each component, the end that is not its parent; -1 for a busbar
    source: Ints
    load_order: Ints
    load_vertex: Ints  # in `load_order`
    zone: Ints  # of each vertex, the nearest switch or source at or above it


def is_kind(study: Study, kinds: tuple[str, ...]) -> np.ndarray:
    return np.array([kind in kinds for kind in KINDS]).take(study.topology.kind)


def name_order(ids: np.ndarray) -> Ints:
    """The positions of the ids in the order that settles ties: the shorter first, so that T2 goes before T10."""
    names = ids.tolist()
    order = np.array(sorted(range(len(names)), key=names.__getitem__), np.int64)
    return order[np.argsort(np.fromiter(map(len, names), np.int64, len(names))[order], kind="stable")]


def lay_out(
    study: Study, is_open: np.ndarray | None = None, remote: Floats | None = None, by_ids: bool = False
) -> Layout:
    """The tree of the normal state; or with the components `is_open` as the ties, or none slower than its `remote`
    hours.

    With `by_ids` the numbering follows the ids and not the rows, for work that is drawn at random or stops early.
    """
    topology, hours = study.topology, study.column("components", "switching_hours")
    hours = hours if remote is None else np.minimum(hours, remote)
    is_open = study.column("components", "normally_open") if is_open is None else is_open
    vertex, node, component, far_node, source, spare, first_dark = (_grow_by_ids if by_ids else _grow_by_rows)(
        study, is_open
    )
    size = len(vertex) - 1
    load_vertex = node[topology.load_node]
    load_order = name_order(study.column("loads", "id")) if by_ids else np.arange(len(load_vertex))
    load_order = load_order[np.argsort(load_vertex[load_order], kind="stable")]
    vertex["first_load"] = starts_of(load_vertex, size)

    switch, protective = np.flatnonzero(is_kind(study, SWITCHES)), np.flatnonzero(is_kind(study, PROTECTIVE_DEVICES))
    keys = np.full((2, size), np.inf)
    keys[BY_SWITCHES, component[switch]] = hours[switch]
    keys[BY_PROTECTION, component[protective]] = 0.0
    barrier, zone = _index_barriers(vertex, keys, component[switch])

    link = _list_links(
        study,
        hours,
        is_open,
        spare,
        np.concatenate([component, source]),
        np.append(far_node, node[topology.source_node]),
    )
    ends = records(
        END,
        vertex=np.append(link["near"], link["far"]),
        other=np.append(link["far"], link["near"]),
        link=np.tile(np.arange(len(link)), 2),
    )
    vertex["first_end"] = starts_of(ends["vertex"], size)
    _find_forks(vertex, link)
    _describe_devices(study, vertex, barrier, link, component, source, protective, remote)
    ends = ends[np.argsort(ends["vertex"], kind="stable")]
    tree = Tree(vertex, barrier, link, ends, first_dark, float(hours[switch].min(initial=np.inf)))
    return Layout(tree, node, component, far_node, source, load_order, load_vertex[load_order], zone)


def _grow_by_rows(study: Study, is_open: np.ndarray) -> _Grown:
    topology = study.topology
    start, end, fed = (a.astype(np.int64) for a in (topology.from_node, topology.to_node, topology.source_node))
    return _grow(start, end, is_open.astype(np.int64), fed, len(topology.node_names))


def _grow_by_ids(study: Study, is_open: np.ndarray) -> _Grown:
    topology = study.topology
    rows, sources = name_order(study.column("components", "id")), name_order(study.column("sources", "id"))
    number = np.append(np.argsort(name_order(np.asarray(topology.node_names, object))), -1)
    start, end, fed = (
        number[topology.from_node[rows]],
        number[topology.to_node[rows]],
        number[topology.source_node[sources]],
    )
    vertex, node, component, far_node, source, spare, first_dark = _grow(
        start, end, is_open[rows].astype(np.int64), fed, len(number) - 1
    )
    place, spare = np.argsort(rows), np.append(rows, len(rows) + sources)[spare]
    return vertex, node[number[:-1]], component[place], far_node[place], source[np.argsort(sources)], spare, first_dark


def _list_links(
    study: Study, hours: Floats, is_open: np.ndarray, spare: Ints, vertex_of: Ints, far_of: Ints
) -> Records:
    """`spare` lists what has a spare node: components, and after them sources that share a node."""
    is_component = spare < len(is_open)
    component = np.where(is_component, spare, -1)
    hours = np.where(is_component & is_open[component], hours[component], ALWAYS)
    link = records(LINK, near=vertex_of[spare] + 1, far=far_of[spare], component=component, hours=hours)
    ties, place = np.flatnonzero(hours > ALWAYS), np.arange(len(link))
    place[ties[name_order(study.column("components", "id")[component[ties]])]] = ties
    return link[np.lexsort((place, hours))]


def _describe_devices(
    study: Study,
    vertex: Records,
    barrier: Records,
    link: Records,
    component: Ints,
    source: Ints,
    protective: Ints,
    remote: Floats | None,
) -> None:
    def of_devices(name: str) -> Floats:
        return study.column("components", name)[protective]

    device, tie = component[protective], link[link["hours"] > ALWAYS]
    vertex["probability"][device] = of_devices("trip_probability")
    vertex["probability"][tie["near"]] = study.column("components", "transfer_probability")[tie["component"]]
    reclose, switching = of_devices("reclose_hours"), barrier["key"][BY_SWITCHES, device]
    reclose = reclose if remote is None else np.minimum(reclose, remote[protective])
    vertex["reclose_hours"][device] = reclose

    # After a temporary fault someone must close what does not reclose. That takes its own time, or else a switching.
    usual = study.settings["switching_hours"] if np.isfinite(study.settings["switching_hours"]) else 1.0
    # The study's time to reclose never makes a fuse quicker to replace than it is to operate.
    operated, is_fuse = np.where(np.isfinite(switching), switching, usual), is_kind(study, ("fuse",))[protective]
    by_hand = np.where(of_devices("reclose_hours") > 0, reclose, operated)
    if study.settings["reclose_hours"]:
        by_setting = is_fuse & ~study.is_given("components", "reclose_hours")[protective]
        by_hand[by_setting] = np.maximum(by_hand, operated)[by_setting]
    vertex["clear_hours"][device] = np.where(of_devices("recloses"), 0.0, by_hand)
    vertex["clear_hours"][source] = study.settings["reclose_hours"] or usual

    # A fuse is saved only if the next device upstream recloses, or is saved itself.
    recloses = np.zeros(len(vertex), bool)
    recloses[device] = of_devices("recloses")
    for fuse in np.sort(device[of_devices("fuse_saving") & is_fuse]):
        upstream = barrier["above"][BY_PROTECTION, vertex["parent"][fuse]]
        vertex["saved_by"][fuse] = upstream if recloses[upstream] else vertex["saved_by"][upstream]


@kernel
def _grow(start: Ints, end: Ints, is_open: Ints, fed: Ints, nodes: int) -> _Grown:
    """Search breadth first from the sources, then renumber. Until then vertices are numbered as they are found."""
    count = len(start)
    first, following = np.full(nodes, -1), np.empty(2 * count, np.int64)  # each node's component ends, as a chain
    for c in range(count - 1, -1, -1):
        if end[c] >= 0:
            following[2 * c], following[2 * c + 1] = first[start[c]], first[end[c]]
            first[start[c]], first[end[c]] = 2 * c, 2 * c + 1
    parent = np.zeros(1 + 2 * (nodes + count + len(fed)), np.int64)
    node, placed, far = np.full(nodes, -1), np.full(count + len(fed), -1), np.full(count, -1)
    queue, spare = np.empty(nodes, np.int64), np.empty(count + len(fed), np.int64)
    found, queued, done, spares, first_dark = 1, 0, 0, 0, -1
    for s in range(len(fed)):
        placed[count + s], parent[found + 1] = found, found
        if node[fed[s]] < 0:
            node[fed[s]], queue[queued], queued = found + 1, fed[s], queued + 1
        else:
            spare[spares], spares = count + s, spares + 1
        found += 2
    unseen = 0
    while done < nodes:
        if done == queued:
            while node[unseen] >= 0:
                unseen += 1
            first_dark = found if first_dark < 0 else first_dark
            node[unseen], parent[found + 1], queue[queued] = found + 1, found, unseen
            found, queued = found + 2, queued + 1
        here, done = queue[done], done + 1
        side = first[here]
        while side >= 0:
            c = side >> 1
            if placed[c] < 0:
                far[c] = start[c] if side & 1 else end[c]
                placed[c], parent[found], parent[found + 1] = found, node[here], found
                if node[far[c]] < 0 and not is_open[c]:
                    node[far[c]], queue[queued], queued = found + 1, far[c], queued + 1
                else:
                    spare[spares], spares = c, spares + 1
                found += 2
            side = following[side]

    link_ends = np.zeros(found, np.int64)
    for c in spare[:spares]:
        link_ends[placed[c] + 1] += 1
        link_ends[node[far[c] if c < count else fed[c - count]]] += 1
    vertex, number = _renumber(parent, link_ends)
    for n in range(nodes):
        node[n] = number[node[n]]
    for c in range(len(placed)):
        placed[c] = number[placed[c]] if placed[c] >= 0 else node[start[c]]
    for c in range(count):
        far[c] = node[far[c]] if far[c] >= 0 else -1
    return (
        vertex,
        node,
        placed[:count],
        far,
        placed[count:],
        spare[:spares],
        number[first_dark] if first_dark > 0 else found,
    )


@kernel
def _renumber(parent: Ints, link_ends: Ints) -> tuple[Records, Ints]:
    count = len(link_ends)
    size, heavy = np.ones(count, np.int64), np.zeros(count, np.int64)
    for v in range(count - 1, 0, -1):
        p, rival = parent[v], heavy[parent[v]]
        size[p] += size[v]
        link_ends[p] += link_ends[v]
        if p != ROOT and (rival == 0 or link_ends[v] * count + size[v] >= link_ends[rival] * count + size[rival]):
            heavy[p] = v
    vertex, number, free = np.zeros(count + 1, VERTEX), np.zeros(count, np.int64), np.ones(count, np.int64)
    vertex[ROOT].end = count
    for v in range(1, count):
        p = parent[v]
        if heavy[p] == v:
            number[v] = number[p] + 1
        else:
            number[v] = free[p]
            free[p] += size[v]
        free[v] = number[v] + 1 + (size[heavy[v]] if heavy[v] else 0)
        new, above = vertex[number[v]], vertex[number[p]]
        new.parent, new.end, new.probability = number[p], number[v] + size[v], 1.0
        new.head = above.head if heavy[p] == v else number[v]
        new.origin = above.origin if p != ROOT else number[v]
    return vertex, number


@kernel
def _index_barriers(vertex: Records, keys: Floats, switches: Ints) -> tuple[Records, Ints]:
    size = keys.shape[1]
    barrier, zone = np.empty((2, size), BARRIER), np.zeros(size, np.int64)
    for kind in range(2):
        row = barrier[kind]
        row[ROOT].key, row[ROOT].above = -np.inf, ROOT
        for v in range(1, size):
            above = vertex[v].parent
            row[v].key = ALWAYS if above == ROOT else keys[kind, v]
            while row[above].key >= row[v].key:
                above = row[above].above
            row[v].above = above
        for v in range(size - 1, -1, -1):
            after = v + 1
            while after < size and row[after].key >= row[v].key:
                after = row[after].after
            row[v].after = after
    for v in switches:
        zone[v] = v
    for v in range(1, size):
        if zone[v] == 0:
            zone[v] = v if vertex[v].parent == ROOT else zone[vertex[v].parent]
    return barrier, zone


@kernel
def _find_forks(vertex: Records, links: Records) -> None:
    for link in links:
        link.fork = fork_of(vertex, link.near, link.far)
        link.near_branch = _child_toward(vertex, link.fork, link.near)
        link.far_branch = _child_toward(vertex, link.fork, link.far)


@step
def fork_of(vertex: Records, a: int, b: int) -> int:
    """The lowest vertex that has both below it."""
    while vertex[a].head != vertex[b].head:
        if vertex[a].head > vertex[b].head:
            a = vertex[vertex[a].head].parent
        else:
            b = vertex[vertex[b].head].parent
    return min(a, b)


@step
def _child_toward(vertex: Records, top: int, v: int) -> int:
    """-1 where v is `top` itself."""
    child = -1
    while vertex[v].head > top:
        child = vertex[v].head
        v = vertex[child].parent
    return child if v == top else top + 1


@short_step
def is_below(vertex: Records, top: int, v: int) -> bool:
    return bool(0 <= top <= v < vertex[top].end)


def on_loops(tree: Tree, links: Records) -> np.ndarray:
    """For each vertex, whether the step to it from its parent lies on a loop that one of `links` closes."""
    size = len(tree.vertex) - 1
    leaving = np.bincount(np.append(links["near"], links["far"]), minlength=size)
    leaving -= 2 * np.bincount(links["fork"], minlength=size)
    before = np.append(0, np.cumsum(leaving))
    return np.asarray(before[tree.vertex["end"][:-1]] > before[:-1])


def can_be_closed(study: Study) -> NDArray[np.bool_]:
    """Which components could give a back-feed, if they are ties."""
    operable = np.isfinite(study.column("components", "switching_hours"))
    return np.asarray(operable & (study.column("components", "transfer_probability") > 0))


def leaves_room_for_chance(tree: Tree) -> bool:
    """Whether any device may stick, or any tie fail to close."""
    probability = tree.vertex["probability"]
    return bool(((probability > 0) & (probability < 1)).any())
