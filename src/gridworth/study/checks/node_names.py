"""Signs of a misspelt node: names that are nearly the same, ties that lead nowhere, and loose ends."""

import re
import unicodedata

import numpy as np

from gridworth.arrays import Array, factorize, objects
from gridworth.errors import Problem
from gridworth.study.checks.draft import Draft
from gridworth.study.resolved import Resolved
from gridworth.study.topology import Topology
from gridworth.tables.findings import Suggester, listed, quoted

# Between two digits a separator counts, for 1-12 is not 11-2.
_SEPARATOR = re.compile(r"(?<![0-9])[ _.\-]+|[ _.\-]+(?![0-9])")
_ACCENT = re.compile(r"[\u0300-\u036f]")
_LEADING_ZEROS = re.compile(r"(?<![0-9])0+(?=[0-9])")
_SPARE_WAY_KM = 0.02  # a shorter stub does not leave its station


def loose_nodes(topology: Topology) -> Array:
    """Which nodes have one component's end, and no other component, load or source."""
    uses = np.concatenate([topology.from_node, topology.to_node, topology.load_node, topology.source_node])
    loose: Array = np.bincount(uses[uses >= 0], minlength=len(topology.node_names)) == 1
    return loose


def near_twins(topology: Topology) -> dict[int, int]:
    """For each node that seems to be a misspelling, the node that it may stand for.

    Names that differ in case, spaces or punctuation are suspect anywhere, if they are longer than a letter and no
    component joins them. At a loose end, so are those that differ in accents, leading zeros, or O for 0.
    """
    names, loose = topology.node_names, loose_nodes(topology)
    text = "\0".join(names.tolist())
    plain = _SEPARATOR.sub("", text.casefold()).replace("_", "-").replace(" ", "-")
    twins = {
        node: other
        for node, other in (_alike(plain, loose) if plain != text else {}).items()
        if loose[node] or len(names[node]) > 1
    }
    if loose.any():
        bare = _LEADING_ZEROS.sub("", _ACCENT.sub("", unicodedata.normalize("NFKD", plain)).replace("o", "0"))
        twins = {node: other for node, other in _alike(bare, loose).items() if loose[node]} | twins
    if twins:
        at_twin = np.isin(topology.from_node, list(twins)) | np.isin(topology.to_node, list(twins))
        joined = set(zip(topology.from_node[at_twin].tolist(), topology.to_node[at_twin].tolist(), strict=True))
        twins = {node: other for node, other in twins.items() if not {(node, other), (other, node)} & joined}
    return twins


def _alike(keys: str, loose: Array) -> dict[int, int]:
    """Among nodes with the same key, each but the first that is not loose, with that one."""
    codes, distinct = factorize(objects(keys.split("\0")))
    if len(distinct) == len(codes):
        return {}
    order = np.argsort(loose, kind="stable")
    first = order[np.unique(codes[order], return_index=True)[1]][codes]
    nodes = np.flatnonzero(first != np.arange(len(codes)))
    return dict(zip(nodes.tolist(), first[nodes].tolist(), strict=True))


def nearly_the_same(topology: Topology, node: int, other: int) -> str:
    first, second = (quoted(topology.node_names[each]) for each in (node, other))
    return f"The nodes {first} and {second} have nearly the same name, but are two nodes."


def report_twins(draft: Draft, twins: dict[int, int]) -> None:
    """At the first component that uses each suspect name."""
    if not twins:
        return
    topology = draft.topology
    ends = np.column_stack([topology.from_node, topology.to_node]).ravel()
    nodes, first = np.unique(ends, return_index=True)
    first = np.sort(first[np.isin(nodes, list(twins))])

    def report(side: int, column: str) -> None:
        def message(at: int) -> str:
            node = int(ends[2 * at + side])
            return f"{nearly_the_same(topology, node, twins[node])} If they are one, spell them alike."

        draft.warning("components", first[first % 2 == side] // 2, column, message)

    report(0, "from")
    report(1, "to")


def report_idle_ties(draft: Draft, is_tie: Array, island: Array, twins: dict[int, int]) -> None:
    """Ties with a side that holds no source, no load and no other tie. `island` labels the nodes with all ties open."""
    topology = draft.topology
    names, ids = topology.node_names, draft.column("components", "id")
    is_tie = is_tie & (topology.to_node >= 0)
    uses = [topology.from_node[is_tie], topology.to_node[is_tie], topology.load_node, topology.source_node]
    nodes = np.concatenate(uses)
    is_idle = np.bincount(island[nodes[nodes >= 0]], minlength=len(names))[island] == 1
    if not is_idle.any():
        return
    is_named = np.isin(np.arange(len(names)), list(twins))

    def report(column: str, end: Array) -> None:
        def message(at: int) -> str:
            name, own = names[end[at]], {names[topology.from_node[at]], names[topology.to_node[at]]}
            slips = [other for other in names[~is_idle] if _is_one_slip(name, other) and other not in own]
            hint = Suggester(slips)(name) or " Look for a missing component or a misspelt node."
            return f"The tie {quoted(ids[at])} leads nowhere: there is no source or load beyond {quoted(name)}.{hint}"

        draft.warning("components", is_tie & is_idle[end] & ~is_named[end], column, message)

    report("from", topology.from_node)
    report("to", topology.to_node)


def _is_one_slip(name: str, other: str) -> bool:
    """Whether a letter is wrong, missing or extra, or two are swapped. Numbered nodes all look alike by less."""
    if abs(len(name) - len(other)) > 1:
        return False
    name, other = name.casefold(), other.casefold()
    at = next((at for at, (one, two) in enumerate(zip(name, other, strict=False)) if one != two), len(name))
    name, other = name[at:], other[at:]
    return name[1:] in (other, other[1:]) or other[1:] == name or name[1::-1] + name[2:] == other


def loose_ends(study: Resolved) -> tuple[Problem, ...]:
    """One warning for the closed components that end at nothing. Sound networks have them too, so only `check` asks."""
    topology = study.topology
    loose = loose_nodes(topology)
    if loose.any():
        twins = near_twins(topology)
        loose[[*twins, *twins.values()]] = False
    counts = (topology.to_node >= 0) & ~study.column("components", "normally_open")
    counts &= ~(study.column("components", "length_km") < _SPARE_WAY_KM)
    found = np.flatnonzero(counts & (loose[topology.from_node] | loose[topology.to_node]))
    if not len(found):
        return ()
    node = np.where(loose[topology.to_node], topology.to_node, topology.from_node)
    ids, names = study.column("components", "id"), topology.node_names
    shown = listed([f"{quoted(ids[at])} at {quoted(names[node[at]])}" for at in found[:10]], len(found))
    message = (
        f"{len(found):,} loose end{'s' * (len(found) > 1)}, with no other component, load or source: {shown}. "
        "Look for a missing load or a misspelt node; a spare way or a stub is as it should be."
    )
    column = "to" if loose[topology.to_node[found[0]]] else "from"
    return (Problem("components", int(study.tables["components"].rows[found[0]]), column, message, "warning"),)
