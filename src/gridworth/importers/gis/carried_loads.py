"""Customers and power that stand on a transformer itself, as in a GIS that holds no meters."""

from collections.abc import Sequence
from dataclasses import replace

from gridworth.importers.gis.columns import LOAD, SOURCE
from gridworth.importers.gis.features import Feature
from gridworth.importers.network import LEFT_OUT, WARNING, Network

_AMOUNTS = ("customers", "average_kw", "peak_kw", "energy_kwh")


def carries_load(feature: Feature) -> bool:
    return feature.kind == "transformer" and _has_amount(feature)


def _has_amount(feature: Feature) -> bool:
    return any(map(feature.cells.get, _AMOUNTS))


def carried_loads(features: Sequence[Feature], network: Network) -> dict[Feature, Feature]:
    """A load for each transformer that has customers or power, with that transformer."""
    loads = [feature for feature in features if feature.kind == LOAD]
    # A mapping may read one layer both as components and as loads.
    read = {(load.layer, load.given_id) for load in loads}
    taken = {load.id for load in loads}
    carried = {}
    for feature in features:
        if feature.kind in (LOAD, SOURCE) or not _has_amount(feature) or (feature.layer, feature.given_id) in read:
            continue
        if feature.kind == "transformer":
            id = f"{feature.id} load" if feature.id in taken else feature.id
            carried[replace(feature, id=id, kind=LOAD, ends=["", ""], node="", is_span=False)] = feature
        else:
            text = "Customers and power on a line or switch are not used. If no load counts them, add loads for them."
            network.tell(WARNING if feature.is_line else LEFT_OUT, text, feature.id)
    return carried


def settle(carried: Sequence[Feature], nodes: dict[Feature, str], network: Network) -> list[Feature]:
    """Those that count. A transformer that feeds anything else holds the sum of what lies behind it."""
    own = set(carried)
    used = {node for point, node in nodes.items() if point.kind == LOAD and point not in own}
    touching = network.touching() if carried else {}
    kept = []
    for load in carried:
        if load in nodes and (nodes[load] in used or len(touching[nodes[load]]) > 1):
            text = (
                "The customers and power of a transformer that feeds lines or loads are taken as theirs, and not added."
            )
            network.tell(LEFT_OUT if nodes[load] in used else WARNING, text, load.id)
            continue
        kept.append(load)
        text = "A transformer with customers or power of its own, and nothing behind it, is a load too."
        twice = " If other loads hold the same customers, they count twice: put those columns under ignore."
        network.tell(WARNING if used else "loads", text + twice * bool(used), load.id)
    return kept
