"""Connecting all features: by their ids, then by their places."""

from collections import defaultdict
from collections.abc import Sequence

import shapely

from gridworth.arrays import objects
from gridworth.importers.elements import add_load
from gridworth.importers.gis.carried_loads import carried_loads, settle
from gridworth.importers.gis.columns import LOAD, SOURCE
from gridworth.importers.gis.devices import Placer
from gridworth.importers.gis.features import Feature
from gridworth.importers.gis.review import Finding
from gridworth.importers.gis.snapping import Snapper
from gridworth.importers.gis.wiring import Wiring
from gridworth.importers.network import WARNING, Cells, Source
from gridworth.importers.reachability import feeding_components
from gridworth.study.schema import TABLES

_ORDER = {"fuse": 1, "transformer": 2, SOURCE: 3, LOAD: 4}  # in which points cut their lines; switches come first


def connect(features: Sequence[Feature], wiring: Wiring, snap: float, *, by_place: bool) -> list[Feature]:
    """Returns the loads that transformers carry, which are no features of the file."""
    review = wiring.review
    wired = [each for each in features if not each.is_span and all(each.ends)]
    points = [each for each in features if not each.is_span and not all(each.ends)]
    known = {node for each in features if each.is_span or all(each.ends) or each.is_device for node in each.ends}
    known.add("")
    for point in points:
        if point.node and point.node not in known and point.geometry is not None and by_place:
            # Files that keep a study's columns may name nodes on their loads and not on their lines.
            if len(known) > 1:
                review.add(Finding.UNKNOWN_REFERENCE, point.id, point.geometry)
            point.node = ""
    fed_by = _transformers_of_loads(features, wiring, snap if by_place else None)
    snapper = Snapper(features, snap, review)
    places: dict[Feature, int] = {}
    if by_place and snapper.spans:
        snapper.join_ends()
        unplaced = [point for point in points if not point.node and point not in fed_by]
        places = snapper.locate(sorted(unplaced, key=lambda point: _ORDER.get(point.kind, 0)))
    wiring.add_lines(snapper.pieces(), features)
    for feature in wired:
        wiring.add(feature, feature.ends)
    nodes = {point: wiring.node(point.node) for point in points if point.node and point.node in known}
    nodes |= {point: wiring.nodes_at[place][-1 if point.kind == LOAD else 0] for point, place in places.items()}
    devices = _add_plain_devices(wiring, nodes, places)
    sources = {point: node for point, node in nodes.items() if point.kind == SOURCE}
    source_nodes, load_nodes = Placer(wiring, devices, set(fed_by.values())).place(set(sources.values()))
    for source, node in sources.items():
        cells = _cells(source, "sources")
        wiring.network.sources.append(Source(source.id, source_nodes.get(node, node), None, cells))
    loads = {point: node for point, node in nodes.items() if point.kind == LOAD}
    nodes |= {load: load_nodes.get(node, node) for load, node in loads.items() if load in places}
    carried = carried_loads(features, wiring.network)
    nodes |= _load_sides(wiring, fed_by | carried)
    added = settle(list(carried), nodes, wiring.network)
    for load in filter(nodes.__contains__, added):
        _add_load(wiring, load, nodes[load])
    for point in points:
        if point not in nodes:
            nearest = snapper.tree.query_nearest(objects([point.geometry]), return_distance=True)[1]
            review.add(Finding.UNCONNECTED, point.id, point.geometry, nearest[0] if len(nearest) else None)
        elif point.kind == LOAD:
            _add_load(wiring, point, nodes[point])
    return added


def _transformers_of_loads(features: Sequence[Feature], wiring: Wiring, snap: float | None) -> dict[Feature, Feature]:
    """The transformer that a load names, or at which it is drawn."""
    transformers = [each for each in features if each.kind == "transformer"]
    named = {each.given_id: each for each in reversed(transformers)}
    fed_by, drawn = {}, []
    for load in (each for each in features if each.kind == LOAD and not each.node):
        name = load.cells.get("transformer")
        if name in named:
            fed_by[load] = named[str(name)]
        elif load.geometry is not None:
            drawn.append(load)
            if name:
                wiring.review.add(Finding.UNKNOWN_REFERENCE, load.id, load.geometry)
    if snap is None or not drawn or not transformers:
        return fed_by
    shapes = objects([load.geometry for load in drawn])
    tree = shapely.STRtree([None if each.is_span else each.geometry for each in transformers])
    (found, nearest), gaps = tree.query_nearest(shapes, all_matches=False, return_distance=True)
    # Within a wider reach, a low-voltage line that is nearer takes the load.
    low = shapely.STRtree([each.geometry for each in features if each.is_span and (each.kv or 2) <= 1])
    for row, other, gap in zip(found.tolist(), nearest.tolist(), gaps.tolist(), strict=True):
        load = drawn[row]
        if gap <= snap or (gap <= (load.reach or 0) and not len(low.query(load.geometry, "dwithin", distance=gap))):
            fed_by[load] = transformers[other]
    return fed_by


def _add_plain_devices(
    wiring: Wiring, nodes: dict[Feature, str], places: dict[Feature, int]
) -> dict[str, list[Feature]]:
    """Add the devices whose two nodes are plain. Returns the others, by their node."""
    others = defaultdict(list)
    bridged = set()
    for device in sorted((each for each in nodes if each.is_device), key=lambda each: each.kind != "transformer"):
        node, place = nodes[device], places.get(device, -1)
        here = wiring.nodes_at.get(place, [])
        steps_down = len({wiring.kv.get(each) for each in here} - {None}) > 1
        if device.kind == "busbar":
            wiring.add(device, [node, node])
        elif device.ends[1]:
            wiring.add(device, [node, device.ends[1]])
        elif (
            len(here) == 2
            and "line" not in device.cells
            and (steps_down if device.kind == "transformer" else not steps_down and place not in bridged)
        ):
            wiring.add(device, here)
            bridged.add(place)
        else:
            others[node].append(device)
    return others


def _load_sides(wiring: Wiring, fed_by: dict[Feature, Feature]) -> dict[Feature, str]:
    """The node of each load that is behind a transformer: the end further from the supply."""
    order = {node: rank for rank, node in enumerate(feeding_components(wiring.network, through_ties=True))}
    far = {
        feature: max(reversed(component.ends), key=lambda node: order.get(node, 0))
        for component, feature in wiring.features.items()
        if feature.kind == "transformer"
    }
    return {load: far[transformer] for load, transformer in fed_by.items() if transformer in far}


def _add_load(wiring: Wiring, load: Feature, node: str) -> None:
    cells = _cells(load, "loads")
    kw, customers = cells.pop("average_kw", None), cells.pop("customers", None)
    if kw is None and "peak_kw" in cells:
        kw = cells["peak_kw"]
        wiring.network.tell(WARNING, "A load with only a peak has it as its average, so costs come out high.", load.id)
    elif kw is None:
        wiring.network.tell(WARNING, "A load with neither average_kw nor energy_kwh has 0 kW, and no cost.", load.id)
    add_load(wiring.network, load.id, node, float(kw or 0), None if customers is None else int(customers), cells)


def _cells(feature: Feature, table: str) -> Cells:
    names = TABLES[table].names
    return {name: value for name, value in feature.cells.items() if name in names}
