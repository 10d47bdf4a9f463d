"""Published values to start a study from, each with its source, year and currency."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridworth.errors import GridworthError, did_you_mean
from gridworth.study.study import Study

_RATES = ("failure_rate", "failure_rate_per_km", "temporary_rate", "temporary_rate_per_km")
_PRICES = ("cost_per_kw", "cost_per_kwh", "cost_per_customer", "cost_per_customer_minute")

# By kind: permanent and temporary faults a year, for each km or unit, and the hours to repair.
_NORWAY_RATES = {
    "line": (0.0397, 0.0434, 3.0),
    "cable": (0.0179, 0.0017, 5.0),
    "transformer": (0.0054, 0.0016, 4.0),
    "breaker": (0.0014, 0.0029, 4.0),
    "disconnector": (0.0012, 0.0004, 4.0),
}
# Words in a type's name that put it outside what the source covers.
_NOT_DISTRIBUTION = ("low-voltage", "low voltage", "power transformer", "regulator", "winding", "out of service")

# By group: the mean time correction, the cost per kW under a minute, and each later piece's first hour, cost and slope.
_MINUTE = 1 / 60
_NORWAY_COSTS = {
    "household": (
        0.96,
        8.8,
        [(0, 8.8, 14.7), (2, 38.4, 21.9), (6, 126, 13), (12, 204, 20.1), (24, 445.5, 13.3), (72, 1081.5, 13.3)],
    ),
    "agriculture": (0.88, 5.6, [(0, 5.6, 16.1), (1, 21.4, 17.5), (4, 74.2, 16.1)]),
    "industry": (0.38, 38.2, [(0, 38.2, 95.2), (1, 132.6, 92.5), (4, 410.3, 62.5), (8, 660.9, 41.0)]),
    "commercial": (0.49, 18.0, [(0, 31.5, 189.2), (1, 220.3, 102.4), (4, 527.2, 158.8), (8, 1162.2, 115.1)]),
    "public": (0.38, 7.9, [(0, 67.4, 127.2), (1, 194.5, 31.4), (4, 288.9, 58.2), (8, 521.5, 19.8)]),
}
_OTHER_WORDS = {
    "household": "households residential residence domestic homes housing",
    "agriculture": "agricultural farm farms farming",
    "industry": "industrial factory manufacturing",
    "commercial": "commerce business retail trade services shop shops office offices",
    "public": "government governmental institutional municipal school hospital",
}
_GROUP_OF_WORD = {word: group for group, words in _OTHER_WORDS.items() for word in (group, *words.split())}


class Preset(NamedTuple):
    holds: str
    source: str
    year: str
    currency: str
    apply: Callable[[Study], tuple[Study, str]]  # the new study, and what was done to it


def apply_presets(study: Study, names: Iterable[str]) -> Study:
    """The study with these presets' values in place of its own. Its assumptions say what came from where."""
    names = list(dict.fromkeys([names] if isinstance(names, str) else names))
    check_presets(names)
    for name in names:
        preset = PRESETS[name]
        study, done = preset.apply(study)
        if preset.currency:
            if study.settings["currency"] != preset.currency:
                done += f" The costs of repairs and work are not converted: give them in {preset.currency}."
            study = study.replace(settings={"currency": preset.currency})
        money = f", {preset.currency}" if preset.currency else ""
        study = with_assumption(study, f"preset {name}", f"{done} Source: {preset.source} ({preset.year}{money}).")
    return study


def check_presets(names: Iterable[str]) -> None:
    names = set(names)
    for name in sorted(names - set(PRESETS)):
        raise GridworthError(f"There is no preset '{name}'.{did_you_mean(name, PRESETS)} Use {', '.join(PRESETS)}.")
    if len(priced := sorted(name for name in names if PRESETS[name].currency)) > 1:
        raise GridworthError(f"The presets {' and '.join(priced)} both set the interruption costs. Choose one.")


def with_assumption(study: Study, subject: str, text: str) -> Study:
    said = pd.DataFrame({"subject": [subject], "text": [text]})
    return study.replace(assumptions=pd.concat([study.tables.get("assumptions"), said], ignore_index=True))


def _still_true(study: Study, outdated: tuple[str, ...]) -> pd.DataFrame | None:
    """The assumptions, without an importer's sentences about the values that are being replaced."""
    said = study.tables.get("assumptions")
    return said if said is None else said[~said["text"].str.startswith(outdated)]


