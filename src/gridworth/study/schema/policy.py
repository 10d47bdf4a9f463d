"""Standing maintenance levels."""

from gridworth.study.schema.base import Topic
from gridworth.tables.schema import Column, Table

APPLIES_TO = Column(
    "applies_to",
    "text",
    "A component id, a type, a kind, or * for every component that can fail. The most specific row of an id holds.",
    required=True,
)

LEVELS = Table(
    "levels",
    "Standing maintenance levels that a component may get instead of today's.",
    (
        Column("id", "text", "Name of the level; it may stand on several rows.", required=True),
        APPLIES_TO,
        Column("rate_factor", "number", "Multiplies the rates of failures and temporary faults.", default=1, minimum=0),
        Column("repair_factor", "number", "Multiplies the repair time.", default=1, above=0),
        Column("cost_per_year", "number", "Change from today's yearly cost; a saving is negative.", default=0),
        Column("cost_per_km_year", "number", "The same per km; added.", default=0),
        Column("planned_rate", "number", "Planned outages a year; blank for the component's own.", minimum=0),
        Column("planned_hours", "number", "Length of a planned outage; blank for the component's own.", minimum=0),
    ),
    key=("id", "applies_to"),
)

SPENDING = (
    Column("preventive_cost", "number", "Today's preventive spending a year; it counts in a budget.", minimum=0),
    Column("preventive_cost_per_km", "number", "The same per km; added.", minimum=0),
)

TOPIC = Topic(tables=(LEVELS,), columns={"components": SPENDING})
