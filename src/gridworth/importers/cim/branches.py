"""CIM's lines, switches and other equipment between two nodes."""

import math
from statistics import median

from gridworth.importers import typical
from gridworth.importers.cim.grid import Grid
from gridworth.importers.cim.impedances import ALL_PHASES, ohms_per_length, own_ohms, phases_of
from gridworth.importers.cim.model import Item
from gridworth.importers.cim.transformers import add_power_transformer
from gridworth.importers.electrical import set_impedance, set_rating, set_voltage
from gridworth.importers.elements import Terminal, add_line, joins_buses, make_standby
from gridworth.importers.network import LEFT_OUT, WARNING

SWITCH_KINDS = {"Breaker": "breaker", "DisconnectingCircuitBreaker": "breaker", "Recloser": "recloser", "Fuse": "fuse"}
SWITCH_KINDS |= dict.fromkeys(
    ("Switch", "ProtectedSwitch", "LoadBreakSwitch", "Disconnector", "Sectionaliser", "Jumper", "Cut"), "disconnector"
)
_EARTHING = ("GroundDisconnector", "Ground", "GroundingImpedance", "PetersenCoil")
_NO_RATING_AMPERES = 9_000
_JUMPER_OHMS = 0.01
_OHMS_PER_KM = 0.35


def add_branches(grid: Grid) -> None:
    network = grid.network
    for item in grid.model.of("ACLineSegment", "PowerTransformer", *SWITCH_KINDS):
        if len(grid.nodes(item)) < 2:
            network.tell(WARNING, "A branch with fewer than two terminals is left out.", grid.name(item))
    for item in grid.terminals:
        nodes, name = grid.nodes(item), grid.name(item)
        if len(nodes) < 2 or item.kind in _EARTHING or not joins_buses(network, name, nodes):
            continue
        if item.kind in SWITCH_KINDS:
            _add_switch(grid, item)
            continue
        if item.kind == "PowerTransformer":
            terminals = add_power_transformer(grid, item)
        else:
            terminals = _add_line(grid, item) if item.kind == "ACLineSegment" else _add_series_element(grid, item)
        if terminals:
            _set_state(grid, item, terminals)
    _fill_lengths(grid)


def _set_state(grid: Grid, item: Item, terminals: list[Terminal]) -> None:
    cut = {node for node, joined in zip(grid.nodes(item), grid.is_connected(item), strict=True) if not joined}
    for branch, end in terminals:
        if branch.ends[end] in cut:
            grid.network.insert(f"{branch.id} tie", "disconnector", branch, end).normally_open = True
            grid.network.tell("ties", "A terminal that is not connected is taken as an open switch.", branch.id)
    if not grid.is_in_service(item):
        make_standby(grid.network, terminals, is_cut_off=len(cut) >= len(terminals) - 1)


def _add_line(grid: Grid, item: Item) -> list[Terminal]:
    model, network, nodes = grid.model, grid.network, grid.nodes(item)[:2]
    wires = model.referring("ACLineSegmentPhase", "ACLineSegment", item)
    phases = phases_of(wires, "phase") if wires else phases_of(grid.terminals[item], "phases")
    if not phases:
        network.tell(LEFT_OUT, "A neutral conductor supplies nothing, and is left out.", grid.name(item))
        return []
    is_cable = _is_cable(grid, item, wires)
    line = add_line(network, grid.name(item), nodes, is_cable=bool(is_cable), kv=grid.kv(*nodes) or math.inf)
    if is_cable is None:
        network.tell("lines", "A line that the model does not call a cable is taken as overhead.", line.id)
    grid.phases[line] = phases
    length = item.number("length")
    if length or (length == 0 and abs(own_ohms(item)) <= _JUMPER_OHMS):  # programs write 0 for a length not known
        if length < 0:
            raise item.error("length", "0 or more")
        line.cells["length_km"] = length * grid.scales.km
    # Fewer phases carry the same power with more current in each.
    share = len(phases) / len(ALL_PHASES)
    set_impedance(network, line, (own_ohms(item) or ohms_per_length(model, item) * (length or 0)) / share)
    set_rating(network, line, amperes=share * _amperes(grid, item))
    return [(line, 0), (line, 1)]


