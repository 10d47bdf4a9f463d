"""pandapower's lines, transformers and switches."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from gridworth.importers import typical
from gridworth.importers.electrical import set_impedance, set_rating, set_voltage
from gridworth.importers.elements import Terminal, add_line, joins_buses, make_standby
from gridworth.importers.network import LEFT_OUT, WARNING, Component, Network
from gridworth.importers.pandapower.tables import Bus, Element, Tables
from gridworth.importers.pandapower.transformers import Transformers

# Converters write 99999 kA for a branch with no rating, or the current of 9900 MVA. No conductor carries this much.
_NO_RATING_KA = 100
_NO_RATING_MVA = 9_000
_MOST_CIRCUITS = 100


def add_branches(tables: Tables, network: Network) -> None:
    switches = _Switches(tables, network)
    ends = ("from_bus", "to_bus")
    transformers = Transformers(tables, network)
    builders: dict[str, tuple[tuple[str, ...], Callable[[Element, str, Mapping[str, Bus]], list[Terminal]]]] = {
        "line": (ends, partial(_add_line, tables, network)),
        "trafo": (("hv_bus", "lv_bus"), transformers.add),
        "trafo3w": (("hv_bus", "mv_bus", "lv_bus"), transformers.add),
        "impedance": (ends, partial(_add_series_element, network)),
        "tcsc": (ends, partial(_add_series_element, network)),
    }
    for table, (columns, build) in builders.items():
        for element in tables.elements(table):
            buses = tables.ends_of(element, columns)
            if not buses or not joins_buses(network, element.name, [bus.node for bus in buses.values()]):
                continue
            own_switches = switches.take(element, tuple(buses))
            for suffix in _circuit_suffixes(element):
                terminals = build(element, element.name + suffix, buses)
                _keep_failure_data(element, terminals[0][0])
                for switch, side in own_switches:
                    switches.describe(network.insert(switch.name + suffix, "disconnector", *terminals[side]), switch)
                if not element.in_service:
                    open_sides = {side for switch, side in own_switches if not switch.flag("closed", default=True)}
                    make_standby(network, terminals, is_cut_off=len(open_sides) >= len(terminals) - 1)
    switches.add_the_rest()
    _warn_of_dummy_lengths(tables, network)


def _warn_of_dummy_lengths(tables: Tables, network: Network) -> None:
    """MATPOWER and the like have no lengths, so converters write 1 km, with the whole impedance as that of one km."""
    lines = tables.elements("line")
    dummies = [line.name for line in lines if line.number("length_km") == 1 and not line.get("std_type")]
    if len(dummies) > 1 and 2 * len(dummies) >= len(lines):
        text = (
            "Lines of exactly 1 km with no standard type have placeholder lengths, as cases from MATPOWER do. They all "
            "get the same failure rate, so their ranking shows only where they lie, and the indices and costs are not "
            "those of a real network. Put the real lengths in length_km."
        )
        network.tell(WARNING, text, *dummies, weight=10)


def _circuit_suffixes(element: Element) -> list[str]:
    circuits = element.count("parallel", minimum=1) or 1
    if circuits > _MOST_CIRCUITS:
        raise element.error("parallel", f"{circuits:,} circuits are more than the {_MOST_CIRCUITS} that are supported.")
    return [""] if circuits == 1 else [f" circuit {number + 1}" for number in range(circuits)]


def _add_line(
    tables: Tables, network: Network, element: Element, name: str, buses: Mapping[str, Bus]
) -> list[Terminal]:
    standard = tables.net.get("std_types", {}).get("line", {}).get(element.get("std_type"), {})
    construction = str(element.get("type") or standard.get("type")).lower()
    kv = buses["from_bus"].kv
    line = add_line(network, name, [bus.node for bus in buses.values()], is_cable=construction == "cs", kv=kv)
    if construction not in ("cs", "ol"):
        network.tell("lines", "A line whose type is neither 'ol' nor 'cs' is taken as overhead.", line.id)
    line.cells["length_km"] = km = element.number("length_km")
    set_rating(network, line, amperes=_amperes(element.number("max_i_ka"), kv, element.number("df", 1)))
    set_impedance(network, line, complex(km * element.number("r_ohm_per_km"), km * element.number("x_ohm_per_km")))
    return [(line, 0), (line, 1)]


def _add_series_element(network: Network, element: Element, name: str, buses: Mapping[str, Bus]) -> list[Terminal]:
    link = network.add(name, "other", [bus.node for bus in buses.values()], typical.SERIES_ELEMENT)
    kv, mva = buses["from_bus"].kv, element.number("sn_mva")
    set_voltage(link, kv)
    if mva > 0:
        set_impedance(network, link, complex(element.number("rft_pu", 0), element.number("xft_pu", 0)) * kv**2 / mva)
    return [(link, 0), (link, 1)]


def _amperes(ka: float, kv: float, derating: float = 1) -> float | None:
    return 1000 * ka * derating if ka < _NO_RATING_KA and 3**0.5 * kv * ka < _NO_RATING_MVA else None


def _keep_failure_data(element: Element, component: Component) -> None:
    """pandapower has no failure data, but its tables take further columns: those named as in a study are kept."""
    rates = ("failure_rate", "failure_rate_per_km") if component.is_line else ("failure_rate",)
    if any(element.get(column) is not None for column in rates):
        component.cells |= {column: element.number(column, 0.0) for column in rates}
    if element.get("repair_hours") is not None:
        component.cells["repair_hours"] = element.number("repair_hours")


class _Switches:
    def __init__(self, tables: Tables, network: Network) -> None:
        self._tables, self._network = tables, network
        self._guarded = self._protected_switches()
        self._between_buses: list[Element] = []
        self._on_branch: dict[tuple[str, Any], list[Element]] = defaultdict(list)
        self._kv: dict[Any, float] = {}
        branch_tables = {"l": "line", "t": "trafo", "t3": "trafo3w"}
        for switch, (bus,) in tables.connected("switch", "bus"):
            self._kv[switch.index] = bus.kv
            if switch.get("et") == "b":
                self._between_buses.append(switch)
            else:
                self._on_branch[branch_tables.get(switch.get("et"), ""), switch.get("element")].append(switch)

    def _protected_switches(self) -> dict[Any, str]:
        """The kind that each switch gets from a fuse or a relay in `net.protection`."""
        kinds = {}
        for row in self._tables.elements("protection"):
            device = row.get("object")
            index = getattr(device, "switch_index", None)
            if row.in_service and getattr(device, "in_service", True) and index is not None:
                kinds[index] = "fuse" if any(base.__name__ == "Fuse" for base in type(device).__mro__) else "breaker"
            else:
                text = "Protection that is out of service, or acts on no switch, is left out."
                self._network.tell(LEFT_OUT, text, row.name)
        return kinds

    def take(self, branch: Element, bus_columns: tuple[str, ...]) -> list[tuple[Element, int]]:
        """The branch's switches, each with the position of its bus among the branch's."""
        buses = [branch.get(column) for column in bus_columns]
        placed = []
        for switch in self._on_branch.pop((branch.table, branch.index), []):
            is_at_an_end = switch.get("bus") in buses
            if not is_at_an_end:
                text = "A switch whose bus is at no end of its branch is put at the first end."
                self._network.tell("topology", text, switch.name)
            placed.append((switch, buses.index(switch.get("bus")) if is_at_an_end else 0))
        return placed

    def add_the_rest(self) -> None:
        for switch in self._between_buses:
            nodes = [bus.node for bus in self._tables.buses_of(switch, "bus", "element")]
            if nodes and joins_buses(self._network, switch.name, nodes):
                self.describe(self._network.add(switch.name, "disconnector", nodes), switch)
        for switches in self._on_branch.values():
            text = "Switches of a branch that is left out or missing are left out."
            self._network.tell(LEFT_OUT, text, *(switch.name for switch in switches))

    def describe(self, component: Component, switch: Element) -> None:
        is_breaker = str(switch.get("type")).strip().upper().startswith("CB")
        component.kind = component.type = self._guarded.get(switch.index, "breaker" if is_breaker else "disconnector")
        component.normally_open = not switch.flag("closed", default=True)
        if amperes := _amperes(switch.number("in_ka"), self._kv[switch.index]):
            set_voltage(component, self._kv[switch.index])
            set_rating(self._network, component, amperes=amperes)
        _keep_failure_data(switch, component)
        text = (
            "A switch is a breaker if its type begins with CB or a relay acts on it, a fuse if net.protection has one "
            "there, and otherwise a disconnector."
        )
        self._network.tell("protection", text, weight=0.4)
