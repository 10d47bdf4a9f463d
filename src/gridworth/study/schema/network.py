"""The network: components and their types, sources, loads and nodes."""

from math import inf

from gridworth.study.schema.base import KINDS, PROTECTIVE_DEVICES, SWITCHES, Topic
from gridworth.tables.schema import Column, Table

_ID = Column("id", "text", "Unique name.", required=True)

COMPONENTS = Table(
    "components",
    "The equipment. Each component joins two nodes; a busbar is its node.",
    (
        _ID,
        Column("kind", "choice", "What it is.", required=True, choices=KINDS),
        Column("from", "text", "The node at one end.", required=True),
        Column("to", "text", "The node at the other end; blank for a busbar."),
        Column("type", "text", "A row of the types table, which fills this row's blank cells."),
        Column("length_km", "number", "Length; needed where a per-km value applies.", minimum=0),
        Column("failure_rate", "number", "Permanent failures a year.", default=0, minimum=0),
        Column("failure_rate_per_km", "number", "Permanent failures a year and km; added.", default=0, minimum=0),
        Column("repair_hours", "number", "Mean time out; needed where the component fails.", minimum=0),
        Column("active_share", "number", "Share of failures that are short circuits.", default=1, minimum=0, maximum=1),
        Column(
            "switching_hours",
            "never",
            "Time to operate this switch.",
            default_setting="switching_hours",
            minimum=0,
            kinds=SWITCHES,
        ),
        Column(
            "trip_probability",
            "number",
            "That this protective device opens on a fault.",
            default=1,
            minimum=0,
            maximum=1,
            kinds=PROTECTIVE_DEVICES,
        ),
        Column("normally_open", "flag", "Whether this switch is a tie.", default=False),
        Column("transfer_probability", "number", "That this tie can be used.", default=1, minimum=0, maximum=1),
        Column(
            "isolation_hours",
            "never",
            "Time to disconnect this component by switches that the study does not list.",
            default=inf,
            minimum=0,
        ),
        Column("corrective_cost", "number", "The operator's cost of one failure.", default=0, minimum=0),
        Column("temporary_rate", "number", "Faults a year that pass once the current is cut.", default=0, minimum=0),
        Column("temporary_rate_per_km", "number", "Temporary faults a year and km; added.", default=0, minimum=0),
        Column(
            "recloses",
            "flag",
            "Whether this protective device closes again by itself.",
            yes_for=("recloser",),
            kinds=PROTECTIVE_DEVICES,
        ),
        Column(
            "fuse_saving",
            "flag",
            "Whether a reclosing device upstream clears temporary faults before this fuse blows.",
            default=False,
            kinds=("fuse",),
        ),
        Column(
            "reclose_hours",
            "number",
            "Time from the fault until this device, once tripped, can conduct again.",
            default_setting="reclose_hours",
            minimum=0,
            kinds=PROTECTIVE_DEVICES,
        ),
        Column("planned_rate", "number", "Planned outages a year.", default=0, minimum=0),
        Column("planned_hours", "number", "Length of a planned outage; needed with a planned rate.", minimum=0),
        Column("capacity_kw", "limit", "The most it can carry.", default=inf, above=0),
        Column("feeder", "text", "Names the feeder of this component and of all that it feeds."),
    ),
    key=("id",),
    required=True,
)

SOURCES = Table(
    "sources",
    "Where power enters the network.",
    (
        _ID,
        Column("node", "text", "The node it feeds.", required=True),
        Column("capacity_kw", "limit", "The most it can deliver.", default=inf, above=0),
    ),
    key=("id",),
    required=True,
)

LOADS = Table(
    "loads",
    "Where customers take power.",
    (
        _ID,
        Column("node", "text", "The node it is connected to.", required=True),
        Column("customers", "whole", "Number of customers.", required=True, minimum=0),
        Column("average_kw", "number", "Mean load over the year.", required=True, minimum=0),
        Column("cost_per_kw", "number", "Cost of one interruption per kW.", default=0, minimum=0),
        Column("cost_per_kwh", "number", "Cost per kWh not supplied.", default=0, minimum=0),
        Column("sector", "text", "A sector of the damage table, whose curve adds to the two costs."),
        Column("feeder", "text", "The feeder it is counted under, if not the one that supplies it."),
    ),
    key=("id",),
    required=True,
)

TYPES = Table(
    "types",
    "Values that many components share. A component's own cell goes before its type's.",
    (Column("type", "text", "Unique name.", required=True),),
    key=("type",),
)

NODES = Table(
    "nodes",
    "Where to draw the nodes.",
    (
        Column("id", "text", "A node of the network.", required=True),
        Column("x", "number", "Position to the east."),
        Column("y", "number", "Position to the north."),
    ),
    key=("id",),
)

TOPIC = Topic(
    tables=(COMPONENTS, SOURCES, LOADS, TYPES, NODES),
    settings=(
        Column("currency", "text", "The name of the money in every cost; a label only."),
        Column("switching_hours", "never", "Time to operate a switch that has none of its own.", default=1, minimum=0),
        Column("momentary_minutes", "number", "The longest interruption that is momentary.", default=3, minimum=0),
        Column("reclose_hours", "number", "For protective devices that have none of their own.", default=0, minimum=0),
    ),
)
