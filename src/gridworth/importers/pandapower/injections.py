"""pandapower's sources and loads, and the elements that a study has no place for."""

import math
from collections.abc import Callable

from gridworth.importers.electrical import load_cells, source_cells
from gridworth.importers.elements import add_load, leave_out_generation
from gridworth.importers.network import LEFT_OUT, Names, Network, Source
from gridworth.importers.pandapower.tables import Element, Tables

_NO_LIMIT_MW = 9_000
_GENERATION = ("sgen", "asymmetric_sgen", "storage")
_IMPORTED = ("bus", "line", "trafo", "trafo3w", "impedance", "tcsc", "ext_grid", "gen", "switch", "protection")


def _motor_mva(motor: Element) -> complex:
    efficiency = motor.number("efficiency_percent", 100)
    if efficiency <= 0:
        raise motor.error("efficiency_percent", "The efficiency must be above 0.")
    mw, factor = motor.number("pn_mech_mw") * motor.number("loading_percent", 100) / efficiency, motor.number("cos_phi")
    return complex(mw, mw * math.tan(math.acos(factor)) if 0 < factor < 1 else 0)


def _mva(load: Element, phase: str = "", blank: float = math.nan) -> complex:
    return complex(load.number(f"p{phase}_mw", blank), load.number(f"q{phase}_mvar", 0))


_LOAD_MVA: dict[str, Callable[[Element], complex]] = {
    "load": _mva,
    "asymmetric_load": lambda load: sum(_mva(load, f"_{phase}", 0) for phase in "abc"),
    "motor": _motor_mva,
}
NEEDED_TABLES = (*_IMPORTED, *_LOAD_MVA)


def add_injections(tables: Tables, network: Network) -> None:
    _add_sources(tables, network)
    _add_loads(tables, network)
    for table, frame in tables.net.items():
        # Every table of equipment has this column, also those that later versions of pandapower add.
        if table in NEEDED_TABLES or "in_service" not in getattr(frame, "columns", ()) or frame.empty:
            continue
        names = [element.name for element in tables.elements(table)]
        if table in _GENERATION:
            leave_out_generation(network, *(f"{name} ({table})" for name in names))
        elif table == "controller":
            network.tell(LEFT_OUT, "Of the controllers, only those of tap changers are used.")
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
                cells = source_cells(network, element.name, element.number("vm_pu"))
                network.sources.append(Source(ids.claim(element.name), bus.node, capacity_kw, cells))
                if capacity_kw:
                    network.tell("capacities", "A source's max_p_mw is taken as its capacity.", element.name)
    network.tell("failure data", "Sources and buses never fail.", weight=0.3)


def _add_loads(tables: Tables, network: Network) -> None:
    ids = Names()
    for table, power in _LOAD_MVA.items():
        for element, (bus,) in tables.connected(table, "bus"):
            if element.in_service:
                name, kva = ids.claim(element.name), 1000 * power(element) * element.number("scaling", 1)
                cells = load_cells(network, name, kva.real, kva.imag)
                add_load(network, name, bus.node, kva.real, element.count("customers", minimum=0), cells)
            else:
                network.tell(LEFT_OUT, "Loads that are out of service are left out.", element.name)
    text = (
        "A load's power times its scaling is taken both as its peak, at which limits hold, and as its average over "
        "the year; profiles are not applied. If it is a peak, energy and costs come out too high: lower average_kw."
    )
    network.tell("loads", text)
