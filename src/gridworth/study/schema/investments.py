"""Offers to change the network."""

from gridworth.study.schema.base import Topic
from gridworth.tables.schema import Column, Table

INVESTMENTS = Table(
    "investments",
    "Offers to change the network. A row is an offer for each component that it applies to, or one new tie.",
    (
        Column("id", "text", "Name of the offer; it may stand on several rows."),
        Column("applies_to", "text", "A component id, a type, a kind or *, as for levels; blank for a new tie."),
        Column("adds", "text", "A row of types: a new switch of that type goes in series with the component."),
        Column(
            "at",
            "choice",
            "Where the new switch goes: the end nearer the source in the normal state, the other end, or either.",
            default="supply",
            choices=("supply", "far", "either"),
        ),
        Column(
            "becomes",
            "text",
            "A row of types, whose filled cells replace the component's. With a failure rate, it is as new.",
        ),
        Column("from", "text", "For a new tie, the node at which its line, of type `becomes`, begins."),
        Column("to", "text", "For a new tie, the node at which its open switch, of type `adds`, stands."),
        Column("length_km", "number", "Length of a new tie's line.", minimum=0),
        Column("cost", "number", "Paid once.", default=0, minimum=0),
        Column("cost_per_km", "number", "Paid once, for each km of the component or tie; added.", default=0, minimum=0),
        Column("cost_per_year", "number", "Upkeep.", default=0),
        Column("life_years", "number", "Years over which discount_rate spreads the cost.", default=40, above=0),
    ),
)

TOPIC = Topic(
    tables=(INVESTMENTS,),
    settings=(
        Column(
            "max_devices_in_series",
            "whole",
            "Most protective devices that investments may bring between a source and a load; blank for no limit.",
            minimum=1,
        ),
    ),
)
