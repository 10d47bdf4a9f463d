"""CIM's transformers, given by their ends or as a bank of tanks."""

import math
from dataclasses import dataclass, field

from gridworth.importers.cim.grid import Grid
from gridworth.importers.cim.impedances import own_ohms, phases_of
from gridworth.importers.cim.model import Item, in_order
from gridworth.importers.electrical import set_regulation, set_windings
from gridworth.importers.elements import LOW_VOLTAGE_KV, Terminal, add_transformer
from gridworth.importers.network import WARNING

_PAIRS = ((0, 1), (0, 2), (1, 2))
_PLAUSIBLE_SETTING = (0.85, 1.15)


@dataclass
class _Winding:
    """All the ends on one node: those of a bank's tanks, and both halves of a centre-tapped winding."""

    kv: float | None
    ends: list[Item] = field(default_factory=list)
    kva: dict[Item, float] = field(default_factory=dict)  # by tank


def add_power_transformer(grid: Grid, item: Item) -> list[Terminal]:
    model, network = grid.model, grid.network
    tanks = model.referring("TransformerTank", "PowerTransformer", item)
    ends = [end for tank in tanks for end in model.referring("TransformerTankEnd", "TransformerTank", tank)]
    ends = in_order(model.referring("PowerTransformerEnd", "PowerTransformer", item) or ends, "endNumber")
    windings: dict[str, _Winding] = {}
    for end in ends:
        if node := grid.node(model.follow(end, "Terminal")):
            sheet = _datasheet(grid, end)
            kv = grid.base_kv(model.follow(end, "BaseVoltage")) or grid.kv(node) or _rated_kv(grid, sheet)
            winding = windings.setdefault(node, _Winding(kv))
            winding.ends.append(end)
            winding.kva[model.follow(end, "TransformerTank") or item] = grid.scales.kw * (sheet.number("ratedS") or 0)
    for node in grid.nodes(item):
        windings.setdefault(node, _Winding(grid.kv(node)))
    sides = list(windings.values())
    voltages = [side.kv for side in sides if side.kv]
    is_described = len(voltages) == len(sides)
    if not is_described:
        network.tell(WARNING, "A transformer with no voltages is taken as a distribution transformer.", grid.name(item))
        voltages = [2 * LOW_VOLTAGE_KV, *[LOW_VOLTAGE_KV] * (len(sides) - 1)]
    ratings = [sum(side.kva.values()) or None for side in sides]
    terminals = add_transformer(network, grid.name(item), list(windings), kv=voltages, kva=ratings)
    legs = [leg for leg, _ in terminals]
    grid.phases[legs[0]] = phases_of(sides[0].ends, "orderedPhases", "phases")
    if is_described and all(side.ends for side in sides):
        rated = [_tapped_kv(grid, side.ends[0], kv) for side, kv in zip(sides, voltages, strict=True)]
        impedances = [_impedance(grid, sides[a], sides[b]) for a, b in _PAIRS if b < len(sides)]
        set_windings(network, legs, bus_kv=voltages, winding_kv=rated, impedances=impedances)
        if setting := _regulated_voltage(grid, ends, voltages[1]):
            set_regulation(network, legs[0], setting)
    return terminals


def _datasheet(grid: Grid, end: Item) -> Item:
    """What holds an end's ratings: itself, or for a tank the end of the same number in its catalogue."""
    tank = grid.model.follow(end, "TransformerTank")
    info = grid.model.follow(tank, "TransformerTankInfo") or grid.model.follow(tank, "AssetDatasheet")
    sheets = grid.model.referring("TransformerEndInfo", "TransformerTankInfo", info)
    return next((sheet for sheet in sheets if sheet.number("endNumber") == end.number("endNumber")), end)


def _rated_kv(grid: Grid, sheet: Item) -> float:
    return grid.scales.kv * (sheet.number("ratedU") or 0)


def _tap_changer(grid: Grid, end: Item) -> Item | None:
    changers = grid.model.referring("RatioTapChanger", "TransformerEnd", end)
    return changers[0] if changers else grid.model.follow(end, "RatioTapChanger")


def _tapped_kv(grid: Grid, end: Item, bus_kv: float) -> float:
    """A tank's rated voltage may be that of a phase or of half a winding, so its bus's stands for it."""
    kv = (_rated_kv(grid, end) if end.kind == "PowerTransformerEnd" else 0) or bus_kv
    if (changer := _tap_changer(grid, end)) is None:
        return kv
    neutral = changer.number("neutralStep") or 0
    step = next((step for name in ("step", "normalStep") if (step := changer.number(name)) is not None), neutral)
    return kv * (1 + (step - neutral) * (changer.number("stepVoltageIncrement") or 0) / 100)


def _impedance(grid: Grid, first: _Winding, second: _Winding) -> complex:
    """Between two windings, per unit on 1 MVA. The tanks of a bank share the load."""
    model = grid.model
    one, other = _datasheet(grid, first.ends[0]), _datasheet(grid, second.ends[0])

    def per_unit(ohms: complex, sheet: Item) -> complex:
        return ohms / _rated_kv(grid, sheet) ** 2 / len(first.kva) if _rated_kv(grid, sheet) else 0j

    for near, far in ((one, other), (other, one)):
        for start, end in (
            ("FromTransformerEnd", "ToTransformerEnd"),
            ("FromTransformerEndInfo", "ToTransformerEndInfos"),
        ):
            for mesh in model.referring("TransformerMeshImpedance", start, near):
                if model.follow(mesh, end) is far:
                    return per_unit(own_ohms(mesh), near)
    star = per_unit(own_ohms(one), one) + per_unit(own_ohms(other), other)
    for test in model.referring("ShortCircuitTest", "EnergisedEnd", one):
        if model.follow(test, "GroundedEnds") in (other, None):
            size = abs(per_unit(test.number("leakageImpedance") or 0, one))
            return complex(star.real, math.sqrt(max(size**2 - star.real**2, 0)))
    return star


def _regulated_voltage(grid: Grid, ends: list[Item], kv: float) -> float | None:
    """The setting per unit. Models give it in volts or kV, between phases, to earth, or on the relay's 120 V."""
    for end in ends:
        changer = _tap_changer(grid, end)
        control = grid.model.follow(changer, "TapChangerControl")
        if not changer or not control or False in (control.flag("enabled"), changer.flag("controlEnabled")):
            continue
        target = control.number("targetValue") or 0
        for base in (kv, kv / math.sqrt(3), 1000 * kv, 1000 * kv / math.sqrt(3), 120):
            if _PLAUSIBLE_SETTING[0] < target / base < _PLAUSIBLE_SETTING[1]:
                return target / base
    return None
