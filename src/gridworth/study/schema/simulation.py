"""What only the simulation uses: how times spread around their means."""

from gridworth.study.schema.base import Topic
from gridworth.tables.schema import Column

DISTRIBUTIONS = ("exponential", "lognormal", "weibull", "fixed")

_SHAPE = "Weibull shape of simulated times between failures; 1 is exponential."
_REPAIR = "Distribution of simulated repair times."
_VARIATION = "Standard deviation over mean, of a lognormal or Weibull repair time."

TOPIC = Topic(
    columns={
        "components": (
            Column("failure_shape", "number", _SHAPE, default_setting="failure_shape", minimum=0.3, maximum=20),
            Column(
                "repair_distribution", "choice", _REPAIR, default_setting="repair_distribution", choices=DISTRIBUTIONS
            ),
            Column(
                "repair_variation", "number", _VARIATION, default_setting="repair_variation", minimum=0.01, maximum=10
            ),
        )
    },
    settings=(
        Column("failure_shape", "number", _SHAPE, default=1, minimum=0.3, maximum=20),
        Column("repair_distribution", "choice", _REPAIR, default="exponential", choices=DISTRIBUTIONS),
        Column("repair_variation", "number", _VARIATION, default=0.5, minimum=0.01, maximum=10),
        Column(
            "switching_distribution", "choice", "The same for switching times.", default="fixed", choices=DISTRIBUTIONS
        ),
        Column(
            "switching_variation", "number", "Their deviation over their mean.", default=0.5, minimum=0.01, maximum=10
        ),
    ),
)
