"""What limits a back-feed, for every format: ratings, impedances, voltages and power factors.

All is in the terms of a balanced three-phase network: voltages between phases, and the ohms and amperes of one phase.
"""

import math
from collections.abc import Sequence

from gridworth.importers.network import Cells, Component, Network
from gridworth.study.schema import TABLES

RATINGS = ("capacity_kva", "capacity_amperes")


def set_voltage(component: Component, kv: float | None) -> None:
    if kv and _is_positive(kv):
        component.cells["voltage_kv"] = kv


def set_rating(
    network: Network, component: Component, *, kva: float | None = None, amperes: float | None = None
) -> None:
    """Give None for a placeholder. Amperes count only once the component has its voltage."""
    if kva and _is_positive(kva):
        component.cells["capacity_kva"] = kva
    elif amperes and _is_positive(amperes) and "voltage_kv" in component.cells:
        component.cells["capacity_amperes"] = amperes
    elif component.is_line or component.kind == "transformer":
        text = "Where the file sets no rating, or only a placeholder, the capacity is unlimited."
        network.tell("capacities", text, component.id)


def repeat_ratings_in_kw(network: Network) -> None:
    """Programs read and set an imported rating as `capacity_kw`. It binds no sooner than the same number of kVA."""
    for cells in (component.cells for component in network.components):
        from_amperes = math.sqrt(3) * float(cells.get("capacity_amperes", 0)) * float(cells.get("voltage_kv", 0))
        if (kva := cells.get("capacity_kva", from_amperes)) and "capacity_kw" not in cells:
            cells["capacity_kw"] = cells["imported_kva"] = kva


def set_impedance(network: Network, component: Component, ohms: complex) -> None:
    """The series impedance of the whole length, at the component's voltage."""
    if "voltage_kv" not in component.cells:
        return
    for column, part in (("resistance_ohm", ohms.real), ("reactance_ohm", ohms.imag)):
        if _is_positive(part):
            component.cells[column] = part
        elif part < 0:
            network.tell("voltages", "A negative resistance or reactance is taken as 0.", component.id)


def set_windings(
    network: Network,
    legs: Sequence[Component],
    *,
    bus_kv: Sequence[float],
    winding_kv: Sequence[float],
    impedances: Sequence[complex],
) -> None:
    """Describe a transformer, given the leg of each winding, its bus's nominal voltage and its own at the present tap.

    `impedances` are per unit on 1 MVA: that between two windings, or those between windings 1-2, 1-3 and 2-3.
    """
    if not all(map(_is_positive, (*bus_kv, *winding_kv))):
        return
    turns = [winding / bus for winding, bus in zip(winding_kv, bus_kv, strict=True)]
    if len(legs) == 2:
        set_voltage(legs[0], bus_kv[1])
        set_impedance(network, legs[0], impedances[0] * winding_kv[1] ** 2)
        _set_ratio(network, legs[0], turns[1] / turns[0])
        return
    half = sum(impedances[:3]) / 2
    for number, leg in enumerate(legs):
        set_voltage(leg, bus_kv[number])
        # As between two windings, the impedance lies after the ratio in the usual direction of flow.
        kv = winding_kv[number] if number else bus_kv[number]
        set_impedance(network, leg, (half - impedances[2 - min(number, 2)]) * kv**2)
        _set_ratio(network, leg, 1 / turns[number])


def _set_ratio(network: Network, component: Component, ratio: float) -> None:
    if not _fits("components", "voltage_ratio", ratio):
        text = "A transformer whose windings are far from the voltages of its buses is taken to have its nominal ratio."
        network.tell("voltages", text, component.id)
    elif not math.isclose(ratio, 1, abs_tol=1e-6):
        component.cells["voltage_ratio"] = ratio


def set_regulation(network: Network, component: Component, per_unit: float) -> None:
    """Let a tap changer hold the voltage at the component's second end."""
    if _fits("components", "regulated_voltage", per_unit):
        component.cells["regulated_voltage"] = per_unit
        component.cells.pop("voltage_ratio", None)
        text = "A controlled tap changer holds its set voltage at its own terminal, and never runs out of taps."
    else:
        text = "A tap control whose set voltage is far from the nominal one is left out, and the tap stays put."
    network.tell("voltages", text, component.id)


def source_cells(network: Network, name: str, per_unit: float) -> Cells:
    """The cells of a source that holds this voltage."""
    if _fits("sources", "regulated_voltage", per_unit):
        return {"regulated_voltage": per_unit}
    network.tell("voltages", "A source with no voltage, or one far from the nominal, holds 1 per unit.", name)
    return {}


def load_cells(network: Network, name: str, kw: float, kvar: float) -> Cells:
    """The cells of a load that takes this power in the file's own load flow."""
    if not _is_positive(kw):
        return {}
    if kvar < 0:
        network.tell("voltages", "A load with a leading power factor is given a power factor of 1.", name)
    return {"peak_kw": kw, "power_factor": kw / math.hypot(kw, kvar) if _is_positive(kvar) else 1.0}


def _fits(table: str, name: str, value: float) -> bool:
    column = next(column for column in TABLES[table].columns if column.name == name)
    return (column.minimum or 0) <= value <= (column.maximum or math.inf)


def _is_positive(value: float | None) -> bool:
    return value is not None and 0 < value < math.inf
