"""Condition, ageing, actions and the limits of a multi-year schedule."""

from math import inf

from gridworth.study.schema.base import Topic
from gridworth.study.schema.policy import APPLIES_TO
from gridworth.tables.schema import Column, Table

_MONITORING = (
    Column(
        "inspections_per_year", "number", "Makes it monitoring; 365 for a sensor.", default=0, minimum=0, maximum=1e6
    ),
    Column("inspection_cost", "number", "Cost of one inspection.", default=0, minimum=0),
    Column("remedy_cost", "number", "Cost of the maintenance that follows when wear is found.", default=0, minimum=0),
    Column("remedy_probability", "number", "Chance that it makes the part new.", default=0.9, minimum=0, maximum=1),
    Column("wear_stages", "whole", "Worn stages between new and failed.", default=2, minimum=1, maximum=20),
    Column("detectable_share", "number", "Share of failures that wear announces.", default=1, minimum=0, maximum=1),
)

ACTIONS = Table(
    "actions",
    "Actions that a schedule may place in a month.",
    (
        Column("id", "text", "Name of the action; it may stand on several rows.", required=True),
        APPLIES_TO,
        Column("rate_factor", "number", "Multiplies both fault rates from that month on.", default=1, minimum=0),
        Column("cost", "number", "Cost of the action.", default=0, minimum=0),
        Column("cost_per_km", "number", "Cost per km; added.", default=0, minimum=0),
        Column("capacity", "number", "How much of the window's capacity it takes.", default=1, minimum=0),
        Column("age_factor", "number", "Multiplies the age; 0 is as new.", default=1, minimum=0, maximum=1),
        Column("repair_factor", "number", "Multiplies the repair time.", default=1, above=0),
        Column("lasts_years", "never", "After which the action's factors are gone.", default=inf, above=0),
        Column(
            "outage_hours", "number", "How long the work keeps the component out.", default=0, minimum=0, maximum=8760
        ),
        Column(
            "from_month", "whole", "First month of the year in which it can be done.", default=1, minimum=1, maximum=12
        ),
        Column(
            "to_month", "whole", "Last such month; it may come before from_month.", default=12, minimum=1, maximum=12
        ),
        Column("cost_per_year", "number", "Running cost while the action lasts.", default=0, minimum=0),
        Column("once", "flag", "Whether a repeat must wait until it has worn off.", default=False),
        *_MONITORING,
    ),
    key=("id", "applies_to"),
)

DECISIONS = Table(
    "decisions",
    "Actions that a schedule must hold, or must not.",
    (
        Column("decision", "choice", "Whether the action must be done.", required=True, choices=("pin", "forbid")),
        Column("component", "text", "A component id. To forbid, it may be blank: every component."),
        Column("action", "text", "An action id. To forbid, it may be blank: every action."),
        Column("month", "whole", "The month, or the first of a span; blank for any month.", minimum=1),
        Column("last_month", "whole", "The last month of the span.", minimum=1),
    ),
)

HEALTH_CURVES = Table(
    "health_curves",
    "Points of the curves that turn a health index into a factor on the failure rate.",
    (
        Column("type", "text", "A row of types; blank for every component whose type has no curve of its own."),
        Column("health_index", "number", "On your own scale, in either direction.", required=True),
        Column("rate_factor", "number", "Multiplies the failure rate at that index.", required=True, above=0),
    ),
)

_CONDITION = (
    Column("installed", "year", "Year of installation.", minimum=1800, maximum=2200),
    Column("weibull_shape", "number", "Shape of the curve that gives the failure rate from age.", above=0, maximum=20),
    Column("weibull_scale_years", "number", "Scale of that curve: the characteristic life.", above=0),
    Column("weibull_length_km", "number", "Length that the curve holds for; blank for a whole component.", above=0),
    Column("health_index", "number", "Condition, on the scale of health_curves."),
    Column("calibration_factor", "number", "Multiplies the failure rate; calibrate sets it.", default=1, minimum=0),
    Column(
        "ageing_per_year",
        "number",
        "Yearly growth of the failure rate, where no Weibull curve holds.",
        default_setting="ageing_per_year",
        above=-1,
        maximum=1,
    ),
)

TOPIC = Topic(
    tables=(ACTIONS, DECISIONS, HEALTH_CURVES),
    columns={"components": _CONDITION},
    settings=(
        Column("start_year", "year", "The year whose January is month 1, and today.", minimum=1800, maximum=2200),
        Column("horizon_months", "whole", "Length of the schedule.", default=120, minimum=1, maximum=1200),
        Column("ageing_per_year", "number", "Yearly growth of failure rates.", default=0, above=-1, maximum=1),
        Column("load_growth_per_year", "number", "Yearly growth of every load.", default=0, above=-1, maximum=1),
        Column("discount_rate", "number", "Yearly discount rate.", default=0, above=-1, maximum=1),
        Column("residual_years", "whole", "Years of benefit past the horizon.", default=0, minimum=0, maximum=100),
        Column("min_actions", "whole", "Fewest actions on a component.", default=0, minimum=0),
        Column("max_actions", "whole", "Most actions on a component.", default=1, minimum=0),
        Column("window_months", "whole", "Length of the window that capacity is counted over.", default=1, minimum=1),
        Column("window_capacity", "limit", "Most capacity used in any window.", default=inf, minimum=0),
        Column("yearly_budget", "limit", "Most spent on actions in a year.", default=inf, minimum=0),
    ),
)
