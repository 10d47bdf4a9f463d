"""Looking over the connected network: what has no supply, what ends loose, and what each transformer is."""

from collections import defaultdict
from collections.abc import Sequence

import shapely

from gridworth.arrays import objects
from gridworth.importers import typical
from gridworth.importers.elements import LOW_VOLTAGE_KV
from gridworth.importers.gis.columns import LOAD
from gridworth.importers.gis.features import POWER_TRANSFORMER_KVA, Feature
from gridworth.importers.gis.review import Finding
from gridworth.importers.gis.wiring import Wiring
from gridworth.importers.groups import Groups
from gridworth.importers.network import WARNING, far_end
from gridworth.importers.reachability import FedBy, supply_and_reach
from gridworth.study.schema import SWITCHES

_CLOSE = 10  # in snapping distances


def inspect(wiring: Wiring, features: Sequence[Feature], snap: float) -> None:
    supplied, reachable = supply_and_reach(wiring.network)
    _find_unsupplied(wiring, [feature for feature in features if feature.kind == LOAD], supplied, reachable)
    _find_loops(wiring)
    _find_loose_ends(wiring, snap)
    _type_transformers(wiring, reachable)
    _part_types(wiring)


def _find_unsupplied(wiring: Wiring, loads: list[Feature], supplied: FedBy, reachable: FedBy) -> None:
    network = wiring.network
    for component in network.components:
        if component.ends[0] not in reachable:
            wiring.review.add(Finding.NO_SUPPLY, component.id, wiring.shapes.get(component))
    nodes = {load.id: load.node for load in network.loads}
    lost = [load for load in loads if nodes.get(load.id) not in supplied]
    for load in lost:
        if load.id in nodes:
            wiring.review.add(Finding.NO_SUPPLY, load.id, load.geometry or wiring.point_of(nodes[load.id]))
    if lost:
        missing, customers = (sum(float(load.cells.get("customers", 1)) for load in each) for each in (lost, loads))
        text = f"{missing:,.0f} of {customers:,.0f} customers are not connected to a source, and are in no result."
        network.tell(WARNING, text, *(load.id for load in lost))


def _find_loops(wiring: Wiring) -> None:
    """One entry for each loop, at a switch if it has one. Units side by side are meant so."""
    network = wiring.network
    joined: Groups[str] = Groups()
    for source in network.sources:
        joined.join(network.sources[0].node, source.node)
    pairs = set()
    for component in sorted(network.components, key=lambda component: component.kind in SWITCHES):
        if not component.normally_open and component.kind != "busbar":
            pair = frozenset(component.ends) if component.kind == "transformer" else component
            if not joined.join(*component.ends) and pair not in pairs:
                wiring.review.add(Finding.LOOP, component.id, wiring.shapes.get(component))
            pairs.add(pair)


def _find_loose_ends(wiring: Wiring, snap: float) -> None:
    network = wiring.network
    used = {load.node for load in network.loads} | {source.node for source in network.sources}
    touching = network.touching()
    tips = []
    for node, (component, *others) in touching.items():
        if not others and node not in used:
            if component.kind in SWITCHES:
                wiring.review.add(Finding.LOOSE_SWITCH, component.id, wiring.point_of(node))
            elif component.is_line and node in network.positions:
                tips.append((component, node))
    lines = [component for component in network.components if component.is_line]
    tree = shapely.STRtree([wiring.shapes.get(line) for line in lines])
    points = objects([wiring.point_of(node) for _, node in tips])
    found, near = tree.query(points, "dwithin", distance=_CLOSE * snap)
    gaps = shapely.distance(points[found], tree.geometries[near])
    told = set()
    for gap, tip, other in sorted(zip(gaps.tolist(), found.tolist(), near.tolist(), strict=True)):
        line = tips[tip][0]
        if tip not in told and {*map(network.bus_of, line.ends)}.isdisjoint(map(network.bus_of, lines[other].ends)):
            told.add(tip)
            wiring.review.add(Finding.DEAD_END, line.id, points[tip], gap)


def _type_transformers(wiring: Wiring, reachable: FedBy) -> None:
    """A power transformer takes far longer to mend, and the GIS seldom says which kind one is."""
    behind_a_line: dict[str, bool] = {}
    for node, feeding in reachable.items():
        behind_a_line[node] = feeding is not None and (feeding.is_line or behind_a_line[far_end(feeding, node)])
    touching = wiring.network.touching()
    for component, feature in wiring.features.items():
        if feature.kind != "transformer":
            continue
        rating = feature.cells.get("capacity_kva", feature.cells.get("capacity_kw"))
        if "secondary_kv" in feature.cells:
            is_power = float(feature.cells["secondary_kv"]) > LOW_VOLTAGE_KV
        else:
            is_first = not any(behind_a_line.get(node, True) for node in component.ends)
            feeds_more = all(len(touching[node]) > 1 for node in component.ends) or is_first
            is_power = feeds_more and (rating > POWER_TRANSFORMER_KVA if isinstance(rating, float) else is_first)
            text = (
                "A transformer with no secondary_kv is a power transformer if it feeds a network and is above "
                f"{POWER_TRANSFORMER_KVA:,} kVA or, with no rating, stands at a source. Others are for distribution."
            )
            wiring.network.tell("topology", text)
        if is_power:
            component.type = typical.POWER_TRANSFORMER


def _part_types(wiring: Wiring) -> None:
    """A name that the file gives to things of different kinds would give them all the typical values of one."""
    classes = defaultdict(set)
    for component in wiring.features:
        classes[component.cells.get("type", component.type)].add(component.type)
    for component in wiring.features:
        name = component.cells.get("type")
        if len(classes[name or ""]) > 1 and name not in wiring.network.types:
            component.cells["type"] = f"{name} ({component.type})"
