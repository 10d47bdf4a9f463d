"""Actions, ageing and the limits of a multi-year schedule."""

from math import inf

from gridworth.study.schema.base import Column, Table, Topic
from gridworth.study.schema.policy import APPLIES_TO

ACTIONS = Table(
    "actions",
    "One-off actions that a schedule may place in a month.",
    (
        Column("id", "text", "Name of the action; it may stand on several rows.", required=True),
        APPLIES_TO,
        Column("rate_factor", "number", "Multiplies the failure rate from that month on.", default=1, minimum=0),
        Column("cost", "number", "Cost of the action.", default=0, minimum=0),
        Column("cost_per_km", "number", "Cost per km; added.", default=0, minimum=0),
        Column("capacity", "number", "How much of the window's capacity it takes.", default=1, minimum=0),
    ),
    key=("id", "applies_to"),
)

TOPIC = Topic(
    tables=(ACTIONS,),
    columns={"components": (Column("installed", "year", "Year of installation.", minimum=1800, maximum=2200),)},
    settings=(
        Column("horizon_months", "whole", "Length of the schedule.", default=120, minimum=1, maximum=1200),
        Column("ageing_per_year", "number", "Yearly growth of failure rates.", default=0, above=-1, maximum=1),
        Column("discount_rate", "number", "Yearly discount rate.", default=0, above=-1, maximum=1),
        Column("min_actions", "whole", "Fewest actions on a component.", default=0, minimum=0),
        Column("max_actions", "whole", "Most actions on a component.", default=1, minimum=0),
        Column("window_months", "whole", "Length of the window that capacity is counted over.", default=1, minimum=1),
        Column("window_capacity", "limit", "Most capacity used in any window.", default=inf, minimum=0),
        Column("yearly_budget", "limit", "Most spent on actions in a year.", default=inf, minimum=0),
    ),
)
