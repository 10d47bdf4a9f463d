"""What a programme is."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from gridworth.results import Figures, Result

INVESTMENTS, POLICY, SCHEDULE = "investments", "policy", "schedule"


@dataclass(frozen=True, eq=False)
class Programme(Result):
    """Each step is planned on the network that the one before leaves, so the steps' savings add.

    `steps` has a row for each search: step, items, `cost` (paid once), and for a year the change in `spending` (with
    `cost` spread over its life), the change in `outages` (repairs and interruptions) and the `net_saving`; then gap and
    status. Where rates are uncertain it also has the `chance` that the step pays, and its saving's `low` and `high`.
    `stages`: stage, year, saifi, saidi and interruption_cost, for faults. The stages are today, after investments and
    policy, and the schedule's last year as `nothing` and as `programme`. `years` has those two for every year.
    `items` has each piece of work, and `work` has them in groups. `policy_chances` is by the id of a labelled plan.
    Where the levels of the least total cost would make supply worse than today, and so are not taken, `cheaper` has
    what more they would save a year (`saving`), and the shares by which they would raise `saifi` and `saidi`.
    """

    steps: pd.DataFrame
    stages: pd.DataFrame
    years: pd.DataFrame
    items: pd.DataFrame
    work: pd.DataFrame
    policy_chances: Mapping[int, float]
    placeholders: bool  # whether the investments were only a trial with made-up prices, and so are no step
    cheaper: Figures[float] | None
    notes: tuple[str, ...]
