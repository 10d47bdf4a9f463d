"""Checks of what the toolbox reads. They only warn: a released study may hold these names as its own."""

from gridworth.arrays import positions_in
from gridworth.study.checks.draft import Draft
from gridworth.tables.findings import quoted
from gridworth.tables.values.columns import has_value


def check(draft: Draft) -> None:
    if draft.has("components", "doubling_loading"):
        steps = draft.column("components", "doubling_loading")
        draft.warning(
            "components", steps >= 5, "doubling_loading", "This is a share of the rating. For 20 %, write 0.2 or 20%."
        )
    if draft.has("components", "reference_loading"):
        loadings = draft.column("components", "reference_loading")
        message = "This is a share of the rating. For 60 %, write 0.6 or 60%."
        draft.warning("components", loadings >= 5, "reference_loading", message)
    if draft.size("transfer_cuts") and draft.is_sound("components", "id", whole_column=True):
        members = draft.column("transfer_cuts", "component")
        unknown = (positions_in(draft.column("components", "id"), members) < 0) & has_value(members)
        draft.warning("transfer_cuts", unknown, "component", lambda at: f"There is no component {quoted(members[at])}.")
