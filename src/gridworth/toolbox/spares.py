"""What spares save for a group of like components, and how many to keep.

A failure that finds a spare is over in `spare_hours`, and the spare is replaced after `restock_hours`. One that finds
none takes the study's repair time. That is Erlang's loss system, whose formula holds however restocking times vary.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import Floats
from gridworth.errors import GridworthError, did_you_mean
from gridworth.reliability import Assessment, assess
from gridworth.results import Result
from gridworth.study import Study
from gridworth.study.costs import prices_interruptions
from gridworth.study.periods import mean_factor
from gridworth.toolbox._numbers import checked
from gridworth.toolbox._yearly import planned_cost, with_cells
from gridworth.units import HOURS_PER_YEAR

__all__ = ["Spares", "spares"]

_SELDOM_SHORT = 1e-4  # stocks are listed until no more than this share of failures finds no spare
_MOST_ON_ORDER = 100_000
_COLUMN_OF = {"spare_hours": "spare_hours", "restock_hours": "spare_restock_hours", "cost": "spare_cost_per_year"}


@dataclass(frozen=True, eq=False)
class Spares(Result):
    """All figures are for a year.

    `groups` has each group's id, components, failure_rate, spare_hours, restock_hours, cost_per_year (of one spare),
    first_saving (by one spare), keep (the best stock; missing where either side has no price) and its net_saving.
    `stocks` has, for each group and number of `spares`: at_hand (the share of failures that find one), saving,
    marginal_saving (by the last one), net_saving, saidi_saved and eens_saved_kwh.
    """

    groups: pd.DataFrame
    stocks: pd.DataFrame
    notes: tuple[str, ...]


def spares(
    study: Study,
    group: str | Iterable[str] | None = None,
    *,
    spare_hours: float | None = None,
    restock_hours: float | None = None,
    cost_per_year: float | None = None,
    order: int = 2,
) -> Spares:
    """What each number of spares saves in interruption cost, for every type that has `spare_hours`.

    `group` instead names the types, kinds or components that share one stock. Keywords go before the types' columns.
    """
    asked = {"spare_hours": spare_hours, "restock_hours": restock_hours, "cost": cost_per_year}
    given = {
        name: checked("cost_per_year" if name == "cost" else name, value, positive=name == "restock_hours")
        for name, value in asked.items()
        if value is not None
    }
    groups = [(name, members, _terms(study, name, members, given)) for name, members in _groups(study, group)]
    today, priced = assess(study, order), prices_interruptions(study)
    notes, summaries, stocks = list(today.notes), [], []
    for name, members, terms in groups:
        summary, stock = _evaluate(study, today, members, terms, priced)
        summaries.append({"id": name} | summary)
        stocks.append(stock)
        stock.insert(0, "group", name)
        if not summary["components"]:
            notes.append(f"No spare shortens a failure of '{name}': none has a repair_hours above the spare_hours.")
    frame = pd.DataFrame(summaries).astype({"keep": "Int64"})
    if not priced:
        notes.append("The loads put no price on interruptions, so no stock is advised. Give them a cost_per_kwh.")
    elif frame["cost_per_year"].isna().any():
        notes.append("To learn how many to keep, give --cost-per-year or the type's spare_cost_per_year.")
    if any(np.isnan(terms["restock_hours"]) for _, _, terms in groups):
        notes.append("A used spare is taken to be replaced within the repair time. If not, give --restock-hours.")
    if len(study.column("common_causes", "id")) or np.any(study.column("periods", "failure_factor") > 1):
        notes.append("Failures are taken to come one at a time. Storms and common causes may need a larger stock.")
    return Spares(frame, pd.concat(stocks, ignore_index=True), tuple(notes))


def _groups(study: Study, group: str | Iterable[str] | None) -> Iterator[tuple[str, np.ndarray]]:
    labels = [study.column("components", name) for name in ("id", "type", "kind")]
    if group is None:
        types = study.column("types", "type")[~np.isnan(study.column("types", "spare_hours"))]
        if not len(types):
            raise GridworthError(
                "Say what the spares are for: give a type spare_hours in the types table, "
                "or use for example --group transformer --spare-hours 24."
            )
        yield from ((name, labels[1] == name) for name in types)
        return
    names = [group] if isinstance(group, str) else list(map(str, group))
    members = np.zeros(len(labels[0]), bool)
    for name in names or [""]:
        found = next((label == name for label in labels if name and name in label), None)
        if found is None:
            hint = did_you_mean(name, {*labels[1], *labels[2], *labels[0][:1000]})
            raise GridworthError(f"'{name}' is not a component, nor the type or kind of one.{hint}")
        members |= found
    yield " + ".join(names), members


def _terms(study: Study, name: str, members: np.ndarray, given: dict[str, float]) -> dict[str, float]:
    """What is given, and else what the members' types agree on; NaN where neither says."""
    used = np.isin(study.column("types", "type"), study.column("components", "type")[members])
    used |= study.column("types", "type") == name
    terms = dict(given)
    for term in _COLUMN_OF.keys() - given.keys():
        values = pd.Series(study.column("types", _COLUMN_OF[term])[used]).dropna().unique()
        if len(values) > 1:
            raise GridworthError(f"The types of '{name}' differ in {_COLUMN_OF[term]}. Give one value as an option.")
        terms[term] = float(values[0]) if len(values) else np.nan
    if np.isnan(terms["spare_hours"]):
        raise GridworthError(f"Give --spare-hours: how long a failure of '{name}' lasts when a spare is at hand.")
    return terms


