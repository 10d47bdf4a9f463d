"""OpenDSS's sources and loads, and the elements that a study has no place for."""

import math
from collections import Counter, defaultdict

from gridworth.importers.electrical import load_cells, source_cells
from gridworth.importers.elements import add_load, leave_out_generation
from gridworth.importers.network import LEFT_OUT, Network, Source
from gridworth.importers.opendss.circuit import DEVICES, Circuit, Element
from gridworth.importers.opendss.conductors import Conductors, Wiring, closed_conductors
from gridworth.importers.opendss.voltages import Voltages, rated_kv

_GENERATION = ("generator", "pvsystem", "storage", "isource", "indmach012", "windgen", "generic5")
_POWER_PROPERTIES = {"kw", "kva", "xfkva", "kwh"}
_ENGINE_KW = 10


def add_injections(circuit: Circuit, wiring: Wiring, voltages: Voltages, network: Network) -> None:
    legs = _further_legs(circuit, wiring, voltages)
    for element in circuit.elements:
        if element.family == "vsource":
            _add_source(network, element, wiring, voltages)
        elif element.family == "load":
            _add_load(network, element, wiring, max(circuit.load_multiplier, 1), is_further_leg=element in legs)
        elif element.family in _GENERATION:
            leave_out_generation(network, element.name)
        elif not (
            element.is_branch or element.family in DEVICES or (element.family == "regcontrol" and element.enabled)
        ):
            text = "A study has no place for shunt elements, controls and meters."
            network.tell(LEFT_OUT, text, element.name)
    network.tell("failure data", "Sources and buses never fail.", weight=0.3)
    text = (
        "A load's kW is taken both as its peak, at which limits hold, and as its average over the year; load shapes "
        "are not applied. If it is a peak, energy and costs come out too high: lower average_kw."
    )
    network.tell("loads", text)
    if circuit.load_multiplier != 1:
        use = "is applied to the peaks only" if circuit.load_multiplier > 1 else "is not applied"
        network.tell("loads", f"The LoadMult of {circuit.load_multiplier:g} {use}.")


def _add_source(network: Network, element: Element, wiring: Wiring, voltages: Voltages) -> None:
    node = wiring.node(closed_conductors(element))
    if node is None:
        network.tell(LEFT_OUT, "Sources that are out of service are left out.", element.name)
        return
    per_unit = element.number("pu") * rated_kv(element)[0] / (voltages.kv[element.terminals[0].bus] or float("nan"))
    network.sources.append(Source(element.short_name, node, cells=source_cells(network, element.name, per_unit)))


def _add_load(network: Network, element: Element, wiring: Wiring, multiplier: float, *, is_further_leg: bool) -> None:
    name, conductors, kw = element.short_name, closed_conductors(element), element.number("kw")
    if not element.enabled or element.is_open_at(element.terminals[0]):
        network.tell(LEFT_OUT, "Loads that are out of service are left out.", name)
        return
    # On a node of its own, a load with no live phase is left out with all others that have no supply.
    node = wiring.node(conductors & wiring.live) or network.new_node(f"{name} without supply", "")
    if conductors & wiring.live and not conductors <= wiring.live:
        network.tell("loads", "A load with supply on only some of its phases needs only those.", name)
    if not _POWER_PROPERTIES & element.given.keys() and kw == _ENGINE_KW:
        network.tell("loads", f"A load with no power in the file has the {kw:g} kW that OpenDSS gives it.", name)
    customers = int(element.number("numcust")) if "numcust" in element.given else None
    if is_further_leg:
        customers = 0
        text = "Loads on the two legs of one split-phase service are one customer, who is counted on the first."
        network.tell("loads", text, name, weight=0.1)
    factor = multiplier if element.words("status") == ["variable"] else 1
    cells = load_cells(network, name, factor * kw, factor * element.number("kvar"))
    add_load(network, name, node, _average_kw(network, element), customers, cells)


def _average_kw(network: Network, load: Element) -> float:
    """The engine's kW of a billed load is its peak: the mean times `CFactor`."""
    kw = load.number("kw")
    if "kwh" in load.given and (hours := 24 * load.number("kwhdays")) > 0:
        mean = load.number("kwh") / hours
        if math.isclose(mean * load.number("cfactor"), kw, rel_tol=1e-6):
            network.tell(
                "loads", "A load that is given by its billed kWh has their mean as its average.", load.short_name
            )
            return mean
    return kw


def _further_legs(circuit: Circuit, wiring: Wiring, voltages: Voltages) -> set[Element]:
    """The loads that belong to the customer of an earlier one: the n-th on each leg of a bus are the same house."""
    seen: dict[str, Counter[Conductors]] = defaultdict(Counter)
    further = set()
    for load in circuit.of("load"):
        bus, legs = load.terminals[0].bus, closed_conductors(load) & wiring.live
        if bus in voltages.split_phase and legs and "numcust" not in load.given and load.number("kw") >= 0:
            if seen[bus][legs] < max(seen[bus].values(), default=0):
                further.add(load)
            seen[bus][legs] += 1
    return further
