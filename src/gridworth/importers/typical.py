"""Typical values and placeholders for what network files lack."""

from dataclasses import dataclass

from gridworth.importers.network import Component, Network

RATE_COLUMNS = ("failure_rate", "failure_rate_per_km", "temporary_rate", "temporary_rate_per_km")
_PERMANENT_RATES = RATE_COLUMNS[:2]
SWITCHING_HOURS = 1.0
COST_PER_KW = 1.0
COST_PER_KWH = 5.0

# By kind, and whether the voltage is low.
LINE_TYPES = {
    ("line", False): "overhead line",
    ("line", True): "low-voltage overhead line",
    ("cable", False): "underground cable",
    ("cable", True): "low-voltage cable",
}
LOW_VOLTAGE_TYPES = {name for (_, is_low), name in LINE_TYPES.items() if is_low}
POWER_TRANSFORMER = "power transformer"
DISTRIBUTION_TRANSFORMER = "distribution transformer"
REGULATOR = "voltage regulator"
WINDING = "transformer winding"
SERIES_ELEMENT = "series element"
OUT_OF_SERVICE = "out of service"

_RBTS = "the Roy Billinton Test System, bus 2 (Allan et al. 1991)"
_RBTS_LINE = f"the 11 kV lines of {_RBTS}"
_RBTS_SPARE = f"the 11/0.415 kV transformers of {_RBTS}, replaced by a spare"
_RBTS_REPAIRED = f"the 11/0.415 kV transformers of {_RBTS}, repaired"
_CABLE = (
    "the 10 kV cables of Bertling and Wallnerström, Exercises on reliability assessment of electric power systems "
    "(KTH 2007), problem 1.6"
)


@dataclass(frozen=True)
class _Typical:
    rate: float
    repair_hours: float
    source: str
    corrective_cost: float
    level_cost: float
    per_km: bool = False
    isolation_hours: float | None = None


_TYPICAL = {
    LINE_TYPES["line", False]: _Typical(0.065, 5, _RBTS_LINE, 2_000, 200, per_km=True),
    LINE_TYPES["line", True]: _Typical(0.065, 5, _RBTS_LINE, 1_000, 100, per_km=True),
    LINE_TYPES["cable", False]: _Typical(0.02, 2.5, _CABLE, 5_000, 300, per_km=True),
    LINE_TYPES["cable", True]: _Typical(0.02, 2.5, _CABLE, 2_000, 100, per_km=True),
    POWER_TRANSFORMER: _Typical(0.015, 200, _RBTS_REPAIRED, 100_000, 2_000),
    DISTRIBUTION_TRANSFORMER: _Typical(0.015, 10, _RBTS_SPARE, 10_000, 200, isolation_hours=SWITCHING_HOURS),
    REGULATOR: _Typical(0.015, 10, _RBTS_SPARE, 10_000, 200),
}
# The factor on the failure rate, and that on the type's `level_cost`. Returns diminish, so today's level can be best.
_LEVELS = {"more maintenance": (0.7, 1.0), "less maintenance": (1.5, -0.5)}

Row = dict[str, str | float | None]


def type_rows(network: Network) -> list[Row]:
    """A row of the types table for each type in use, each told with its source."""
    rows, perfect = [], []
    for name, members in _members(network).items():
        own = network.types.get(name, {})
        if members[0].type in _TYPICAL:
            row = _failing_type(network, name, members)
        else:
            row = {"type": name, "failure_rate": 0.0}
            perfect += [] if own.keys() & RATE_COLUMNS else [name]
            _give_repair_times(network, [] if "repair_hours" in own else members)
        if own.keys() & _PERMANENT_RATES:
            row = {column: value for column, value in row.items() if column not in _PERMANENT_RATES}
        rows.append(row | own)
    if perfect:
        text = f"These types never fail, unless the file gives a component a rate: {', '.join(perfect)}."
        network.tell("failure data", text, weight=0.2)
    return rows


def _members(network: Network) -> dict[str, list[Component]]:
    """The components under the name that their type has in the study."""
    members: dict[str, list[Component]] = {}
    for component in network.components:
        members.setdefault(str(component.cells.get("type", component.type)), []).append(component)
    return members


def _give_repair_times(network: Network, components: list[Component]) -> None:
    for component in components:
        if component.cells.get("failure_rate") and "repair_hours" not in component.cells:
            component.cells["repair_hours"] = hours = _TYPICAL[LINE_TYPES["line", False]].repair_hours
            text = f"A switch or series element with a rate but no repair time takes {hours:g} h, like a line."
            network.tell("failure data", text, component.id)


def _share_of_failures(network: Network, members: list[Component]) -> float:
    """By the typical rates. Even a type that seldom fails may matter, by its place or its repair time."""

    def rate(component: Component) -> float:
        typical, km = _TYPICAL.get(component.type), component.cells.get("length_km")
        return 0 if typical is None else typical.rate * (km if typical.per_km and isinstance(km, float) else 1)

    return 0.5 + sum(map(rate, members)) / (sum(map(rate, network.components)) or 1)


def _failing_type(network: Network, name: str, members: list[Component]) -> Row:
    typical, own = _TYPICAL[members[0].type], network.types.get(name, {})
    for component in members:
        # The two rates add up, so the one that the file leaves blank must not come from the type.
        if component.has_own_rate:
            component.cells.setdefault("failure_rate_per_km" if typical.per_km else "failure_rate", 0.0)
    rates = 0 if own.keys() & _PERMANENT_RATES else sum(not component.has_own_rate for component in members)
    repairs = 0 if "repair_hours" in own else sum("repair_hours" not in component.cells for component in members)
    if rates or repairs:
        unit = "a year and km" if typical.per_km else "a year"
        network.tell(
            "failure data",
            f"Type '{name}' has {typical.rate:g} failures {unit} (used for {rates:,} of {len(members):,} components) "
            f"and {typical.repair_hours:g} h to repair (used for {repairs:,}), as {typical.source}. "
            "Put your own figures in the types table.",
            weight=max(rates, repairs / 2) / len(members) * _share_of_failures(network, members),
        )
    if typical.isolation_hours:
        network.tell("switching", f"A failed {name} is disconnected by its own switches in {SWITCHING_HOURS:g} h.")
    return {
        "type": name,
        "failure_rate_per_km" if typical.per_km else "failure_rate": typical.rate,
        "repair_hours": typical.repair_hours,
        "isolation_hours": typical.isolation_hours,
        "corrective_cost": typical.corrective_cost,
    }


def level_rows(network: Network) -> list[Row]:
    used = {name: _TYPICAL[first.type] for name, (first, *_) in _members(network).items() if first.type in _TYPICAL}
    rows: list[Row] = [
        {
            "id": level,
            "applies_to": name,
            "rate_factor": rate_factor,
            "cost_per_km_year" if typical.per_km else "cost_per_year": cost_factor * typical.level_cost,
        }
        for name, typical in used.items()
        for level, (rate_factor, cost_factor) in _LEVELS.items()
    ]
    if rows:
        levels = " and ".join(f"'{level}' (failure rate times {factors[0]:g})" for level, factors in _LEVELS.items())
        network.tell(
            "costs",
            f"The levels {levels}, their costs, and each type's corrective_cost are placeholders with no source. "
            "Replace them before you act on a maintenance plan.",
        )
    return rows
