"""From a table of items to single payments."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridworth.errors import GridworthError
from gridworth.tables.checked import Sheet
from gridworth.tables.findings import quoted
from gridworth.tables.reading import Source
from gridworth.tables.schema import Column, Table
from gridworth.toolbox._words import listed, look_alike_notes

Floats = NDArray[np.float64]

LONGEST_HORIZON = 1000
_MOST_PAYMENTS = 20_000_000
# In years; about nine hours. With it, 0.166667 for two months still puts the sixth payment inside the year.
_SLACK = 1e-3

ITEMS = Table(
    "cash_flows",
    "The costs and incomes of the alternatives.",
    (
        Column("alternative", "text", "The alternative that the item belongs to.", required=True),
        Column("item", "text", "What the money is for."),
        Column("amount", "number", "The first payment. A cost is positive, an income negative.", required=True),
        Column("first_year", "number", "Years from now to the first payment.", default=0, minimum=0),
        Column("last_year", "number", "No payment comes later; blank for the first year.", minimum=0),
        Column("every_years", "number", "Years between payments.", default=1, minimum=0.01),
        Column("growth", "number", "Growth a year from the first year on, as a share.", default=0, minimum=-1),
        Column("life_years", "number", "The alternative starts again after this time.", minimum=0.01),
    ),
    required=True,
    totals="item",
    totals_within="alternative",
)


@dataclass(frozen=True)
class Payments:
    """Each payment's position in the items, its time in years, and its amount."""

    item: NDArray[np.intp]
    year: Floats
    amount: Floats


def read_items(source: Source) -> Sheet:
    """The items, with `last_year` filled in and each alternative's `life_years` on all its rows. Not yet finished."""
    sheet = Sheet(source, ITEMS)
    first, last, given_life = sheet["first_year"], sheet["last_year"], sheet["life_years"]
    life = sheet.frame.groupby("alternative")["life_years"].transform("first").to_numpy()
    sheet.refuse(
        last < first,
        "last_year",
        lambda row: (
            f"{last[row]:g} is before the first_year, {first[row]:g}. Give the year of the last payment, "
            "not the number of payments; or leave it blank for a single one."
        ),
    )
    sheet.refuse(
        ~np.isnan(given_life) & (given_life != life),
        "life_years",
        lambda row: f"An earlier row gives {quoted(sheet['alternative'][row])} a life of {life[row]:g}. It has one.",
    )
    for column, year in (("first_year", first), ("last_year", last)):
        message = "This is beyond the alternative's life_years. Describe one life; it is then repeated."
        sheet.refuse(year > life, column, message)
    sheet.frame = sheet.frame.assign(last_year=np.where(np.isnan(last), first, last), life_years=life)
    return sheet


def common_horizon(items: pd.DataFrame) -> float:
    """The shortest time that is a whole number of every alternative's lives."""
    lives = items["life_years"].unique()
    if np.isnan(lives).any() or (lives % 1).any():
        raise GridworthError("Give the horizon with --years, or give every alternative a whole life_years.")
    years = math.lcm(*map(int, lives))
    if years > LONGEST_HORIZON:
        raise GridworthError(f"The lives first end together after {years:,} years. Give a horizon with --years.")
    return float(years)


def payments(items: pd.DataFrame, years: float) -> Payments:
    """All payments up to and including the horizon. No new life starts at the horizon itself."""
    amount, first, last, every, growth, life = (items[name].to_numpy() for name in ITEMS.names[2:])
    life = np.where(np.isnan(life), years + 1, life)
    item, renewals = _counted(np.maximum(np.ceil((years - _SLACK) / life), 1))
    begun = renewals * life[item]
    span = np.minimum(last[item], years - begun) - first[item]
    series, earlier = _counted(np.maximum(np.floor((span + _SLACK) / every[item]) + 1, 0))
    item = item[series]
    age = earlier * every[item]
    with np.errstate(over="ignore", invalid="ignore"):
        return Payments(item, begun[series] + first[item] + age, amount[item] * (1 + growth[item]) ** age)


def _counted(counts: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each position as often as its count, and beside it 0, 1, 2, ..."""
    if counts.sum() > _MOST_PAYMENTS:
        raise GridworthError(f"The items make {counts.sum():,.0f} payments, which is too many. Sum them by year.")
    whole = counts.astype(np.intp)
    position = np.repeat(np.arange(len(whole)), whole)
    return position, np.arange(len(position)) - (np.cumsum(whole) - whole)[position]


def item_notes(items: pd.DataFrame, years: float) -> Iterator[str]:
    """What is valid, but may not be what was meant."""
    yield from look_alike_notes(items["alternative"].unique(), "alternatives")
    names = (items["alternative"] + ": " + items["item"]).str.removesuffix(": ")
    first, last, every = items["first_year"], items["last_year"], items["every_years"]
    final = first + np.floor((last - first + _SLACK) / every) * every
    lives = years / items["life_years"]
    doubts = (
        (
            final > years + _SLACK,
            f"Payments after year {years:g} are left out: {{}}. Years count from now, which is year 0.",
        ),
        (
            (first == last) & ((every != 1) | (items["growth"] != 0)),
            "These have an interval or growth but no later last_year, so they are paid once: {}.",
        ),
        (items["growth"] >= 0.3, "These grow by 30 % a year or more: {}. For 5 %, write 0.05 or 5%."),
        (items.duplicated(), "These rows repeat an earlier one exactly, and each counts: {}."),
    )
    for where, message in doubts:
        if where.any():
            yield message.format(listed(names[where]))
    cut = (lives - lives.round()).abs() * items["life_years"] > _SLACK
    if cut.any():
        yield (
            f"The horizon cuts the last life of {listed(items['alternative'][cut].unique())} short, with no credit "
            "for the rest of it. For a fair comparison, choose a horizon that is a whole number of lives."
        )
