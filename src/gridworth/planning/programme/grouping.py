"""Like work together: "overhaul, 14 transformers on feeder North"."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

_MOST_GROUPS = 8  # in one step, past which feeders are no longer told apart
_MOST_NAMED = 3
_COLUMNS = (
    "step", "work", "where", "count", "first_year", "last_year", "cost", "cost_per_year", "saving",
    "least_payback_years", "most_payback_years", "sure", "components",
)  # fmt: skip


def group_work(items: pd.DataFrame, heads: Collection[str] = ()) -> pd.DataFrame:
    """In each step the most valuable work comes first; in the schedule, the earliest.

    `heads` are the breakers and sources that lend their ids to feeders with no name of their own.

    `sure` counts the items that pay in nearly every case. Savings are each item's with all the others done, so those of
    investments, which often need or replace each other, do not add up to their step's.
    """
    rows = []
    for _, own in items.groupby("step", sort=False):
        keys = ["work", "kind", "feeder"]
        keys = keys if own.groupby(keys).ngroups <= _MOST_GROUPS else keys[:2]
        rows += [_row(group, heads) for like in _in_order(own, ["work"]) for group in _in_order(like, keys)]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _in_order(items: pd.DataFrame, keys: list[str]) -> list[pd.DataFrame]:
    groups = [group for _, group in items.groupby(keys, sort=False)]
    return sorted(groups, key=lambda group: (-group["saving"].sum(), group["month"].min()))


def _row(group: pd.DataFrame, heads: Collection[str]) -> dict[str, Any]:
    return {
        "step": group["step"].iloc[0],
        "work": group["work"].iloc[0],
        "where": _where(group, heads),
        "count": len(group),
        "first_year": group["year"].min(),
        "last_year": group["year"].max(),
        "cost": group["cost"].sum(),
        "cost_per_year": group["cost_per_year"].sum(),
        "saving": group["saving"].sum(skipna=False),
        "least_payback_years": group["payback_years"].min(),
        "most_payback_years": group["payback_years"].max(),
        "sure": group["sure"].sum() if group["chance"].notna().all() else np.nan,
        "components": [name for name in dict.fromkeys(group["component"]) if name],
    }


def _where(group: pd.DataFrame, heads: Collection[str]) -> str:
    kind, names = group["kind"].iloc[0].replace("other", "component"), list(dict.fromkeys(group["component"]))
    if kind == "tie":
        return _listed(group["place"].tolist()) if len(group) <= _MOST_NAMED else f"{len(group):,} new ties"
    what = f"{kind} {names[0]}" if len(names) == 1 else f"{len(names):,} {kind}s"
    counts = group["feeder"].value_counts(sort=False)
    feeders = sorted((name for name in counts.index if name), key=lambda name: (len(name) * name[-1].isdigit(), name))
    if len(feeders) < len(counts):  # some stand in a station, or between feeders
        return what
    if len(feeders) > _MOST_NAMED:
        return f"{what} on {len(feeders):,} feeders"
    if all(name in heads for name in feeders):
        return f"{what} fed from {_listed(feeders)}"
    return f"{what} on feeder{'s' * (len(feeders) > 1)} {_listed(feeders)}"


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
