"""OpenDSS's sources and loads, and the elements that a study has no place for."""

from gridworth.importers.elements import add_load, leave_out_generation
from gridworth.importers.network import LEFT_OUT, Network, Source
from gridworth.importers.opendss.circuit import DEVICES, Circuit, Element

_GENERATION = ("generator", "pvsystem", "storage", "isource", "indmach012")
_POWER_PROPERTIES = {"kw", "kva", "xfkva", "kwh"}


def add_injections(circuit: Circuit, network: Network) -> None:
    for element in circuit.elements:
        if element.family == "vsource":
            _add_source(network, element)
        elif element.family == "load":
            _add_load(network, element)
        elif element.family in _GENERATION:
            leave_out_generation(network, element.name)
        elif not element.is_branch and element.family not in DEVICES:
            text = "A study has no place for shunt elements, controls and meters."
            network.tell(LEFT_OUT, text, element.name)
    network.tell("failure data", "Sources and buses never fail.")
    multiplier = "" if circuit.load_multiplier == 1 else f" and the LoadMult of {circuit.load_multiplier:g}"
    text = (
        f"A load's kW is taken as its average over the year; load shapes{multiplier} are not applied. "
        "If the file holds peak loads, energy and costs come out too high."
    )
    network.tell("loads", text)


def _is_in_service(element: Element) -> bool:
    return element.enabled and not element.is_open_at(element.terminals[0])


def _add_source(network: Network, element: Element) -> None:
    if _is_in_service(element):
        network.sources.append(Source(element.short_name, element.buses[0]))
    else:
        network.tell(LEFT_OUT, "Sources that are out of service are left out.", element.name)


def _add_load(network: Network, element: Element) -> None:
    if not _is_in_service(element):
        network.tell(LEFT_OUT, "Loads that are out of service are left out.", element.short_name)
        return
    if not _POWER_PROPERTIES & element.given.keys():
        text = f"A load with no power in the file has the {element.number('kw'):g} kW that OpenDSS gives it."
        network.tell("loads", text, element.short_name)
    customers = int(element.number("numcust"))
    is_counted = "numcust" in element.given or customers != 1
    add_load(network, element.short_name, element.buses[0], element.number("kw"), customers if is_counted else None)
