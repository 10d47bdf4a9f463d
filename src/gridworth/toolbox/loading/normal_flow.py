"""What each component carries in the normal state, without losses: in a radial network, the load behind it."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from gridworth.arrays import Floats
from gridworth.network.restoration.ratings import stated_ratings
from gridworth.study import Study
from gridworth.toolbox._ratings import kvar_per_kw

_NEGLIGIBLE = 1e-5  # the impedance of a switch, against the smallest of any other component


def mean_loading(study: Study) -> tuple[Floats, list[str]]:
    """Each component's flow at the average load, as a share of its rating (NaN with none); and notes."""
    topology, kw = study.topology, study.column("loads", "average_kw")
    nodes, is_busbar = len(topology.node_names), topology.to_node < 0
    links = np.flatnonzero(~is_busbar & ~study.column("components", "normally_open"))
    start, end = topology.from_node[links], topology.to_node[links]
    rows = np.tile(np.arange(len(links)), 2)
    signs = np.repeat([1.0, -1.0], len(links))
    incidence = sparse.csc_array((signs, (rows, np.append(start, end))), shape=(len(links), nodes))
    piece = connected_components(sparse.coo_array((np.ones(len(links)), (start, end)), (nodes, nodes)), False)[1]
    unknown = np.isin(piece, piece[topology.source_node])
    unknown[topology.source_node] = False
    demand = np.column_stack([np.bincount(topology.load_node, part, nodes) for part in (kw, kw * kvar_per_kw(study))])

    kw_rating, kva_rating = stated_ratings(study, "components")
    rating = np.minimum(kw_rating, kva_rating)
    is_meshed = np.count_nonzero(np.isin(piece[start], piece[topology.source_node])) > unknown.sum()
    impedance, rule = _impedances(study, rating)
    weighted = sparse.diags_array(1 / impedance[links] if is_meshed else np.ones(len(links))) @ incidence[:, unknown]
    flow = np.zeros((len(rating), 2))
    if unknown.any():
        flow[links] = -weighted @ splu((incidence[:, unknown].T @ weighted).tocsc()).solve(demand[unknown])
    # A busbar carries all that leaves its node.
    leaving = demand.astype(float)
    np.add.at(leaving, start, flow[links].clip(min=0))
    np.add.at(leaving, end, (-flow[links]).clip(min=0))
    flow[is_busbar] = leaving[topology.from_node[is_busbar]]
    share = np.maximum(abs(flow[:, 0]) / kw_rating, np.hypot(*flow.T) / kva_rating)
    notes = [f"Parallel paths are taken to share their load {rule}."] if is_meshed else []
    return np.where(np.isfinite(rating), share, np.nan), notes


def _impedances(study: Study, rating: Floats) -> tuple[Floats, str]:
    """In any one unit, as only their ratios matter."""

    def ohms(name: str) -> Floats:
        per_km = study.column("components", f"{name}_per_km") * np.nan_to_num(study.column("components", "length_km"))
        return np.asarray(study.column("components", name) + per_km)

    known = np.hypot(ohms("resistance_ohm"), ohms("reactance_ohm"))
    voltage = study.column("components", "voltage_kv")
    if not np.isnan(voltage).all():
        known = np.nan_to_num(known / voltage**2)
    branches = np.isin(study.column("components", "kind"), ("line", "cable", "transformer"))
    if branches.any() and (known[branches] > 0).all():
        impedance, rule = known, "by their impedances"
    else:
        impedance = np.where(branches | ~np.isfinite(rating[branches]).any(), 1 / rating, 0.0)
        rule = "by their ratings, as not all lines, cables and transformers have an impedance"
    least = impedance[impedance > 0].min(initial=np.inf)
    return np.where(impedance > 0, impedance, _NEGLIGIBLE * least if np.isfinite(least) else 1.0), rule
