"""Discounting the payments, and comparing the alternatives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.errors import GridworthError
from gridworth.results import Result
from gridworth.tables.reading import Source
from gridworth.toolbox._numbers import checked
from gridworth.toolbox.lcc.break_even import break_even_rates
from gridworth.toolbox.lcc.flows import (
    LONGEST_HORIZON,
    Floats,
    Payments,
    common_horizon,
    item_notes,
    payments,
    read_items,
)

_SENSITIVITY_STEP = 0.02
_MOST_PAIRED = 12  # alternatives; of more, each is set against the cheapest alone


@dataclass(frozen=True)
class LifeCycleCost(Result):
    """Costs are positive, so the `cheapest` alternative has the lowest present value.

    - `alternatives`: id, present_value, equivalent_annual_cost (the level payment at each year's end with that
      present value), extra_cost (present value above the cheapest).
    - `items`: alternative, item, present_value.
    - `cash_flows`: alternative, year, amount, present_value.
    - `sensitivity`: rate, id, present_value.
    - `break_even`: id, against, rate; a row for each rate from -50 % to 100 % at which the two cost the same.
    """

    rate: float
    years: float
    cheapest: str
    alternatives: pd.DataFrame
    items: pd.DataFrame
    cash_flows: pd.DataFrame
    sensitivity: pd.DataFrame
    break_even: pd.DataFrame
    notes: tuple[str, ...]


def life_cycle_cost(
    items: Source, *, rate: float, years: float | None = None, other_rates: Iterable[float] | None = None
) -> LifeCycleCost:
    """Compare alternatives at a discount `rate` (0.07 for 7 %) over a horizon of `years`.

    `items` is a frame or file with the columns alternative and amount and, optionally, item, first_year, last_year,
    every_years, growth and life_years. Where all alternatives have a life, the horizon defaults to the shortest common
    one. The sensitivity table has `other_rates` too, by default two points either side of `rate`.
    """
    rates = checked_rates(rate, other_rates)
    sheet = read_items(items)
    sheet.finish()
    horizon = common_horizon(sheet.frame) if years is None else checked("years", years, most=LONGEST_HORIZON)
    return value_items(sheet.frame, rates, horizon, tuple(item_notes(sheet.frame, horizon)))


def checked_rates(rate: float, other_rates: Iterable[float] | None) -> list[float]:
    """The rate, and after it those of the sensitivity table."""
    rates = [_checked_rate(each) for each in (rate, *(() if other_rates is None else other_rates))]
    if other_rates is None:
        rates += [round(rate + step, 12) for step in (-_SENSITIVITY_STEP, _SENSITIVITY_STEP) if rate + step > -1]
    return rates


def _checked_rate(rate: float) -> float:
    rate = checked("The discount rate", rate, least=-math.inf)
    if abs(rate) >= 1:
        raise GridworthError(
            f"A discount rate of {rate:g} means {100 * rate:g} % a year; it must lie between -1 and 1. "
            f"For {rate:g} %, write {rate / 100:g}."
        )
    return rate


def value_items(items: pd.DataFrame, rates: list[float], years: float, notes: tuple[str, ...]) -> LifeCycleCost:
    """The result for items as `read_items` gives them, and rates as `checked_rates` does."""
    owner, names = pd.factorize(items["alternative"].to_numpy(dtype=object))
    paid = payments(items, years)
    payer = owner[paid.item]
    totals = {rate: _sums(payer, _discounted(paid, rate), len(names)) for rate in sorted(rates)}
    present, total = _discounted(paid, rates[0]), totals[rates[0]]
    cheapest = int(total.argmin())
    flows = pd.DataFrame({"alternative": payer, "year": paid.year.round(9), "amount": paid.amount})
    flows = flows.assign(present_value=present).groupby(["alternative", "year"], as_index=False).sum()
    alternatives = {
        "id": names,
        "present_value": total,
        "equivalent_annual_cost": total / _annuity_factor(rates[0], years),
        "extra_cost": total - total[cheapest],
    }
    sensitivity = [(rate, *row) for rate, values in totals.items() for row in zip(names, values, strict=True)]
    return LifeCycleCost(
        rate=rates[0],
        years=years,
        cheapest=names[cheapest],
        alternatives=pd.DataFrame(alternatives),
        items=items[["alternative", "item"]].assign(present_value=_sums(paid.item, present, len(items))),
        cash_flows=flows.assign(alternative=names[flows["alternative"].to_numpy()]),
        sensitivity=pd.DataFrame(sensitivity, columns=["rate", "id", "present_value"]),
        break_even=_break_even(paid, payer, names, cheapest),
        notes=notes,
    )


def _sums(group: np.ndarray, values: Floats, size: int) -> Floats:
    return np.bincount(group, values, minlength=size).astype(np.float64)


def _discounted(paid: Payments, rate: float) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        present = paid.amount * (1 + rate) ** -paid.year
        if not np.isfinite(np.abs(present).sum()):
            raise GridworthError(
                f"At a discount rate of {rate:g} the present value is too large to compute. "
                "Check that growth and the rate are shares (0.05 for 5 %)."
            )
    return present


def _annuity_factor(rate: float, years: float) -> float:
    """The present value of 1 at the end of each year."""
    if years == 0:
        return math.nan
    with np.errstate(over="ignore"):
        return float(-np.expm1(-years * np.log1p(rate)) / rate) if rate else years


def _break_even(paid: Payments, payer: np.ndarray, names: np.ndarray, cheapest: int) -> pd.DataFrame:
    count = len(names)
    if count <= _MOST_PAIRED:
        pairs = [(one, other) for one in range(count) for other in range(one)]
    else:
        pairs = [(one, cheapest) for one in range(count) if one != cheapest]
    own = np.split(np.argsort(payer, kind="stable"), np.cumsum(np.bincount(payer, minlength=count))[:-1])
    rows = []
    for one, other in pairs:
        year = np.concatenate([paid.year[own[one]], paid.year[own[other]]])
        difference = np.concatenate([paid.amount[own[one]], -paid.amount[own[other]]])
        rows += [(names[one], names[other], rate) for rate in break_even_rates(year, difference)]
    return pd.DataFrame(rows, columns=["id", "against", "rate"]).astype({"rate": float})
