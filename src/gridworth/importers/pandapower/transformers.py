"""The windings, impedances and tap changers of pandapower's transformers."""

import cmath
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gridworth.importers.electrical import set_regulation, set_windings
from gridworth.importers.elements import Terminal, add_transformer
from gridworth.importers.network import Network
from gridworth.importers.pandapower.tables import Bus, Element, Tables

# Converters write 99999 and the like for a branch with no rating.
_NO_RATING_MVA = 9_000
# The columns of a three-winding transformer name each pair of windings after one of the two.
_PAIRS = {frozenset(("hv", "mv")): "hv", frozenset(("mv", "lv")): "mv", frozenset(("hv", "lv")): "lv"}


class Transformers:
    def __init__(self, tables: Tables, network: Network) -> None:
        self._network = network
        self._controls = _tap_controls(tables)

    def add(self, element: Element, name: str, buses: Mapping[str, Bus]) -> list[Terminal]:
        """`buses` holds the bus of each winding in use, by its column."""
        network = self._network
        sides = [column.removesuffix("_bus") for column in buses]
        nodes, kv = [bus.node for bus in buses.values()], [bus.kv for bus in buses.values()]
        ratings = [_mva(element, side) for side in sides]
        kva = [1000 * mva * element.number("df", 1) if mva < _NO_RATING_MVA else None for mva in ratings]
        terminals = add_transformer(network, name, nodes, kv=kv, kva=kva)
        set_windings(
            network,
            [leg for leg, _ in terminals],
            bus_kv=kv,
            winding_kv=[element.number(f"vn_{side}_kv") * _tap(element, side) for side in sides],
            impedances=[_impedance(element, one, other) for n, one in enumerate(sides) for other in sides[n + 1 :]],
        )
        if element.flag("tap_dependency_table", default=False):
            network.tell("voltages", "Tables of tap-dependent ratios and impedances are not used.", name)
        side, per_unit = self._controls.get((element.table, element.index), (None, math.nan))
        if side in sides[1:]:
            set_regulation(network, terminals[0][0], per_unit)
        elif side is not None:
            network.tell("voltages", "A tap control of the high-voltage side is left out.", name)
        return terminals


def _mva(element: Element, side: str) -> float:
    return element.number("sn_mva" if element.table == "trafo" else f"sn_{side}_mva")


def _impedance(element: Element, one: str, other: str) -> complex:
    """Between two windings, per unit on 1 MVA."""
    pair = "" if element.table == "trafo" else f"_{_PAIRS[frozenset((one, other))]}"
    whole, real = element.number(f"vk{pair}_percent", 0), element.number(f"vkr{pair}_percent", 0)
    mva = min(_mva(element, one), _mva(element, other))
    reactive = math.copysign(math.sqrt(max(whole**2 - real**2, 0)), whole)
    return complex(real, reactive) / (100 * mva) if mva > 0 else 0j


def _tap(element: Element, side: str) -> float:
    """What the taps multiply a winding's voltage by. As in pandapower, a tap changer with no type does nothing."""
    factor = 1.0
    for tap in ("tap", "tap2"):
        kind = element.get(f"{tap}_changer_type") if f"{tap}_changer_type" in element.cells else "Ratio"
        if element.get(f"{tap}_side") == side and kind in ("Ratio", "Symmetrical"):
            steps = element.number(f"{tap}_pos") - element.number(f"{tap}_neutral")
            added = steps * element.number(f"{tap}_step_percent") / 100
            if math.isfinite(added):
                factor *= abs(1 + cmath.rect(added, math.radians(element.number(f"{tap}_step_degree", 0))))
    return factor


def _tap_controls(tables: Tables) -> dict[tuple[str, Any], tuple[str, float]]:
    """The side and the per-unit voltage that a controller holds, by the transformer's table and index."""
    controls = {}
    for row in tables.elements("controller"):
        control: dict[str, Any] = getattr(row.get("object"), "__dict__", {})
        band: list[Any] = [control.get(key) for key in ("vm_lower_pu", "vm_upper_pu")]
        target = control.get("vm_set_pu", control.get("_vm_set_pu"))
        if target is None and all(edge is not None for edge in band):
            target = np.mean(band, axis=0)
        if row.in_service and target is not None and control.get("element") in ("trafo", "trafo3w"):
            held = np.broadcast_arrays(np.ravel(control.get("element_index", [])), control.get("side", "lv"), target)
            for index, side, per_unit in zip(*(array.tolist() for array in held), strict=True):
                controls[control["element"], index] = side, float(per_unit)
    return controls
