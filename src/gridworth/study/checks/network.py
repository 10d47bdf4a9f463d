"""Checks of how components, sources and loads are joined."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridworth.arrays import Array, positions_in
from gridworth.study.checks.draft import Draft
from gridworth.study.checks.node_names import loose_nodes, near_twins, nearly_the_same, report_idle_ties, report_twins
from gridworth.study.schema import SWITCHES
from gridworth.tables.findings import Suggester, quoted

_WIRING = (("components", "from"), ("components", "to"), ("sources", "node"))


def check(draft: Draft) -> None:
    _check_ends(draft)
    if not draft.size("components") or not draft.is_sound("components", "from", whole_column=True):
        return
    if not draft.has("components", "to") and not draft.is_sound("components", "to"):
        return
    _check_attachments(draft)
    _check_coordinates(draft)
    # With a broken connection, every load behind it would be reported as well.
    if draft.size("sources") and all(draft.is_sound(table, name) for table, name in _WIRING):
        _check_supply(draft)


def _check_ends(draft: Draft) -> None:
    start, end = draft.topology.from_node, draft.topology.to_node
    is_busbar, names = draft.is_kind(("busbar",)), draft.topology.node_names
    draft.error(
        "components",
        is_busbar & (end >= 0),
        "to",
        "A busbar is its 'from' node and has no other end. Leave 'to' blank, or use the kind 'other'.",
    )
    draft.error("components", ~is_busbar & (draft.kind >= 0) & (end < 0), "to", "The node at the other end is needed.")
    draft.error(
        "components",
        (start == end) & (end >= 0),
        "to",
        lambda at: f"Both ends are on node {quoted(names[end[at]])}. Only a busbar has a single node.",
    )


def _check_attachments(draft: Draft) -> None:
    topology = draft.topology
    names = topology.node_names
    # Nodes are numbered in order of appearance, those of components first.
    wired = max(topology.from_node.max(), topology.to_node.max()) + 1
    suggest = Suggester(names[:wired])

    def report(table: str, nodes: Array, partners: Array) -> None:
        unknown = nodes >= wired
        if unknown.any():
            draft.error(
                table,
                unknown & ~np.isin(nodes, partners),  # a load may sit right on a source
                "node",
                lambda at: f"No component touches node {quoted(names[nodes[at]])}.{suggest(names[nodes[at]])}",
            )

    report("sources", topology.source_node, topology.load_node)
    report("loads", topology.load_node, topology.source_node)


def _check_coordinates(draft: Draft) -> None:
    if not draft.size("nodes"):
        return
    ids, names = draft.column("nodes", "id"), draft.topology.node_names
    suggest = Suggester(names)
    draft.warning(
        "nodes",
        positions_in(names, ids) < 0,
        "id",
        lambda at: f"The network has no node {quoted(ids[at])}.{suggest(ids[at])}",
    )
    for name, other in (("x", "y"), ("y", "x")):
        half = draft.given("nodes", other) & ~draft.given("nodes", name)
        draft.error("nodes", half, name, f"The node has {other} but no {name}. Give both or neither.")


def _islands(draft: Draft, conducts: Array) -> Array:
    """A label for each node, shared by the nodes that the conducting components join."""
    topology = draft.topology
    edges = conducts & (topology.to_node >= 0)
    ends, size = (topology.from_node[edges], topology.to_node[edges]), len(topology.node_names)
    labels: Array = connected_components(coo_array((np.ones(len(ends[0])), ends), (size, size)), directed=False)[1]
    return labels


def _fed(draft: Draft, island: Array) -> Array:
    has_source = np.zeros(len(island), bool)
    has_source[island[draft.topology.source_node]] = True
    fed: Array = has_source[island]
    return fed


def _check_supply(draft: Draft) -> None:
    is_tie = draft.column("components", "normally_open") & draft.is_kind(SWITCHES)
    island = _islands(draft, ~is_tie)
    supplied, twins = _fed(draft, island), near_twins(draft.topology)
    report_twins(draft, twins)
    report_idle_ties(draft, is_tie, island, twins)
    if supplied.all():
        return
    wide_island = _islands(draft, np.ones_like(is_tie)) if is_tie.any() else island
    reachable = _fed(draft, wide_island)
    names, node = draft.topology.node_names, draft.topology.load_node

    gaps = {
        island[dark]: (dark, other)
        for pair in twins.items()
        for dark, other in (pair, pair[::-1])
        if island[dark] != island[other]
    }
    loose = loose_nodes(draft.topology)
    suggest = Suggester(names[loose & supplied])

    def message(at: int) -> str:
        if island[node[at]] in gaps:
            cause = f"{nearly_the_same(draft.topology, *gaps[island[node[at]]])} If they are one, spell them alike."
        elif reachable[node[at]]:
            cause = "Every path to it has a normally open switch; close one."
            for end in names[loose & (island == island[node[at]])][:1]:
                cause = (
                    f"Its part of the network has a loose end at {quoted(end)}, which may be misspelt.{suggest(end)} "
                    "Every other path to it has a normally open switch."
                )
        else:
            cause = "Look for a missing component or a misspelt node."
        return f"Node {quoted(names[node[at]])} has no supply in the normal state. {cause}"

    draft.error("loads", (node >= 0) & ~supplied[node], "node", message)
    _report_islands(draft, wide_island, reachable)


def _report_islands(draft: Draft, island: Array, reachable: Array) -> None:
    """One warning for each part that no source can reach, at a loose end that looks like a misspelling if any does."""
    topology = draft.topology
    names, start = topology.node_names, topology.from_node
    stranded = np.flatnonzero(~reachable[start])
    _, first, counts = np.unique(island[start[stranded]], return_index=True, return_counts=True)
    sizes = dict(zip(stranded[first].tolist(), counts.tolist(), strict=True))
    loose = loose_nodes(topology)
    suggest = Suggester(names[reachable])

    def message(at: int) -> str:
        part = "this component" if sizes[at] == 1 else f"this component or the {sizes[at] - 1:,} joined to it"
        hint = " Look for a missing component or a misspelt node."
        for node in [*np.flatnonzero(loose & (island == island[start[at]]))[:5], start[at]]:
            if close := suggest(names[node]):
                hint = f" Node {quoted(names[node])} may be misspelt.{close}"
                break
        return f"No source can reach {part}, even with the ties closed.{hint}"

    draft.warning("components", np.sort(stranded[first]), "from", message)
