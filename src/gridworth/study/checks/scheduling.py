"""Checks of condition, actions and the schedule's settings. Condition sets today's failure rate, for every command."""

import math
import re

import numpy as np

from gridworth.arrays import Array, positions_in, read_only
from gridworth.study.checks import components, policy
from gridworth.study.checks.draft import Draft
from gridworth.study.checks.targets import check_targets
from gridworth.tables.findings import quoted

# At age 0 a Weibull hazard is zero or infinite, so a new component counts as half a month old.
YOUNGEST_YEARS = 1 / 24

_CONDITION_COLUMNS = ("weibull_shape", "weibull_scale_years", "health_index", "calibration_factor")
_REPLACEMENT = re.compile(r"replac|renew|rebuil|exchang|\bnew\b", re.IGNORECASE)
_FACTOR_OF_REPLACEMENT = 0.25  # an action that cuts the rate this far is taken for one, whatever its name


def check(draft: Draft) -> None:
    if draft.size("health_curves"):
        _check_health_curves(draft)
    if any(draft.has("components", name) for name in _CONDITION_COLUMNS):
        _apply_condition(draft)
    check_targets(draft, "actions", per_km="cost_per_km")
    if draft.size("actions") and draft.size("components"):
        _check_actions(draft)
    if draft.size("decisions"):
        _check_decisions(draft)
    fewest, most = draft.settings["min_actions"], draft.settings["max_actions"]
    if fewest > most:
        draft.setting_error("min_actions", f"min_actions is {fewest}, but max_actions is {most}. Raise max_actions.")


def _apply_condition(draft: Draft) -> None:
    # The columns stay as they were given, so a study made from this one's frames does not get the factors twice.
    rate = _rate_from_age(draft) * _health_factor(draft) * draft.column("components", "calibration_factor")
    draft.failure_rate = read_only(rate)
    # What was concluded from the plain rates has to be concluded again. A problem found twice is told once.
    draft._applicable.clear()
    components.check(draft)
    policy.check(draft)


def _rate_from_age(draft: Draft) -> Array:
    shape, scale, curve_km, length, installed = (
        draft.column("components", name)
        for name in ("weibull_shape", "weibull_scale_years", "weibull_length_km", "length_km", "installed")
    )
    for name, own, other in (("weibull_shape", shape, scale), ("weibull_scale_years", scale, shape)):
        draft.error("components", np.isnan(own) & (other > 0), name, "A Weibull curve needs both shape and scale.")
    has_curve = (shape > 0) & (scale > 0)
    no_year = has_curve & np.isnan(installed)
    plain = draft.failure_rate
    draft.warning("components", no_year & (plain > 0), "installed", "With no year, the plain failure rate holds.")
    draft.error("components", no_year & (plain == 0), "installed", "The Weibull curve needs a year of installation.")
    aged, start = has_curve & ~no_year, draft.settings["start_year"]
    if aged.any() and math.isnan(start):
        draft.setting_error("start_year", "A Weibull curve needs ages. Add the setting start_year: the present year.")
    draft.error("components", aged & (installed > start), "installed", f"This is after start_year, {start}.")
    no_length = aged & (curve_km > 0) & np.isnan(length)
    draft.error("components", no_length, "length_km", "A length is needed, because a weibull_length_km applies.")
    draft.warning(
        "components",
        aged & np.isnan(curve_km) & (draft.column("components", "failure_rate_per_km") > 0),
        "weibull_shape",
        "The curve replaces a rate per km, and takes no account of length. Give weibull_length_km if it should.",
    )
    age = np.maximum(start - installed, YOUNGEST_YEARS)
    with np.errstate(over="ignore"):  # a rate that fills the year is refused afterwards
        rate = shape / scale * (age / scale) ** (shape - 1) * np.where(curve_km > 0, length / curve_km, 1.0)
    return np.where(aged & ~np.isnan(rate), rate, plain)


def _check_health_curves(draft: Draft) -> None:
    draft.refer("health_curves", "type", to=("types", "type"))
    points = list(
        zip(draft.column("health_curves", "type"), draft.column("health_curves", "health_index"), strict=True)
    )
    last = {point: row for row, point in enumerate(points)}
    repeated = np.array([last[point] != row for row, point in enumerate(points)])
    draft.error("health_curves", repeated, "health_index", "A later row has the same type and index. Remove one.")


