"""The life-cycle cost of variants of a study."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridworth.errors import GridworthError
from gridworth.reliability import assess
from gridworth.study import Study
from gridworth.study.costs import prices_interruptions
from gridworth.study.periods import mean_factor
from gridworth.tables.findings import Suggester, quoted
from gridworth.tables.reading import Source
from gridworth.toolbox._numbers import checked
from gridworth.toolbox._words import listed
from gridworth.toolbox._yearly import planned_cost
from gridworth.toolbox.lcc.flows import LONGEST_HORIZON, item_notes, read_items
from gridworth.toolbox.lcc.valuation import LifeCycleCost, checked_rates, value_items

__all__ = ["Comparison", "compare"]

_ITEM_OF = {
    "interruption_cost": "interruptions",
    "planned_cost": "planned interruptions",
    "corrective_cost": "repairs",
    "index_cost": "SAIDI and SAIFI",
}


@dataclass(frozen=True)
class Comparison(LifeCycleCost):
    """A life-cycle cost whose alternatives are the variants.

    `variants` has each one's id, its system indices, and its yearly planned_cost (of planned interruptions),
    corrective_cost (of repairs) and index_cost (the price put on SAIDI and SAIFI).
    """

    variants: pd.DataFrame


def compare(
    variants: Mapping[str, Study],
    *,
    rate: float,
    years: int,
    cash_flows: Source | None = None,
    growth: float = 0.0,
    saidi_cost: float = 0.0,
    saifi_cost: float = 0.0,
    other_rates: Iterable[float] | None = None,
    order: int = 2,
    progress: Callable[[float], None] | None = None,
) -> Comparison:
    """Compare studies, by name, on their interruptions and repairs and on the `cash_flows` that set them apart.

    `cash_flows` is a table as `life_cycle_cost` takes it. The costs that follow from a study fall at the end of each
    year, and change by `growth` a year. `saidi_cost` and `saifi_cost` are yearly prices per unit of those indices.
    """
    _check_variants(variants)
    rates, horizon = checked_rates(rate, other_rates), checked("years", years, least=1, most=LONGEST_HORIZON)
    if not horizon.is_integer():
        raise GridworthError(f"years must be a whole number, not {horizon:g}.")
    growth = checked("growth, a share a year (0.02 for 2 %),", growth, least=-1, most=0.99)
    prices = {"saidi": checked("saidi_cost", saidi_cost), "saifi": checked("saifi_cost", saifi_cost)}
    empty = [name for name, study in variants.items() if not study.column("loads", "customers").any()]
    if empty and any(prices.values()):
        raise GridworthError(f"SAIDI and SAIFI cannot be priced, since there are no customers in {listed(empty)}.")
    given = None if cash_flows is None else _read_cash_flows(cash_flows, list(variants))
    notes = [
        *_study_notes(variants, priced=any(prices.values()), growth=growth),
        *_flow_notes(given, variants, horizon),
    ]

    rows = []
    for name, study in variants.items():
        assessment = assess(study, order=order)
        repairs = mean_factor(study) * float(study.failure_rate @ study.column("components", "corrective_cost"))
        index_cost = sum(price * assessment.system[index] for index, price in prices.items() if price)
        costs = {"planned_cost": planned_cost(assessment), "corrective_cost": repairs, "index_cost": float(index_cost)}
        rows.append({"id": name, **assessment.system, **costs})
        notes += [f"{name}: {note}" for note in assessment.notes]
        if progress:
            progress(len(rows) / len(variants))
    figures = pd.DataFrame(rows)

    items = pd.concat([given, _yearly_items(figures, horizon, growth)], ignore_index=True)
    items = items.iloc[np.argsort(pd.Index(variants).get_indexer(items["alternative"]), kind="stable")]
    return Comparison(**vars(value_items(items.reset_index(drop=True), rates, horizon, tuple(notes))), variants=figures)


def _check_variants(variants: Mapping[str, Study]) -> None:
    if not isinstance(variants, Mapping) or not all(
        isinstance(name, str) and isinstance(study, Study) for name, study in variants.items()
    ):
        raise GridworthError("Give the variants as a mapping from names to studies.")
    if len(variants) < 2:
        raise GridworthError("Give at least two variants to compare.")
    currencies = {study.settings["currency"].upper() for study in variants.values()} - {""}
    if len(currencies) > 1:
        raise GridworthError(f"The variants have different currencies: {listed(sorted(currencies))}. Convert to one.")


def _read_cash_flows(source: Source, names: list[str]) -> pd.DataFrame:
    sheet = read_items(source)
    owner, suggest = sheet["alternative"], Suggester(names)
    sheet.refuse(
        pd.Index(names).get_indexer(owner) < 0,
        "alternative",
        lambda row: f"{quoted(owner[row])} is not one of the variants, {listed(names)}.{suggest(owner[row])}",
    )
    sheet.finish()
    return sheet.frame


def _yearly_items(figures: pd.DataFrame, years: float, growth: float) -> pd.DataFrame:
    # Interruptions always stand, so that a variant with no cost at all is still an alternative.
    used = [column for column in _ITEM_OF if column == "interruption_cost" or figures[column].any()]
    yearly = figures.rename(columns={"id": "alternative"}).melt("alternative", used, "item", "amount")
    timing = {"first_year": 1.0, "last_year": years, "every_years": 1.0, "growth": growth, "life_years": np.nan}
    return yearly.assign(item=yearly["item"].map(_ITEM_OF), **timing)


def _flow_notes(given: pd.DataFrame | None, names: Iterable[str], years: float) -> Iterator[str]:
    free = [name for name in names if given is None or not (given["alternative"] == name).any()]
    if len(free) > 1:  # one is the network as it stands
        yield f"No investment is counted for {listed(free)}. Give it with --cash-flows."
    if given is not None:
        yield from item_notes(given, years)


def _study_notes(variants: Mapping[str, Study], *, priced: bool, growth: float) -> Iterator[str]:
    unpriced = [name for name, study in variants.items() if not prices_interruptions(study)]
    if unpriced and (not priced or len(unpriced) < len(variants)):
        yield (
            f"The loads of {listed(unpriced)} put no price on interruptions. "
            "Give them a cost_per_kw or a cost_per_kwh, or price the indices with --saidi-cost and --saifi-cost."
        )
    if priced and len(unpriced) < len(variants):
        yield "The price on SAIDI and SAIFI is added to the loads' own interruption cost."
    demand = [
        [study.column("loads", name).sum() for name in ("customers", "average_kw")] for study in variants.values()
    ]
    if not np.allclose(demand, demand[0]):
        yield "The variants differ in customers or load, so they do not price the same service."
    if not growth and any(study.settings["ageing_per_year"] for study in variants.values()):
        yield "The setting ageing_per_year is not applied. To let the yearly costs rise, use --growth."
