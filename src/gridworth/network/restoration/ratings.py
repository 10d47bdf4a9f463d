"""The study's ratings, impedances and loads on the tree, and what they leave to spare in the normal state."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, starts_of
from gridworth.jit import kernel
from gridworth.network.graph.tree import ALWAYS, ROOT, Layout, is_kind, name_order
from gridworth.network.restoration.limits import LIMIT, LOAD, PER_KW, Ratings
from gridworth.network.restoration.sharing import Meshes
from gridworth.network.restoration.voltage import settle_normal_voltages
from gridworth.study import Study
from gridworth.study.costs import cost_of_one_more_hour
from gridworth.study.schema import SWITCHES

_MARGIN = 1e-3  # kW; so that a load which fits exactly still does after rounding


class Exceeded(NamedTuple):
    """The ids of what is beyond its limit with nothing out. It is taken to bear that, and no more."""

    overloaded: list[str]
    low_voltage: list[str]


def has_capacities(study: Study) -> bool:
    return any(
        np.isfinite(kw).any() for kw in (*stated_ratings(study, "components"), *stated_ratings(study, "sources"))
    )


def has_voltage_limit(study: Study) -> bool:
    return bool((study.settings["min_voltage"] or 0) > 0) and any(part.any() for part in _impedance(study))


def has_limits(study: Study) -> bool:
    return has_capacities(study) or has_voltage_limit(study)


def planning_kw(study: Study, load_factor: float) -> Floats:
    """The load that limits must hold at. A peak belongs to the period of the highest load."""
    factors = study.column("periods", "load_factor")[study.column("periods", "share") > 0]
    peak = study.column("loads", "peak_kw") / ((factors.max() if len(factors) else 1.0) or 1.0)
    return np.asarray(np.where(np.isnan(peak), study.column("loads", "average_kw"), peak) * load_factor)


def stated_ratings(study: Study, table: str) -> tuple[Floats, Floats]:
    """The ratings in kW and in kVA."""
    kw, kva = study.column(table, "capacity_kw"), study.column(table, "capacity_kva")
    if table == "components" and np.isfinite(amperes := study.column(table, "capacity_amperes")).any():
        kva = np.fmin(kva, np.sqrt(3) * study.column(table, "voltage_kv") * amperes)
    return kw, kva


def _impedance(study: Study) -> list[Floats]:
    """Resistance and reactance, as the fall in per-unit voltage for each milliwatt."""
    km, kv = np.nan_to_num(study.column("components", "length_km")), study.column("components", "voltage_kv")
    ohms = (
        study.column("components", f"{name}_ohm") + km * study.column("components", f"{name}_ohm_per_km")
        for name in ("resistance", "reactance")
    )
    return [np.nan_to_num(ohm / (kv**2 * 1e3 * PER_KW)) for ohm in ohms]


def read_ratings(study: Study, layout: Layout, load_factors: Sequence[float]) -> tuple[Ratings, Exceeded]:
    """The limits at each of these load levels."""
    tree, size = layout.tree, len(layout.zone)
    lowest = study.settings["min_voltage"] ** 2 if has_voltage_limit(study) else 0.0
    closed = np.flatnonzero(tree.link["hours"] == ALWAYS)
    meshes, owner = Meshes(tree, tree.link[closed]), np.append(layout.component, layout.source)
    switch = np.sort(layout.component[is_kind(study, SWITCHES) & ~study.column("components", "normally_open")])
    fixed = _describe_vertices(study, layout, lowest)
    fixed["mesh"][:-1], fixed["first_switch"] = meshes.number, starts_of(switch, size)

    vertex, headroom = np.tile(fixed, (len(load_factors), 1)), np.zeros((len(load_factors), len(tree.link)))
    load = np.stack([_describe_loads(study, layout, factor) for factor in load_factors])
    overloaded, low = np.zeros(size, bool), np.zeros(size, bool)
    ratio = np.tan(np.arccos(study.column("loads", "power_factor")))[layout.load_order]
    for own, loads, of_link in zip(vertex, load, headroom, strict=True):
        for name, power in (("active", loads["active"]), ("reactive", np.round(loads["active"] * ratio))):
            before = np.append(0, np.cumsum(power))[tree.vertex["first_load"]]
            own[name][:-1] = before[tree.vertex["end"][:-1]] - before[:-1]
        at_lowest = _at_lowest_voltage(own[:-1], meshes, lowest) if lowest else own[:-1]
        spare, raised = _bear_normal_load(own[:-1], meshes)
        own["sure_rating"][:-1] = np.minimum(at_lowest["apparent_rating"], own["apparent_rating"][:-1])
        own["mesh_rating"][:-1] = at_lowest["mesh_rating"]
        overloaded |= raised
        if lowest:
            _share_meshes(own[:-1], meshes)
            settle_normal_voltages(tree.vertex, own, lowest)
            low |= own["floor"][:-1] < lowest * (1 - 1e-6)
            spare.fill(-1.0)  # no transfer is too small to need a look
        _find_headroom(tree.vertex, tree.link, spare, own, of_link)
    link_mesh = meshes.number[tree.link["near"][closed]]
    ratings = Ratings(vertex, headroom, load, starts_of(link_mesh, size), closed[np.argsort(link_mesh)], switch, lowest)
    ids = np.append(study.column("components", "id"), study.column("sources", "id"))
    rated = np.isfinite(
        np.append(np.minimum(*stated_ratings(study, "components")), np.minimum(*stated_ratings(study, "sources")))
    )
    low_ids = study.column("loads", "id")[layout.load_order[low[layout.load_vertex]]]
    return ratings, Exceeded(list(ids[overloaded[owner] & rated]), list(low_ids))


def _describe_vertices(study: Study, layout: Layout, lowest: float) -> Records:
    vertex, wired = np.zeros(len(layout.tree.vertex), LIMIT), layout.far_node >= 0
    vertex["active_rating"] = vertex["apparent_rating"] = vertex["sure_rating"] = np.inf
    vertex["gain"] = vertex["share"] = vertex["faces_down"] = vertex["is_node"] = 1
    for table, at in (("components", layout.component), ("sources", layout.source)):
        kw, kva = stated_ratings(study, table)
        for name, rating in (("active_rating", kw), ("apparent_rating", kva)):
            np.minimum.at(vertex[name], at, (rating + _MARGIN) * PER_KW)
    at = layout.component[wired]
    vertex["is_node"][at] = vertex["is_node"][layout.source] = 0
    if lowest:
        vertex["resistance"][at], vertex["reactance"][at] = (part[wired] for part in _impedance(study))
        vertex["gain"][at] = study.column("components", "voltage_ratio")[wired] ** 2
        vertex["holds"][at] = np.nan_to_num(study.column("components", "regulated_voltage")[wired]) ** 2
        vertex["holds"][layout.source] = study.column("sources", "regulated_voltage") ** 2
        vertex["faces_down"][at] = (layout.far_node == layout.node[study.topology.to_node])[wired]
    return vertex


def _describe_loads(study: Study, layout: Layout, load_factor: float) -> Records:
    load = np.zeros(len(layout.load_order), LOAD)
    load["active"] = np.maximum(np.round(planning_kw(study, load_factor) * PER_KW), 1)  # even no power must be reached
    load["rank"] = np.unique(-study.column("loads", "priority"), return_inverse=True)[1]
    load["name"][name_order(study.column("loads", "id"))] = np.arange(len(load))
    worth = {
        "cost": cost_of_one_more_hour(study, load_factor, study.column("damage", "hours").max(initial=0) + 1).clip(0),
        "customers": study.column("loads", "customers"),
        "energy": study.column("loads", "average_kw"),
    }
    for place, name in enumerate(sorted(worth, key=lambda name: name != study.settings["restore_by"])):
        # Whole numbers, so that equal sums are equal in any order.
        load["worth"][:, place] = np.round(worth[name] * 10 ** (12 - np.ceil(np.log10(worth[name].sum() or 1.0))))
    load = load[layout.load_order]
    load["vertex"] = layout.load_vertex
    return load


def _bear_normal_load(vertex: Records, meshes: Meshes) -> tuple[Floats, np.ndarray]:
    """Raise the ratings that the normal state exceeds. Returns what each vertex has to spare, and which were raised."""
    active, apparent, members = vertex["active"], np.hypot(vertex["active"], vertex["reactive"]), meshes.members
    raised = (active > vertex["active_rating"]) | (apparent > vertex["apparent_rating"])
    stressed = np.isin(meshes.number, meshes.number[raised]) & (meshes.number >= 0)
    raised[members] = False
    for name, flow in (("active_rating", active), ("apparent_rating", apparent * (1 + 1e-12))):
        vertex[name][raised] = np.maximum(vertex[name], flow)[raised]
    total = meshes.total(active) + 1
    factor = total / np.hypot(total, meshes.total(vertex["reactive"]))
    rating = np.minimum(vertex["active_rating"][members], vertex["apparent_rating"][members] * factor)
    vertex["mesh_rating"][members] = meshes.raised(rating, active) if stressed.any() else rating
    growth = np.divide(vertex["mesh_rating"][members], rating, out=np.ones(len(rating)), where=np.isfinite(rating))
    raised[members], vertex["stressed"] = growth > 1, stressed
    for name in ("active_rating", "apparent_rating"):
        vertex[name][members] *= growth
    spare = np.minimum(vertex["active_rating"] - active, vertex["apparent_rating"] - apparent)
    return np.where(stressed, -1.0, spare), raised


def _at_lowest_voltage(vertex: Records, meshes: Meshes, lowest: float) -> Records:
    """A copy whose ratings of apparent power are what their current delivers at that voltage."""
    lowered = vertex.copy()
    lowered["apparent_rating"] *= min(np.sqrt(lowest), 1.0)
    _bear_normal_load(lowered, meshes)
    return lowered


def _share_meshes(vertex: Records, meshes: Meshes) -> None:
    if len(meshes.members):
        impedance = np.hypot(vertex["resistance"], vertex["reactance"])
        vertex["share"][meshes.members] = meshes.shares(impedance, vertex["active"])
        vertex["stressed"][meshes.members] = True


@kernel
def _find_headroom(vertex: Records, links: Records, spare: Floats, limit: Records, headroom: Floats) -> None:
    limit[ROOT].headroom_above = np.inf
    for v in range(1, len(spare)):
        limit[v].headroom_above = min(spare[v], limit[vertex[v].parent].headroom_above)
    for index in range(len(links)):
        link, least = links[index], np.inf
        for v in (link.near, link.far):
            while v != link.fork:
                least, v = min(least, spare[v]), vertex[v].parent
        headroom[index] = least


def limiting_ids(study: Study, layout: Layout, vertices: Ints) -> list[str]:
    """The id of the rated component or source at each of these vertices."""
    ids = np.append(study.column("components", "id"), study.column("sources", "id"))
    rating = np.append(np.minimum(*stated_ratings(study, "components")), np.minimum(*stated_ratings(study, "sources")))
    owner = np.append(layout.component, layout.source)
    return [ids[np.flatnonzero(owner == v)[rating[owner == v].argmin()]] for v in vertices]