def _health_factor(draft: Draft) -> Array:
    index, types = draft.column("components", "health_index"), draft.column("components", "type")
    factor = np.ones(len(index))
    curve, point, point_factor = (draft.column("health_curves", n) for n in ("type", "health_index", "rate_factor"))
    if not all(draft.is_sound("health_curves", name) for name in ("type", "health_index", "rate_factor")):
        return factor
    waiting = ~np.isnan(index)
    for name in sorted(set(curve), reverse=True):  # the curve with no type comes last, and takes the rest
        rows = np.flatnonzero(curve == name)
        rows = rows[np.argsort(point[rows])]
        users = waiting & (types == name) if name else waiting
        low, high = point[rows[0]], point[rows[-1]]
        draft.error(
            "components",
            users & ((index < low) | (index > high)),
            "health_index",
            f"This is off its curve in health_curves, which runs from {low:g} to {high:g}.",
        )
        factor[users] = np.exp(np.interp(index[users], point[rows], np.log(point_factor[rows])))
        waiting = waiting & ~users
    message = "No curve says what this index means. Add points to health_curves: type, health_index, rate_factor."
    draft.error("components", waiting, "health_index", message)
    return factor


def _check_actions(draft: Draft) -> None:
    """Warnings alone, since a released study may hold these columns as its own."""
    component, row = draft.applicable("actions")
    name, factor, age_factor = (draft.column("actions", n) for n in ("id", "rate_factor", "age_factor"))

    def on_any(components: Array) -> Array:
        return np.bincount(row[components[component]], minlength=len(name)) > 0

    def warn(where: Array, column: str, message: str) -> None:
        draft.warning("actions", where, column, message)

    on_curve = ~np.isnan(draft.column("components", "weibull_shape") + draft.column("components", "installed"))
    replaces = np.array([bool(_REPLACEMENT.search(text)) for text in name]) | (factor <= _FACTOR_OF_REPLACEMENT)
    warn(
        replaces & (factor < 1) & ~draft.given("actions", "age_factor") & on_any(on_curve),
        "rate_factor",
        "This lowers the rate, but the component stays as old as it is on its Weibull curve. If the action replaces "
        "it, give age_factor 0 and no rate_factor; if not, age_factor 1 says so.",
    )
    renews = age_factor < 1
    if renews.any():
        ages = on_curve | (draft.column("components", "ageing_per_year") != 0)
        no_age = np.isnan(draft.column("components", "installed") + draft.settings["start_year"])
        warn(
            renews & (factor == 1) & on_any(~ages),
            "age_factor",
            "This does nothing for a component with neither a Weibull curve nor ageing_per_year. Give a rate_factor.",
        )
        warn(
            renews & (factor == 1) & on_any(ages & ~on_curve & no_age),
            "age_factor",
            "With no installed and start_year, a component counts as new in month 1, so renewing it gains only the "
            "ageing from then on. Give both.",
        )
        warn(
            (age_factor == 0) & (factor == 1) & on_any(~np.isnan(draft.column("components", "health_index"))),
            "age_factor",
            "This resets the age, and leaves the factor of the health_index. Give a rate_factor to undo that too.",
        )
    priced = (draft.column("actions", "inspection_cost") > 0) | (draft.column("actions", "remedy_cost") > 0)
    warn(
        priced & (draft.column("actions", "inspections_per_year") == 0),
        "inspections_per_year",
        "Without this, inspection_cost and remedy_cost are not used.",
    )


def _check_decisions(draft: Draft) -> None:
    table = "decisions"
    draft.refer(table, "component", to=("components", "id"))
    draft.refer(table, "action", to=("actions", "id"))
    component, action, month, last = (draft.column(table, n) for n in ("component", "action", "month", "last_month"))
    pin, horizon = draft.column(table, "decision") == "pin", draft.settings["horizon_months"]
    draft.error(table, pin & (component == ""), "component", "A pin needs a component.")
    draft.error(table, pin & (action == ""), "action", "A pin needs an action.")
    draft.error(table, pin & (month > horizon), "month", f"This is past horizon_months, {horizon}.")
    draft.error(table, last < month, "last_month", "This is before the row's month.")

    ids, names = draft.column("components", "id"), draft.column("actions", "id")
    owner, row = draft.applicable("actions")
    named = positions_in(component, ids[owner]) >= 0
    applies = set(zip(ids[owner[named]], names[row[named]], strict=True))
    known = (positions_in(ids, component) >= 0) & (positions_in(names, action) >= 0)
    foreign = known & np.array([pair not in applies for pair in zip(component, action, strict=True)])

    def message(at: int) -> str:
        return f"{quoted(action[at])} does not apply to {quoted(component[at])}. See its applies_to in actions."

    if draft.is_sound("actions", "applies_to"):
        draft.error(table, foreign & pin, "action", message)
        draft.warning(table, foreign & ~pin, "action", message)
