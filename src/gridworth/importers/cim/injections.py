"""CIM's loads and sources, and the equipment that a study has no place for."""

from collections import Counter, defaultdict

from gridworth.importers.cim.branches import SWITCH_KINDS
from gridworth.importers.cim.grid import Grid
from gridworth.importers.cim.impedances import phases_of
from gridworth.importers.cim.model import Item
from gridworth.importers.cim.scales import LOADS
from gridworth.importers.electrical import load_cells, source_cells
from gridworth.importers.elements import add_load, leave_out_generation
from gridworth.importers.groups import Groups
from gridworth.importers.network import LEFT_OUT, WARNING, Source

# In the order in which they are believed to be the supply.
_SUPPLIES = ("ExternalNetworkInjection", "EnergySource", "EquivalentInjection", "SynchronousMachine")
_PART_OF_A_NODE = ("BusbarSection", "Junction", "Connector")


def add_injections(grid: Grid) -> None:
    network = grid.network
    connected = []
    for item in grid.model.of(*LOADS, *_SUPPLIES):
        if not grid.nodes(item):
            network.tell(WARNING, "A load or source with no terminal is left out.", grid.name(item))
        elif not grid.is_in_service(item) or not all(grid.is_connected(item)):
            network.tell(LEFT_OUT, "Loads and sources that are out of service are left out.", grid.name(item))
        else:
            connected.append(item)
    supplies = _supplies(grid, [item for item in connected if item.kind in _SUPPLIES])
    metered = Counter(point.values.get("Equipments") for point in grid.model.of("UsagePoint"))
    for item in connected:
        if item in supplies:
            _add_source(grid, item)
        elif item.kind in LOADS:
            _add_load(grid, item, metered[item.id])
        elif item.kind == "EquivalentInjection" and (item.number("p") or 0) >= 0:
            _add_load(grid, item, metered[item.id])
            text = "An equivalent injection that is not the supply is a load: it stands for the network below it."
            network.tell("loads", text, grid.name(item))
        else:
            leave_out_generation(network, grid.name(item))
    for item, terminals in grid.terminals.items():
        if item.kind == "PowerElectronicsConnection":
            leave_out_generation(network, grid.name(item))
        elif len(terminals) == 1 and item.kind not in (*LOADS, *_SUPPLIES, *_PART_OF_A_NODE):
            network.tell(LEFT_OUT, f"A study has no place for equipment of the class {item.kind}.", grid.name(item))
    _settle_open_switches(grid)
    network.tell("failure data", "Sources and buses never fail.")
    text = "A load's power is taken as its average over the year. If it is a peak, energy and costs come out too high."
    network.tell("loads", text)


def _supplies(grid: Grid, candidates: list[Item]) -> set[Item]:
    """Those that plainly are the supply, and the likeliest one in each network that has none such."""
    islands: Groups[str] = Groups()
    for component in grid.network.components:
        if not component.normally_open and component not in grid.open_now:
            islands.join(*component.ends)
    within: dict[str, list[Item]] = defaultdict(list)
    for item in candidates:
        within[islands[grid.nodes(item)[0]]].append(item)
    highest: dict[str, float] = defaultdict(float)
    for node in grid.network.touching():
        highest[islands[node]] = max(highest[islands[node]], grid.kv(node) or 0)
    supplies = {item for item in candidates if _is_plainly_supply(item)}
    has_plain_supply = bool(supplies)

    def likelihood(item: Item) -> tuple[float, int, float]:
        return grid.kv(*grid.nodes(item)) or 0, -_SUPPLIES.index(item.kind), -(item.number("p") or 0)

    for island, items in within.items():
        best = max(items, key=likelihood)
        # A generator or a stand-in in a part that is cut off does not supply it.
        feeds = best.kind == "EnergySource" or (best.kind == "EquivalentInjection" and (best.number("p") or 0) < 0)
        if supplies.isdisjoint(items) and (not has_plain_supply or (feeds and likelihood(best)[0] >= highest[island])):
            supplies.add(best)
            text = "The model names no external grid here, so the injection at the highest voltage is the supply."
            grid.network.tell(WARNING if len(items) > 1 else "sources", text, grid.name(best))
    return supplies


def _is_plainly_supply(item: Item) -> bool:
    if item.kind == "EnergySource":  # some programs export every small generator as one, with a power to deliver
        return bool(item.number("voltageMagnitude")) and not item.number("activePower")
    return item.kind == "ExternalNetworkInjection" or (
        item.kind == "EquivalentInjection" and bool(item.flag("regulationStatus"))
    )


def _add_source(grid: Grid, item: Item) -> None:
    name, node = grid.name(item), grid.nodes(item)[0]
    control = grid.model.follow(item, "RegulatingControl")
    held = item.number("voltageMagnitude") or item.number("regulationTarget")
    held = held or (control.number("targetValue") if control else None)
    kv = grid.kv(node) or grid.scales.kv * (item.number("nominalVoltage") or 0)
    cells = source_cells(grid.network, name, grid.scales.kv * held / kv) if held and kv else {}
    grid.network.sources.append(Source(name, node, None, cells))


def _add_load(grid: Grid, item: Item, meters: int) -> None:
    network, name = grid.network, grid.name(item)
    parts = grid.model.referring("EnergyConsumerPhase", "EnergyConsumer", item)
    kw, kvar = _power(item, parts, "p"), _power(item, parts, "q")
    if kw is None:
        text = "A load with no power has 0 kW, and so no cost. CGMES has it in the SSH profile: give that too."
        network.tell(WARNING, text, name)
    kw, kvar = grid.scales.kw * (kw or 0), grid.scales.kw * (kvar or 0)
    count = item.number("customerCount")
    if count is not None and (count < 0 or not count.is_integer()):
        raise item.error("customerCount", "a whole number, 0 or more")
    if count == 0 and not meters:
        network.tell("loads", "A customerCount of 0 is taken as not given.", name)
    add_load(network, name, grid.nodes(item)[0], kw, int(count or meters) or None, load_cells(network, name, kw, kvar))
    grid.phases[name] = phases_of(parts, "phase") if parts else phases_of(grid.terminals[item], "phases")


def _power(item: Item, parts: list[Item], name: str) -> float | None:
    """That of the steady state, or else the fixed one; of the whole load, or else of its phases."""
    found = None
    for spelling in (name, f"{name}fixed"):
        for holders in ([item], parts):
            values = [value for holder in holders if (value := holder.number(spelling)) is not None]
            found = found or (sum(values) if values else found)
    return found


def _settle_open_switches(grid: Grid) -> None:
    """Many exports call every switch normally closed, and have the open points in the steady-state profile alone."""
    network = grid.network
    states_ties = any(item.flag("normalOpen") for item in grid.model.of(*SWITCH_KINDS, "SwitchPhase"))
    joined: Groups[str] = Groups()
    for source in network.sources:
        joined.join(network.sources[0].node, source.node)
    for component in network.components:
        if not component.normally_open and component not in grid.open_now:
            joined.join(*component.ends)
    for switch in grid.open_now:
        if joined.join(*switch.ends) or states_ties:
            text = "A switch that is open now but normally closed is closed, since a study is of the normal state."
        else:
            switch.normally_open = True
            text = "The model calls no switch normally open, so one that is open now and would close a loop is a tie."
        network.tell("ties", text, switch.id)
