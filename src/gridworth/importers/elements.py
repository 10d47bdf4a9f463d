"""Rules that hold for the elements of every format."""

import math
from collections.abc import Sequence

from gridworth.importers import typical
from gridworth.importers.electrical import set_rating, set_voltage
from gridworth.importers.network import LEFT_OUT, Cells, Component, Load, Network

Terminal = tuple[Component, int]
"""A component and one of its ends."""

LOW_VOLTAGE_KV = 1.0
_REGULATOR_RATIO = 1.15


def add_line(network: Network, name: str, buses: Sequence[str], *, is_cable: bool, kv: float) -> Component:
    kind = "cable" if is_cable else "line"
    line = network.add(name, kind, buses, typical.LINE_TYPES[kind, kv <= LOW_VOLTAGE_KV])
    set_voltage(line, kv)
    return line


def add_transformer(
    network: Network, name: str, buses: Sequence[str], *, kv: Sequence[float], kva: Sequence[float | None]
) -> list[Terminal]:
    """Add a transformer, given the bus, line voltage and rating of each winding. Returns each winding's terminal."""
    if max(kv) <= _REGULATOR_RATIO * min(kv):
        type_ = typical.REGULATOR
    else:
        type_ = typical.POWER_TRANSFORMER if sorted(kv)[-2] > LOW_VOLTAGE_KV else typical.DISTRIBUTION_TRANSFORMER
    if len(buses) == 2:
        transformer = network.add(name, "transformer", buses, type_)
        set_rating(network, transformer, kva=min(filter(None, kva), default=None))
        return [(transformer, 0), (transformer, 1)]
    star = network.new_node(f"{name} star", buses[0])
    transformer = network.add(name, "transformer", (buses[0], star), type_)
    # Taking out this leg alone would leave the other windings joined through the failed transformer.
    transformer.cells["isolation_hours"] = "never"
    legs = [transformer] + [
        network.add(f"{name} winding {number}", "other", (bus, star), typical.WINDING)
        for number, bus in enumerate(buses[1:], 2)
    ]
    for leg, rating in zip(legs, kva, strict=True):
        set_rating(network, leg, kva=rating)
    text = "A transformer with three windings is a star, whose first leg carries the failures of the whole."
    network.tell("topology", text, transformer.id)
    return [(leg, 0) for leg in legs]


def make_standby(network: Network, terminals: Sequence[Terminal], *, is_cut_off: bool) -> None:
    """Turn a branch that is out of service into one that can be switched in."""
    branch = terminals[0][0]
    if not is_cut_off:
        for component, end in terminals[1:]:
            network.insert(f"{component.id} tie", "disconnector", component, end).normally_open = True
    branch.type = typical.OUT_OF_SERVICE
    for column in (*typical.RATE_COLUMNS, "type"):
        branch.cells.pop(column, None)
    text = (
        "A branch that is out of service is taken as a tie: it does not fail, and can be switched in after a fault. "
        "Delete those that cannot."
    )
    network.tell("ties", text, branch.id)


def joins_buses(network: Network, name: str, buses: Sequence[str]) -> bool:
    """Whether a branch has different ends. One that has not is told as left out."""
    if len(set(buses)) == 1:
        network.tell(LEFT_OUT, "A branch with both ends on one bus is left out.", name)
    return len(set(buses)) > 1


def add_load(
    network: Network, name: str, bus: str, kw: float, customers: int | None, cells: Cells | None = None
) -> None:
    if kw < 0:
        network.tell(LEFT_OUT, "A load with negative power is generation, and is left out.", name)
        return
    if not math.isfinite(kw):
        network.tell("loads", "A load whose power is not a number has 0 kW.", name)
        kw = 0.0
    network.loads.append(Load(name, bus, kw, customers, cells or {}))


def leave_out_generation(network: Network, *names: str) -> None:
    text = "Generators and storage are left out: they neither lower the load nor supply an island."
    network.tell(LEFT_OUT, text, *names)
