"""Checks of the actions and the schedule's settings."""

from gridworth.study.checks.targets import check_targets
from gridworth.study.draft import Draft


def check(draft: Draft) -> None:
    check_targets(draft, "actions", per_km="cost_per_km")
    fewest, most = draft.settings["min_actions"], draft.settings["max_actions"]
    if fewest > most:
        draft.setting_error("min_actions", f"min_actions is {fewest}, but max_actions is {most}. Raise max_actions.")