def _norway_rates(study: Study) -> tuple[Study, str]:
    kind, type_of = study.column("components", "kind"), study.column("components", "type").copy()
    types = study.tables.get("types", pd.DataFrame({"type": pd.Series(dtype=object)})).set_index("type")
    for name in _NORWAY_RATES:
        if (untyped := (kind == name) & (type_of == "")).any():
            type_of[untyped] = f"other {name}" if name in types.index else name
    has_length, changed = ~np.isnan(study.column("components", "length_km")), []
    for name, rows in pd.Series(kind).groupby(type_of).indices.items():
        own, *others = set(kind[rows])
        per_km = own in ("line", "cable")
        outside = any(word in str(name).casefold() for word in _NOT_DISTRIBUTION) or own not in _NORWAY_RATES
        if not name or others or outside or (per_km and not has_length[rows].all()):
            type_of[rows] = study.column("components", "type")[rows]
            continue
        permanent, temporary, repair = _NORWAY_RATES[own]
        values = (np.nan, permanent, np.nan, temporary) if per_km else (permanent, np.nan, temporary, np.nan)
        for column, value in zip((*_RATES, "repair_hours"), (*values, repair), strict=True):
            types.loc[str(name), column] = value
        changed.append(str(name))
    components = study.tables["components"].assign(type=type_of)
    # A rate per km from the type would be added to a component's own total.
    for total, per_length in (_RATES[:2], _RATES[2:]):
        if total in components:
            has_own = components[total].notna() & np.isin(type_of, changed) & np.isin(kind, ("line", "cable"))
            components.loc[has_own, per_length] = components.reindex(columns=[per_length])[per_length].fillna(0.0)
    outdated = ("Every switch takes", "These types never fail", *(f"Type '{name}' has" for name in changed))
    updated = study.replace(
        components=components,
        types=types.reset_index(),
        assumptions=_still_true(study, outdated),
        settings={"switching_hours": 0.5},
    )
    return updated, (
        f"These types have Norway's mean rates and repair times for 1 to 22 kV: {', '.join(changed) or 'none'}. "
        "A component's own figures go first. Switching takes 0.5 h. "
        "The source has no repair time for switches, so they take a transformer's 4 h."
    )


def _without_prices(study: Study) -> Study:
    return study.replace(
        loads=study.tables["loads"].drop(columns=list(_PRICES), errors="ignore"),
        assumptions=_still_true(study, ("Every load has placeholder interruption costs",)),
        settings={name: "" for name in _PRICES[2:] if study.settings[name]},
    )


def _norway_costs(study: Study) -> tuple[Study, str]:
    average, peak = study.column("loads", "average_kw"), study.column("loads", "peak_kw")
    known = (peak > 0) & (average > 0)
    ratio = float(peak[known].sum() / average[known].sum()) if known.any() else 1.0
    rows = []
    for group, (correction, brief, pieces) in _NORWAY_COSTS.items():
        (_, first, rise), (last_hour, last, slope) = pieces[0], pieces[-1]
        points = [(0.0, brief), (0.0166, brief), (0.0167, first + rise * _MINUTE)]
        points += [*((hour, cost) for hour, cost, _ in pieces[1:]), (2 * last_hour, last + slope * last_hour)]
        rows += [(group, hours, round(cost * correction * ratio, 4)) for hours, cost in points]
    named = zip(study.column("loads", "sector"), study.column("loads", "id"), strict=True)
    sector = np.array([_GROUP_OF_WORD.get((own or load).casefold(), "") for own, load in named], object)
    others = sector == ""
    study = _without_prices(study)
    updated = study.replace(
        loads=study.tables["loads"].assign(sector=np.where(others, "household", sector)),
        damage=pd.DataFrame(rows, columns=["sector", "hours", "cost_per_kw"]),
    )
    reference = (
        f"The reference load is {ratio:.3g} times the average, as the loads' peak_kw say."
        if known.any()
        else "No load has a peak_kw, so average_kw stands for the reference load, near the peak: the costs are low."
    )
    return updated, (
        f"Interruptions are priced by Norway's curves for {', '.join(_NORWAY_COSTS)}, at the mean time of year. "
        f"Loads that name none of these in sector count as household: {others.sum():,} of {len(others):,}. {reference}"
    )


def _british_costs(study: Study) -> tuple[Study, str]:
    study = _without_prices(study)
    updated = study.replace(
        loads=study.tables["loads"].drop(columns="sector", errors="ignore"),
        settings={"cost_per_customer": 18.55, "cost_per_customer_minute": 0.45},
    )
    return updated, "An interruption costs 18.55 for each customer and 0.45 for each customer minute."


def _british_lost_load(study: Study) -> tuple[Study, str]:
    study = _without_prices(study)
    loads = study.tables["loads"].drop(columns="sector", errors="ignore").assign(cost_per_kwh=21.788)
    return study.replace(loads=loads), "Lost load is worth 21.788 for each kWh."


def _british_health(study: Study) -> tuple[Study, str]:
    score = np.array([0, *np.arange(4, 10.1, 0.5)])
    x = 1.087 * np.maximum(score, 4)
    chance = 1 + x + x**2 / 2 + x**3 / 6
    curve = pd.DataFrame({"type": "", "health_index": score, "rate_factor": np.round(chance / chance[0], 4)})
    own = study.health_curves
    updated = study.replace(health_curves=pd.concat([own[own["type"] != ""], curve] if len(own) else [curve]))
    return (
        updated,
        "A health_index is a score from 0 (new) to 10. The types' rates hold up to 4, and are tenfold at 10.",
    )


_CNAIM = "the British network operators' Common Network Asset Indices Methodology, version 2.1"
PRESETS = {
    "norway-rates": Preset(
        "failure rates, repair and switching times",
        "the CINELDI reference system, Sperstad et al., doi 10.1016/j.dib.2023.109025, CC BY 4.0",
        "2023",
        "",
        _norway_rates,
    ),
    "norway-costs": Preset(
        "interruption costs by customer group",
        "Norway's KILE functions, as SINTEF's RelDist.jl gives them",
        "2017",
        "NOK",
        _norway_costs,
    ),
    "gb-costs": Preset("costs for each customer and customer minute", _CNAIM, "2020/21", "GBP", _british_costs),
    "gb-lost-load": Preset("a value of lost load", _CNAIM, "2020/21", "GBP", _british_lost_load),
    "gb-health": Preset("a health curve", _CNAIM, "2021", "", _british_health),
}