def _evaluate(
    study: Study, today: Assessment, members: np.ndarray, terms: dict[str, float], priced: bool
) -> tuple[dict[str, Any], pd.DataFrame]:
    repair = study.column("components", "repair_hours")
    helped = members & (study.failure_rate > 0) & (repair > terms["spare_hours"])
    rates = study.failure_rate[helped] * mean_factor(study)
    restock, most = terms["restock_hours"], np.zeros(3)
    if rates.sum():
        restock = float(np.average(repair[helped], weights=rates)) if np.isnan(restock) else restock
        always = with_cells(study, "components", helped, repair_hours=np.full(len(repair), terms["spare_hours"]))
        most = _figures(today) - _figures(assess(always, today.order))
    on_order = float(np.nan_to_num(rates.sum() * restock / HOURS_PER_YEAR))
    at_hand = 1 - _shortages(on_order, until=min(_SELDOM_SHORT, terms["cost"] / most[0] if most[0] > 0 else 1) or 1e-9)
    count, saving = np.arange(len(at_hand)), at_hand * most[0]
    net = saving - count * terms["cost"]
    keep = int(np.argmax(net)) if priced and not np.isnan(terms["cost"]) else None
    stock = {
        "spares": count,
        "at_hand": at_hand,
        "saving": saving,
        "marginal_saving": np.diff(saving, prepend=0.0),
        "net_saving": net,
        "saidi_saved": at_hand * most[1],
        "eens_saved_kwh": at_hand * most[2],
    }
    summary = {
        "components": int(helped.sum()),
        "failure_rate": float(rates.sum()),
        "spare_hours": terms["spare_hours"],
        "restock_hours": restock,
        "cost_per_year": terms["cost"],
        "first_saving": saving[1],
        "keep": keep,
        "net_saving": np.nan if keep is None else net[keep],
    }
    return summary, pd.DataFrame(stock)


def _figures(assessment: Assessment) -> Floats:
    system = assessment.system
    return np.array([system["interruption_cost"] + planned_cost(assessment), system["saidi"], system["eens_kwh"]])


def _shortages(on_order: float, until: float) -> Floats:
    """Erlang's B: the share of failures that find no spare, for stocks of 0, 1, ... until it is as small as `until`."""
    if on_order > _MOST_ON_ORDER:
        raise GridworthError(f"About {on_order:,.0f} spares would be on order at once. Check the restocking time.")
    shares = [1.0]
    while shares[-1] > until:
        shares.append(on_order * shares[-1] / (len(shares) + on_order * shares[-1]))
    return np.array(shares)
