"""What plans, steps and stages are called where people read them."""

import pandas as pd

from gridworth.planning.policy.results import Optimization
from gridworth.planning.programme.levels import NO_WORSE
from gridworth.planning.programme.results import Programme
from gridworth.study import Study

STEPS = {"investments": "Investments", "policy": "Maintenance levels", "schedule": "Scheduled work"}
_LABELS = {
    NO_WORSE: "least total cost that holds SAIFI and SAIDI",
    "least_total_cost": "least total cost",
    "same_budget": "best for today's budget",
    "same_reliability": "cheapest at today's interruption cost",
}


def plan_names(policy: Optimization, currency: str, after_investments: bool) -> list[str]:
    """Today first. A plan that answers no question of its own is named by what it does to the budget."""
    names = ["Today's levels, with the investments" if after_investments else "Today"]
    changes = policy.plans["maintenance_cost"] - policy.today["maintenance_cost"]
    for labels, change in zip(policy.plans["labels"], changes, strict=True):
        amount = f"{abs(change):,.0f} {currency}".strip()
        name = "; ".join(text for label, text in _LABELS.items() if label in labels)
        name = name or f"spend {amount} {'more' if change > 0 else 'less'} a year"
        names.append(name[0].upper() + name[1:])
    return names


def cheaper_levels(programme: Programme, currency: str) -> str:
    """What holding the indices costs, in a sentence or two; nothing where it costs nothing."""
    if not (cheaper := programme.cheaper):
        return ""
    rises = [
        name.upper() + f" by {share_text(cheaper[name])}" * bool(pd.notna(cheaper[name]))
        for name in ("saifi", "saidi")
        if not cheaper[name] <= 0
    ]
    amount = f"{cheaper['saving']:,.0f} {currency}".strip()
    return (
        "The maintenance levels keep SAIFI and SAIDI no worse than today. "
        f"Those of the least total cost would save {amount} more a year, but raise {' and '.join(rises)}."
    )


def share_text(share: float) -> str:
    """Never rounded to all or nothing."""
    if pd.isna(share):
        return "-"
    if 0 < share < 0.001 or 0.99 < share < 1:
        return "under 0.1 %" if share < 0.5 else "over 99 %"
    return f"{100 * share:.2g} %" if abs(share) < 0.0995 else f"{100 * share:,.0f} %"


def year_name(study: Study, year: float) -> str:
    return f"year {year:.0f}" if pd.isna(study.settings["start_year"]) else f"{year:.0f}"


def stage_names(study: Study, stages: pd.DataFrame) -> list[str]:
    both = {"investments", "policy"} <= set(stages["stage"])
    names = {
        "today": "Today",
        "investments": "With the investments",
        "policy": "With the maintenance levels" + " too" * both,
        "nothing": "In {}, with no programme",
        "programme": "In {}, with the programme",
    }
    return [
        names[stage].format(year_name(study, year)) for stage, year in zip(stages["stage"], stages["year"], strict=True)
    ]
