"""What a study says about itself."""

from gridworth.study.schema.base import Topic
from gridworth.tables.schema import Column, Table

# It rises only when a name changes its meaning. An older release warns of a new name, and keeps it.
FORMAT_VERSION = 1

SETTINGS = Table(
    "settings",
    "Values for the whole study.",
    (
        Column("name", "text", "Name of the setting.", required=True),
        Column("value", "any", "Its value; blank for the default."),
    ),
)

ASSUMPTIONS = Table(
    "assumptions",
    "Where the data come from and what was assumed. The report shows them.",
    (
        Column("subject", "text", "What it is about."),
        Column("text", "text", "The assumption.", required=True),
    ),
)

_IMPORTED_KVA = Column(
    "imported_kva",
    "number",
    "The rating that an import wrote both in capacity_kw and in kVA or amperes. Change either, and it holds alone.",
    above=0,
)

TOPIC = Topic(
    columns={"components": (_IMPORTED_KVA,)},
    tables=(SETTINGS, ASSUMPTIONS),
    settings=(Column("format_version", "whole", "The version of the study format.", default=1, minimum=1),),
)
