"""Checks of the maintenance levels."""

from gridworth.study.checks.targets import check_targets
from gridworth.study.draft import Draft


def check(draft: Draft) -> None:
    check_targets(draft, "levels", per_km="cost_per_km_year")
