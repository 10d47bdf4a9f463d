"""What the toolbox reads in a study: how rates rise with loading, spares, and named cuts."""

from gridworth.study.schema.base import Topic
from gridworth.tables.schema import Column, Table

_COMPONENTS = (
    Column(
        "doubling_loading",
        "number",
        "For `gridworth loading`: the rise in loading, as a share of the rating, that doubles the failure rate.",
        minimum=0.01,
    ),
    Column(
        "reference_loading",
        "number",
        "For `gridworth loading`: the steady loading at which the given rate holds; blank for today's loading.",
        minimum=0,
    ),
)

_TYPES = (
    Column("spare_hours", "number", "For `gridworth spares`: mean time out when a spare is at hand.", minimum=0),
    Column("spare_restock_hours", "number", "Time until a used spare is replaced; blank for the repair time.", above=0),
    Column("spare_cost_per_year", "number", "Interest, storage and upkeep of one spare.", minimum=0),
)

TRANSFER_CUTS = Table(
    "transfer_cuts",
    "Named cuts for `gridworth bottlenecks`: a row for each component that crosses one.",
    (
        Column("id", "text", "Name of the cut.", required=True),
        Column("component", "text", "A component that crosses it.", required=True),
        Column("into", "text", "A node on the receiving side; needed, on any row, where that side has a source."),
    ),
    key=("id", "component"),
)

TOPIC = Topic(tables=(TRANSFER_CUTS,), columns={"components": _COMPONENTS, "types": _TYPES})
