"""Checks of the maintenance levels."""

import numpy as np

from gridworth.study.checks.draft import Draft
from gridworth.study.checks.targets import check_targets


def check(draft: Draft) -> None:
    check_targets(draft, "levels", per_km="cost_per_km_year")
    for given, needed in (("planned_rate", "planned_hours"), ("planned_hours", "planned_rate")):
        if draft.has("levels", given) and draft.size("components"):
            _check_planned(draft, given, needed)


def _check_planned(draft: Draft, given: str, needed: str) -> None:
    """With only one of its two values, a level's planned outage would count for nothing."""
    component, row = draft.applicable("levels")
    own = draft.column("levels", needed)[row]
    lacks = (
        (draft.column("levels", given)[row] > 0) & np.isnan(own) & ~(draft.column("components", needed)[component] > 0)
    )
    message = f"The level has {given}, and applies to a component with no {needed}. Give the level that too."
    draft.error("levels", np.unique(row[lacks]), needed, message)
