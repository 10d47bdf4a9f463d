"""Checks of periods, damage curves and common causes."""

import numpy as np

from gridworth.arrays import Array, factorize
from gridworth.study.checks.draft import Draft
from gridworth.tables.findings import quoted
from gridworth.units import HOURS_PER_YEAR

_SHORT_SEASON = 0.05
_SHARE_TOLERANCE = 1e-3 + 1e-12  # thirds written as 0.333 are just within it


def check(draft: Draft) -> None:
    if draft.size("periods"):
        _check_shares(draft)
        _check_weather(draft)
    if draft.size("damage"):
        _check_curves(draft)
    if draft.has("loads", "sector"):
        _check_sectors(draft)
    if draft.size("common_causes"):
        _check_common_causes(draft)


def _check_shares(draft: Draft) -> None:
    if not draft.is_sound("periods", "share"):
        return
    share = draft.column("periods", "share")
    total = share.sum()
    if abs(total - 1) <= _SHARE_TOLERANCE:
        draft.settle("periods", "share", share / total)
    else:
        message = f"The shares add up to {total:g}. They must cover the year once, and so add up to 1."
        draft.error("periods", np.array([len(share) - 1]), "share", message)


def _check_weather(draft: Draft) -> None:
    if not (draft.is_sound("periods", "share") and draft.is_sound("periods", "failure_factor")):
        return
    share, given = draft.column("periods", "share"), draft.column("periods", "duration_hours")
    if (given[share > 0] > 0).all() and np.count_nonzero(share) > 1:
        calm, begun = share.argmax(), np.where(share > 0, share / given, 0.0)
        between = share[calm] / (begun.sum() - begun[calm])
        if abs(between / given[calm] - 1) > 0.1:
            message = (
                f"This period fills the time between the others, whose shares and durations make it last {between:.3g} "
                f"hours, not {given[calm]:g}. That is used. Check the shares, or leave this cell blank."
            )
            draft.warning("periods", np.array([calm]), "duration_hours", message)
    mean = share @ draft.column("periods", "failure_factor")
    factor = draft.column("periods", "failure_factor")
    draft.warning(
        "periods",
        (share > 0) & (share < _SHORT_SEASON) & (factor > 2 * mean) & np.isnan(given),
        "share",
        "This period is taken as one season that outlasts every repair. If it stands for storms, give their mean "
        "length in duration_hours, or overlapping failures are overstated.",
    )
    if abs(mean - 1) > 0.005 and (draft.column("components", "weather_exposure") < 1).any():
        message = (
            f"The factors average {mean:.3g}, which multiplies the yearly rate of every component, whatever its "
            f"weather_exposure. Divide them by {mean:.3g}, and give each component its mean rate over all weather."
        )
        draft.warning("periods", np.array([len(share) - 1]), "failure_factor", message)


def _check_curves(draft: Draft) -> None:
    sector, _ = factorize(draft.column("damage", "sector"))
    hours, cost = draft.column("damage", "hours"), draft.column("damage", "cost_per_kw")
    order = np.lexsort((hours, sector))
    before = np.empty_like(order)
    before[order] = np.roll(order, 1)
    draft.error(
        "damage",
        (sector == sector[before]) & (hours > hours[before]) & (cost < cost[before]),
        "cost_per_kw",
        lambda at: (
            f"{cost[at]:g} for {hours[at]:g} hours is less than {cost[before[at]]:g} for {hours[before[at]]:g} hours. "
            "Give the cost of the whole interruption per kW, not per kWh."
        ),
    )


def _check_sectors(draft: Draft) -> None:
    draft.refer("loads", "sector", to=("damage", "sector"))
    linear = (draft.column("loads", "cost_per_kw") > 0) | (draft.column("loads", "cost_per_kwh") > 0)
    draft.warning(
        "loads",
        linear & draft.given("loads", "sector"),
        "sector",
        "The load has both a sector's curve and costs of its own. They are added; clear one if that is not meant.",
    )


def _check_common_causes(draft: Draft) -> None:
    table = "common_causes"
    draft.refer(table, "component", to=("components", "id"))
    group, names = factorize(draft.column(table, "id"))
    is_first = np.zeros(len(group), bool)
    is_first[np.unique(group, return_index=True)[1]] = True
    for name in ("failure_rate", "repair_hours", "active_share"):
        _share_within_groups(draft, name, group)
        if draft.is_sound(table, name):
            draft.error(table, is_first & np.isnan(draft.column(table, name)), name, "The group needs a value here.")
    draft.error(
        table,
        is_first & (draft.column(table, "failure_rate") * draft.column(table, "repair_hours") >= HOURS_PER_YEAR),
        "repair_hours",
        "The rate times the repair time fills the whole year. Rates are per year and times in hours.",
    )
    draft.warning(
        table,
        np.bincount(group)[group] == 1,
        "id",
        lambda at: f"Group {quoted(names[group[at]])} has a single member. Give each member a row with the same id.",
    )


def _share_within_groups(draft: Draft, name: str, group: Array) -> None:
    values = draft.column("common_causes", name)
    given = draft.given("common_causes", name) & ~np.isnan(values)
    groups, first = np.unique(group[given], return_index=True)
    by_group = np.full(group.max() + 1, draft.default("common_causes", name), float)
    by_group[groups] = values[given][first]
    shared = by_group[group]
    draft.error(
        "common_causes",
        given & (values != shared),
        name,
        lambda at: f"An earlier row of the group has {shared[at]:g}. Give the value once, or the same on every row.",
    )
    draft.settle("common_causes", name, shared)