def _is_cable(grid: Grid, item: Item, wires: list[Item]) -> bool | None:
    follow = grid.model.follow
    if any("Cable" in info.kind for wire in wires if (info := follow(wire, "WireInfo"))):
        return True
    for reference in ("WireSpacingInfo", "AssetDatasheet", "PSRType"):
        if info := follow(item, reference):
            if (said := info.flag("isCable")) is not None:
                return said
            if any(word in f"{info.kind} {info.name}".lower() for word in ("cable", "underground")):
                return True
    return None


def _amperes(grid: Grid, item: Item) -> float:
    """The lowest current limit, which is the one that may last; 0 for none."""
    model = grid.model
    sets = list(model.referring("OperationalLimitSet", "Equipment", item))
    for terminal in grid.terminals[item]:
        sets += model.referring("OperationalLimitSet", "Terminal", terminal)
        sets += filter(None, [model.follow(terminal, "OperationalLimitSet")])
    limits = [limit for each in sets for limit in model.referring("CurrentLimit", "OperationalLimitSet", each)]
    values = [limit.number("normalValue") or limit.number("value") for limit in limits]
    values += [part.number("ratedCurrent") for part in (item, *model.referring("SwitchPhase", "Switch", item))]
    return min((value for value in values if value and 0 < value < _NO_RATING_AMPERES), default=0)


def _fill_lengths(grid: Grid) -> None:
    lines = [component for component in grid.network.components if component.is_line]
    usual = median([float(line.cells["length_km"]) for line in lines if "length_km" in line.cells] or [1.0])
    for line in lines:
        if "length_km" in line.cells:
            continue
        reactance = float(line.cells.get("reactance_ohm", 0))
        line.cells["length_km"] = reactance / _OHMS_PER_KM or usual
        guess = f"its reactance over {_OHMS_PER_KM:g} ohms a km" if reactance else f"{usual:.3g} km"
        text = f"A line with no length is given {guess}, and its failure rate follows that guess. Fill in length_km."
        grid.network.tell(WARNING, text, line.id)


def _add_series_element(grid: Grid, item: Item) -> list[Terminal]:
    link = grid.network.add(grid.name(item), "other", grid.nodes(item)[:2], typical.SERIES_ELEMENT)
    set_voltage(link, grid.kv(*link.ends))
    set_impedance(grid.network, link, own_ohms(item))
    grid.network.tell("topology", f"Equipment of the class {item.kind} joins its nodes and never fails.", link.id)
    return [(link, 0), (link, 1)]


def _add_switch(grid: Grid, item: Item) -> None:
    network = grid.network
    switch = network.add(grid.name(item), SWITCH_KINDS[item.kind], grid.nodes(item)[:2])
    poles = grid.model.referring("SwitchPhase", "Switch", item)
    stated = [state for pole in poles if (state := pole.flag("normalOpen")) is not None]
    normally_open = item.flag("normalOpen") or (all(stated) if stated else item.flag("normalOpen"))
    if any(stated) and not normally_open:
        poles = [pole for pole in poles if not pole.flag("normalOpen")]
        network.tell(WARNING, "A switch that is normally open in some phases only is taken as closed.", switch.id)
    is_open_now = (
        bool(item.flag("open"))
        or (bool(poles) and all(pole.flag("closed") is False for pole in poles))
        or not all(grid.is_connected(item))
    )
    switch.normally_open = (is_open_now if normally_open is None else normally_open) or not grid.is_in_service(item)
    if is_open_now and not switch.normally_open:
        grid.open_now[switch] = None
    phases = phases_of(poles, "phaseSide1", "phaseSide2") if poles else phases_of(grid.terminals[item], "phases")
    grid.phases[switch] = phases
    set_voltage(switch, grid.kv(*switch.ends))
    set_rating(network, switch, amperes=len(phases) / len(ALL_PHASES) * _amperes(grid, item))
    if item.kind == "Sectionaliser":
        network.tell("protection", "A sectionaliser is a disconnector. Give it its own switching_hours.", switch.id)
