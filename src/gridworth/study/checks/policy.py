"""Checks of the maintenance levels, and of today's spending."""

from typing import TYPE_CHECKING

import numpy as np

from gridworth.arrays import Floats
from gridworth.study.checks.draft import Draft
from gridworth.study.checks.targets import check_targets
from gridworth.study.resolved import Resolved
from gridworth.tables.findings import quoted

if TYPE_CHECKING:
    from gridworth.study.study import Study


def preventive_spending(study: "Study | Resolved") -> Floats:
    """Each component's a year; NaN where the study does not tell."""
    fixed = study.column("components", "preventive_cost")
    by_length = study.column("components", "preventive_cost_per_km") * study.column("components", "length_km")
    return np.where(np.isnan(fixed), by_length, fixed + np.nan_to_num(by_length))


def check(draft: Draft) -> None:
    check_targets(draft, "levels", per_km="cost_per_km_year")
    for given, needed in (("planned_rate", "planned_hours"), ("planned_hours", "planned_rate")):
        if draft.has("levels", given) and draft.size("components"):
            _check_planned(draft, given, needed)
    if draft.has("components", "preventive_cost") or draft.has("components", "preventive_cost_per_km"):
        _check_spending(draft)


def _check_spending(draft: Draft) -> None:
    length, spending = draft.column("components", "length_km"), preventive_spending(draft)
    lacks_length = (draft.column("components", "preventive_cost_per_km") > 0) & np.isnan(length)
    message = "There is no length_km, so this spending counts for nothing. Give a length, or use preventive_cost."
    draft.warning("components", lacks_length, "preventive_cost_per_km", message)
    if not draft.size("levels") or np.isnan(spending).all():
        return
    component, row = draft.applicable("levels")
    fixed, per_km = (np.nan_to_num(draft.column("levels", name))[row] for name in ("cost_per_year", "cost_per_km_year"))
    saving, spent = -fixed - per_km * np.nan_to_num(length)[component], np.nan_to_num(spending)[component]
    too_much = np.flatnonzero(saving > spent * (1 + 1e-9))
    rows, first = np.unique(row[too_much], return_index=True)
    example = dict(zip(rows.tolist(), too_much[first].tolist(), strict=True))

    def explain(at: int) -> str:
        pair = example[at]
        return (
            f"The level saves {saving[pair]:,.6g} a year on {quoted(draft.column('components', 'id')[component[pair]])}"
            f", whose preventive_cost is only {spent[pair]:,.6g}. Correct one of the two."
        )

    is_fixed = fixed[too_much[first]] < 0
    draft.warning("levels", rows[is_fixed], "cost_per_year", explain)
    draft.warning("levels", rows[~is_fixed], "cost_per_km_year", explain)


def _check_planned(draft: Draft, given: str, needed: str) -> None:
    """With only one of its two values, a level's planned outage would count for nothing."""
    component, row = draft.applicable("levels")
    own = draft.column("levels", needed)[row]
    lacks = (
        (draft.column("levels", given)[row] > 0) & np.isnan(own) & ~(draft.column("components", needed)[component] > 0)
    )
    message = f"The level has {given}, and applies to a component with no {needed}. Give the level that too."
    draft.error("levels", np.unique(row[lacks]), needed, message)
