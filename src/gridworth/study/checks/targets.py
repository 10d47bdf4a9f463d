"""Checks shared by the tables that have an `applies_to` column."""

import numpy as np

from gridworth.arrays import positions_in
from gridworth.study.checks.draft import Draft
from gridworth.study.schema import KINDS
from gridworth.tables.findings import Suggester, quoted


def check_targets(draft: Draft, table: str, *, per_km: str | None = None) -> None:
    """Every `applies_to` names something, and components have a length where the column `per_km` applies to them."""
    if not draft.size(table) or not draft.size("components"):
        return
    _check_names(draft, table)
    if per_km and np.nan_to_num(draft.column(table, per_km)).any():
        _check_lengths(draft, table, per_km)


def _check_names(draft: Draft, table: str) -> None:
    target, ids, types = (
        draft.column(table, "applies_to"),
        draft.column("components", "id"),
        draft.column("types", "type"),
    )
    is_id, is_type = positions_in(ids, target) >= 0, positions_in(types, target) >= 0
    is_kind = np.array([name.lower() in KINDS for name in target])
    unknown = ~(is_id | is_type | is_kind | (target == "*"))
    if unknown.any() and draft.is_sound("components", "id") and draft.is_sound("types", "type"):
        suggest = Suggester([*KINDS, *types, *ids])
        draft.error(
            table,
            unknown,
            "applies_to",
            lambda row: f"{quoted(target[row])} is no component id, type or kind.{suggest(target[row])}",
        )
    draft.warning(
        table,
        is_id & (is_type | is_kind),
        "applies_to",
        lambda row: f"{quoted(target[row])} is a component's id and also a type or kind, so the row applies to both.",
    )


def _check_lengths(draft: Draft, table: str, per_km: str) -> None:
    component, row = draft.applicable(table)
    needs = np.nan_to_num(draft.column(table, per_km))[row] != 0
    needed_by = np.full(draft.size("components"), -1)
    needed_by[component[needs]] = row[needs]
    ids = draft.column(table, "id")
    draft.error(
        "components",
        (needed_by >= 0) & np.isnan(draft.column("components", "length_km")),
        "length_km",
        lambda at: (
            f"A length is needed, because {quoted(ids[needed_by[at]])} in {table} has a {per_km}. "
            "Give one (0 will do), or narrow that row's applies_to."
        ),
    )
