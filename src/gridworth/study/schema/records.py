"""What is learnt from records: how uncertain rates are, and costs as regulators set them."""

from dataclasses import replace

from gridworth.study.schema.base import Topic
from gridworth.tables.schema import Column

_UNCERTAINTY = Column(
    "rate_uncertainty",
    "number",
    "Standard deviation of the failure rate over the rate itself: 0.3 is 30 %. A type's components err together.",
    default=0,
    minimum=0,
    maximum=3,
)
_COSTS = (
    Column("cost_per_customer", "number", "Cost of one sustained interruption per customer.", default=0, minimum=0),
    Column("cost_per_customer_minute", "number", "Cost per customer and minute of one.", default=0, minimum=0),
)


def _from_setting(column: Column) -> Column:
    return replace(column, default=None, default_setting=column.name)


TOPIC = Topic(
    columns={"components": (_from_setting(_UNCERTAINTY),), "loads": tuple(map(_from_setting, _COSTS))},
    settings=(_UNCERTAINTY, *_COSTS),
)
