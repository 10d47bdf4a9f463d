"""What limits a back-feed: ratings, peak loads, impedances and voltages; and who comes back first."""

from math import inf

from gridworth.study.schema.base import Topic
from gridworth.tables.schema import Column

_VOLTAGE = "Nominal voltage between phases, at which its amperes and ohms hold."

_COMPONENTS = (
    Column("capacity_kva", "limit", "The most apparent power it can carry.", default=inf, above=0),
    Column("capacity_amperes", "limit", "The most current it can carry.", default=inf, above=0),
    Column("voltage_kv", "number", _VOLTAGE, default_setting="voltage_kv", above=0),
    Column("resistance_ohm", "number", "Series resistance of a phase.", default=0, minimum=0),
    Column("resistance_ohm_per_km", "number", "The same per km; added.", default=0, minimum=0),
    Column("reactance_ohm", "number", "Series reactance of a phase.", default=0, minimum=0),
    Column("reactance_ohm_per_km", "number", "The same per km; added.", default=0, minimum=0),
    Column(
        "voltage_ratio",
        "number",
        "Of a fixed tap: the per-unit voltage at `to` over that at `from`, with no load.",
        default=1,
        minimum=0.5,
        maximum=2,
    ),
    Column(
        "regulated_voltage",
        "number",
        "Of a tap changer or regulator: the per-unit voltage that it holds at `to`.",
        minimum=0.5,
        maximum=1.5,
    ),
)

_SOURCES = (
    Column("capacity_kva", "limit", "The most apparent power it can deliver.", default=inf, above=0),
    Column("regulated_voltage", "number", "The per-unit voltage that it holds.", default=1, minimum=0.5, maximum=1.5),
)

_LOADS = (
    Column("peak_kw", "number", "The load that limits must hold at; blank for the average.", minimum=0),
    Column("power_factor", "number", "Active over apparent power, lagging.", default=1, above=0, maximum=1),
    Column("priority", "number", "Loads of a higher priority are restored first.", default=0),
)

TOPIC = Topic(
    columns={"components": _COMPONENTS, "sources": _SOURCES, "loads": _LOADS},
    settings=(
        Column(
            "restore_by",
            "choice",
            "What restoration counts first, after priority.",
            default="cost",
            choices=("cost", "customers", "energy"),
        ),
        Column(
            "min_voltage", "number", "Lowest per-unit voltage in a back-feed; blank for no limit.", above=0, maximum=1.5
        ),
        Column("voltage_kv", "number", "For components that have none of their own.", above=0),
    ),
)
