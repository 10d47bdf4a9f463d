"""pandapower's sources and loads, and the elements that a study has no place for."""

from collections.abc import Callable

from gridworth.importers.elements import add_load, leave_out_generation
from gridworth.importers.network import LEFT_OUT, Names, Network, Source
from gridworth.importers.pandapower.tables import Element, Tables

_NO_LIMIT_MW = 9_000
_GENERATION = ("sgen", "asymmetric_sgen", "storage")
_IMPORTED = ("bus", "line", "trafo", "trafo3w", "impedance", "tcsc", "ext_grid", "gen", "protection")


def _motor_mw(motor: Element) -> float:
    efficiency = motor.number("efficiency_percent", 100)
    if efficiency <= 0:
        raise motor.error("efficiency_percent", "The efficiency must be above 0.")
    return motor.number("pn_mech_mw") * motor.number("loading_percent", 100) / efficiency


_LOAD_MW: dict[str, Callable[[Element], float]] = {
    "load": lambda load: load.number("p_mw"),
    "asymmetric_load": lambda load: sum(load.number(f"p_{phase}_mw", 0) for phase in "abc"),
    "motor": _motor_mw,
}


def add_injections(tables: Tables, network: Network) -> None:
    _add_sources(tables, network)
    _add_loads(tables, network)
    for table, frame in tables.net.items():
        # Every table of equipment has this column, also those that later versions of pandapower add.
        if table in (*_IMPORTED, *_LOAD_MW) or "in_service" not in getattr(frame, "columns", ()) or frame.empty:
            continue
        names = [element.name for element in tables.elements(table)]
        if table in _GENERATION:
            leave_out_generation(network, *(f"{name} ({table})" for name in names))
        else:
            network.tell(LEFT_OUT, f"A study has no place for the elements of the table '{table}'.", *names)


def _add_sources(tables: Tables, network: Network) -> None:
    ids = Names()
    for table in ("ext_grid", "gen"):
        for element, (bus,) in tables.connected(table, "bus"):
            if table == "gen" and not element.flag("slack", default=False):
                leave_out_generation(network, f"{element.name} (gen)")
            elif not element.in_service:
                network.tell(LEFT_OUT, "Sources that are out of service are left out.", element.name)
            else:
                limit = element.number("max_p_mw")
                capacity_kw = 1000 * limit if 0 < limit < _NO_LIMIT_MW else None
                network.sources.append(Source(ids.claim(element.name), bus.node, capacity_kw))
                if capacity_kw:
                    network.tell("capacities", "A source's max_p_mw is taken as its capacity.", element.name)
    network.tell("failure data", "Sources and buses never fail.")


def _add_loads(tables: Tables, network: Network) -> None:
    ids = Names()
    for table, power_mw in _LOAD_MW.items():
        for element, (bus,) in tables.connected(table, "bus"):
            if element.in_service:
                kw = 1000 * power_mw(element) * element.number("scaling", 1)
                add_load(network, ids.claim(element.name), bus.node, kw, element.count("customers", minimum=0))
            else:
                network.tell(LEFT_OUT, "Loads that are out of service are left out.", element.name)
    text = (
        "A load's power times its scaling is taken as its average over the year, and profiles are not applied. "
        "If the file holds peak loads, energy and costs come out too high."
    )
    network.tell("loads", text)
