"""What the page needs to show the front, and the plans that can be chosen on it."""

from typing import Any

import numpy as np
import pandas as pd

from gridworth.planning.policy.results import TODAY, Optimization
from gridworth.planning.programme.levels import NO_WORSE, labelled, recommended
from gridworth.report.headings import heading
from gridworth.report.packing import columns_of
from gridworth.study import Study

_MOST_PLANS, _FEWEST_PLANS = 30, 4
_MOST_CHANGES = 100_000  # in all work lists together
_WORK_LIST = ("component", "feeder", "level", "maintenance_cost", "interruption_cost", "saving")


def policy_data(study: Study, policy: Optimization, plans: pd.DataFrame) -> dict[str, Any]:
    """`plans` is the table with today in row 0, so a plan's id is its row."""
    currency, ending = study.settings["currency"], "cost" if policy.whole_spending else "change"
    keys = [f"maintenance_{ending}", "interruption_cost", f"total_{ending}", "saifi", "saidi"]
    count = int(np.clip(_MOST_CHANGES // max(policy.plans["changes"].max(), 1), _FEWEST_PLANS, _MOST_PLANS))
    work_lists = {plan: policy.work_list(plan) for plan in spread_plans(policy, count)}
    levels = list(dict.fromkeys(level for work in work_lists.values() for level in work["level"]))
    factor = (study.levels["rate_factor"] * study.levels["repair_factor"]).groupby(study.levels["id"]).mean()
    more = [name for name in ("plan", "labels", "changes", "gap", "status", "beats_today", "chance") if name in plans]
    return {
        "keys": keys,
        "plans": columns_of(plans[keys + more]),
        "headings": {key: heading(key, currency) for key in (*keys, *_WORK_LIST)},
        "work": {plan: columns_of(work[list(_WORK_LIST)]) for plan, work in work_lists.items()},
        "work_keys": _WORK_LIST,
        "levels": levels,
        "is_more": [bool(factor[level] < 1) for level in levels],
        "today": TODAY,
        "first": int(labelled(policy, recommended(policy))["id"]),
        "off_front": len(policy.plans) if recommended(policy) == NO_WORSE else None,
    }


def spread_plans(policy: Optimization, count: int) -> list[int]:
    """The ids of the labelled plans, and of `count` others at even steps along the front."""
    plans = policy.plans.sort_values("maintenance_cost", kind="stable")
    points = plans[["maintenance_cost", "interruption_cost"]].to_numpy()
    steps = np.diff(points, axis=0) / np.maximum(np.ptp(points, axis=0), 1e-300)
    way = np.append(0, np.hypot(*steps.T).cumsum())
    rows = np.arange(len(plans)) if len(plans) <= count else np.searchsorted(way, np.linspace(0, way[-1], count))
    return sorted({*plans["id"].iloc[rows].tolist(), *plans["id"][plans["labels"].map(bool)].tolist()})
