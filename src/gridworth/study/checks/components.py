"""Checks of each component's own values."""

import numpy as np

from gridworth.study.checks.draft import Draft
from gridworth.study.schema import KINDS, SWITCHES, TABLES
from gridworth.tables.findings import quoted
from gridworth.tables.schema import Column
from gridworth.units import HOURS_PER_YEAR


def check(draft: Draft) -> None:
    _check_types(draft)
    _check_lengths(draft)
    _check_durations(draft)
    _check_ties(draft)
    for column in TABLES["components"].columns:
        if column.kinds and draft.has("components", column.name):
            _check_effect(draft, column)


def _check_types(draft: Draft) -> None:
    draft.refer("components", "type", to=("types", "type"))
    draft.error(
        "components",
        draft.kind < 0,
        "kind",
        f"A kind is needed, here or in the row's type. Choose from {', '.join(KINDS)}.",
    )


def _check_lengths(draft: Draft) -> None:
    for name in ("failure_rate_per_km", "temporary_rate_per_km"):
        if draft.has("components", name):
            missing = (draft.column("components", name) > 0) & np.isnan(draft.column("components", "length_km"))
            draft.error("components", missing, "length_km", f"A length is needed, because a {name} applies.")


def _check_durations(draft: Draft) -> None:
    _check_outages(draft, "failure_rate", "repair_hours", "The component fails, so it needs a repair time above 0.")
    if draft.has("components", "planned_rate"):
        _check_outages(draft, "planned_rate", "planned_hours", "Planned outages need a length above 0.")


def _check_outages(draft: Draft, rate_name: str, hours_name: str, missing: str) -> None:
    rate = draft.failure_rate if rate_name == "failure_rate" else draft.column("components", rate_name)
    hours = draft.column("components", hours_name)
    draft.error("components", (rate > 0) & ~(hours > 0), hours_name, missing)
    draft.error(
        "components",
        rate * hours >= HOURS_PER_YEAR,
        hours_name,
        lambda at: (
            f"{rate[at]:g} outages a year of {hours[at]:g} hours each fill the whole year. "
            "Check the units: rates are per year, lengths in km and times in hours."
        ),
    )


def _check_ties(draft: Draft) -> None:
    is_open, ids = draft.column("components", "normally_open"), draft.column("components", "id")
    if is_open.any():
        draft.error(
            "components",
            is_open & ~draft.is_kind(SWITCHES) & (draft.kind >= 0),
            "normally_open",
            lambda at: (
                f"{quoted(ids[at])} is of kind {KINDS[draft.kind[at]]}, and only a switch can be normally open. "
                "Put an open disconnector in series with it."
            ),
        )
    if draft.has("components", "transfer_probability") and draft.is_sound("components", "normally_open"):
        draft.warning(
            "components",
            ~is_open & (draft.column("components", "transfer_probability") < 1),
            "transfer_probability",
            lambda at: f"This has no effect on {quoted(ids[at])}, which is not normally open.",
        )


def _check_effect(draft: Draft, column: Column) -> None:
    differs = draft.column("components", column.name) != draft.default("components", column.name)
    draft.warning(
        "components",
        differs & draft.given("components", column.name) & ~draft.is_kind(column.kinds) & (draft.kind >= 0),
        column.name,
        lambda at: f"This has no effect on kind {KINDS[draft.kind[at]]}, only on {', '.join(column.kinds)}.",
    )
