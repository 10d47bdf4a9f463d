"""What refines the indices: periods of the year, damage curves and common causes."""

from gridworth.study.schema.base import Topic
from gridworth.tables.schema import Column, Table

PERIODS = Table(
    "periods",
    "Parts of the year that differ in load, failure rates or repair times.",
    (
        Column("id", "text", "Unique name.", required=True),
        Column("share", "number", "Share of the year; the shares add up to 1.", required=True, minimum=0, maximum=1),
        Column("load_factor", "number", "Multiplies every load.", default=1, minimum=0),
        Column("failure_factor", "number", "Multiplies every failure rate.", default=1, minimum=0),
        Column("repair_factor", "number", "Multiplies every repair time.", default=1, above=0),
        Column("duration_hours", "number", "Mean length of one spell, such as a storm; blank for a season.", above=0),
    ),
    key=("id",),
)

DAMAGE = Table(
    "damage",
    "Points of each sector's curve of interruption cost against duration.",
    (
        Column("sector", "text", "The name that loads use.", required=True),
        Column("hours", "number", "Duration of the interruption.", required=True, minimum=0),
        Column("cost_per_kw", "number", "Cost of one interruption per kW of average load.", required=True, minimum=0),
    ),
    key=("sector", "hours"),
)

COMMON_CAUSES = Table(
    "common_causes",
    "Events that take out several components at once: a row for each member. Values may stand on any row of a group.",
    (
        Column("id", "text", "Name of the group.", required=True),
        Column("component", "text", "A member.", required=True),
        Column("failure_rate", "number", "Events a year; needed on one row of the group.", minimum=0),
        Column("repair_hours", "number", "Mean time out; needed on one row of the group.", above=0),
        Column("active_share", "number", "Share of events that are short circuits.", default=1, minimum=0, maximum=1),
    ),
    key=("id", "component"),
)

_EXPOSURE = Column(
    "weather_exposure",
    "number",
    "Share of its failures that follow the periods' `failure_factor`; the rest come evenly. 0 for a cable.",
    default=1,
    minimum=0,
    maximum=1,
)

TOPIC = Topic(tables=(PERIODS, DAMAGE, COMMON_CAUSES), columns={"components": (_EXPOSURE,)})
