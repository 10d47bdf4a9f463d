"""Which components back each other up, and so are never taken out in the same month."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridworth.arrays import Ints
from gridworth.network.outages.causes import CauseKind
from gridworth.network.outages.model import OutageModel
from gridworth.planning.schedule.choices import Choices
from gridworth.planning.schedule.coefficients import overlapping_causes
from gridworth.planning.schedule.work_model import build_work_model
from gridworth.study import Study


def find_backups(choices: Choices, model: OutageModel) -> sparse.csr_array:
    """[component, component], among those with work that takes them out. `model` is the work model."""
    count = len(choices.components)
    if not choices.hours.any():
        return sparse.csr_array((count, count), dtype=bool)
    model = model if model.order > 1 else build_work_model(choices, 2)
    causes, worked_on = model.causes, np.unique(choices.owner[choices.hours > 0])
    rows = choices.components[worked_on]
    planned = np.flatnonzero(causes.kind == CauseKind.PLANNED)
    work = planned[np.searchsorted(causes.component[planned], rows)]
    related = in_parallel(choices.study, rows)
    for terms in {id(period.terms): period.terms for period in model.periods}.values():
        # With one out, the loss of the other leaves loads waiting for a repair that would not have waited.
        waits = np.isinf(terms.overlaps["hours"]) & np.isfinite(terms.overlaps["hours_alone"])
        related = related + overlapping_causes(model, terms, terms.overlaps[waits])[rows][:, work]
    one, other = (worked_on[side] for side in (related + related.T).nonzero())
    apart = one != other
    return sparse.csr_array((np.ones(apart.sum(), bool), (one[apart], other[apart])), (count, count))


def in_parallel(study: Study, rows: Ints) -> sparse.csr_array:
    """Those on different branches between the same two junctions. No overlap of two tells of three in parallel."""
    topology = study.topology
    nodes, wired = len(topology.node_names), np.flatnonzero(topology.to_node >= 0)
    node = np.arange(nodes)
    node[topology.source_node] = topology.source_node[0]
    ends = node[np.column_stack([topology.from_node[wired], topology.to_node[wired]])].ravel()
    passes = np.bincount(ends, minlength=nodes) == 2
    passes[topology.source_node] = passes[topology.load_node] = False
    edge, inner, size = np.repeat(wired, 2), passes[ends], len(topology.to_node)
    links = sparse.csr_array((np.ones(inner.sum()), (edge[inner], size + ends[inner])), (size + nodes, size + nodes))
    branches, branch = connected_components(links, directed=False)
    low, high = np.full(branches, nodes), np.full(branches, -1)
    np.minimum.at(low, branch[edge[~inner]], ends[~inner])
    np.maximum.at(high, branch[edge[~inner]], ends[~inner])
    own = branch[rows]
    at = np.flatnonzero(low[own] < high[own])
    pair = np.unique(low[own[at]] * nodes + high[own[at]], return_inverse=True)[1]

    def sharing(label: Ints) -> sparse.csr_array:
        members = sparse.csr_array((np.ones(len(at)), (at, label)), (len(rows), label.max(initial=0) + 1))
        return members @ members.T

    return sharing(pair) - sharing(own[at])
