"""The finished analyses that a report shows."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from gridworth.results import Result

if TYPE_CHECKING:
    from gridworth.importance.components import Ranking
    from gridworth.importance.leading_causes import LeadingCauses
    from gridworth.planning.investments import Investment
    from gridworth.planning.policy import Optimization
    from gridworth.planning.programme import Programme
    from gridworth.planning.schedule import Schedule, Sweep
    from gridworth.records import History
    from gridworth.reliability.assessment import Assessment
    from gridworth.reliability.switching import Restoration
    from gridworth.simulation import Simulation


class Details(NamedTuple):
    """What a click on the diagram shows."""

    switching: "list[Restoration]"
    causes: "list[LeadingCauses] | None"


@dataclass(frozen=True, eq=False)
class Report(Result):
    """The results behind the two files. A part is None if it was skipped, or if the study has no table for it.

    `assessment`, `ranking` and `simulation` are for today's network. `optimization` is for the network with the
    programme's investments, and `schedule` and `sweep` for that with its maintenance levels too.
    """

    assessment: "Assessment"
    ranking: "Ranking"
    optimization: "Optimization | None"
    simulation: "Simulation | None"
    schedule: "Schedule | None"
    sweep: "Sweep | None"
    notes: tuple[str, ...]
    programme: "Programme | None" = None
    investment: "Investment | None" = None
    history: "History | None" = None
    _policy: "Optimization | None" = field(default=None, repr=False)  # `optimization`, with the programme's plan
    _details: Details = field(default=Details([], None), repr=False)
