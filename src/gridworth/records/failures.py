"""From the rows of a log to failures, each with what the log says of its place in the study."""

import numpy as np
import pandas as pd
from scipy import sparse

from gridworth.arrays import Array, Ints, positions_in
from gridworth.errors import GridworthError, InputError
from gridworth.records.log import LOG, NAMES, Log, has_times
from gridworth.records.remarks import listed
from gridworth.study.schema.vocabulary import SYNONYMS
from gridworth.tables.findings import Findings, Suggester, quoted
from gridworth.tables.untyped import folded

_KIND_OF_WORD = {folded(word): kind for word, kind in SYNONYMS["kind"]}
_MANY_LOST = 0.1


class Places:
    """A study's components by each of the names that a log may use. A code of -1 stands for any."""

    def __init__(self, ids: Array, groups: Array, kinds: Array, feeders: Array) -> None:
        found = dict(zip(NAMES, map(pd.factorize, (ids, groups, kinds, feeders)), strict=True))
        self.codes = pd.DataFrame({name: codes for name, (codes, _) in found.items()})
        self.names: dict[str, Array] = {name: names for name, (_, names) in found.items()}

    def find(self, column: str, texts: Array) -> Ints:
        """The code of each text. But for components, case and spacing do not matter where that leaves one match."""
        names = self.names[column]
        exact = positions_in(names, texts)
        if column == "component":
            return exact
        loose = pd.Series(np.arange(len(names)), [folded(name) for name in names])
        words = [_KIND_OF_WORD.get(word, word) if column == "kind" else word for word in map(folded, texts)]
        loose = loose[~loose.index.duplicated(keep=False)].reindex(words, fill_value=-1)
        return np.where(exact >= 0, exact, loose.to_numpy())

    def candidates(self, failures: pd.DataFrame) -> tuple[Ints, sparse.csr_array]:
        """A number for each failure's description, and [description, component]: 1 where the component fits it."""
        number = failures.groupby(list(NAMES), sort=False).ngroup().to_numpy()
        distinct = failures[list(NAMES)].iloc[np.unique(number, return_index=True)[1]].reset_index(drop=True)
        pairs, components = [np.zeros((0, 2), np.int64)], self.codes.assign(at=self.codes.index, any=0)
        for pattern, rows in (distinct >= 0).groupby(list(NAMES)).indices.items():
            used = ["any", *(name for name, given in zip(NAMES, pattern, strict=True) if given)]
            wanted = distinct.iloc[rows].assign(number=rows, any=0)[[*used, "number"]]
            pairs.append(wanted.merge(components[[*used, "at"]], on=used)[["number", "at"]].to_numpy())
        row, column = np.concatenate(pairs).T
        return number, sparse.csr_array((np.ones(len(row)), (row, column)), shape=(len(distinct), len(components)))


def place_rows(log: Log, places: Places) -> tuple[Log, pd.DataFrame]:
    """The rows that concern the study, and the codes of what each names. A component says all the rest."""
    codes, unknown, notes = {}, {}, []
    for column in NAMES:
        row_code, texts = log.codes(column)
        codes[column] = np.append(places.find(column, texts), -1)[row_code]
        unknown[column] = (row_code >= 0) & (codes[column] < 0) & (codes["component"] < 0)
    _refuse_unknown_components(log, unknown["component"], places)
    # Logs do not tell a type from a kind, so each is also looked for as the other.
    misnamed = np.zeros(len(log), bool)
    for column, other in (("type", "kind"), ("kind", "type")):
        row_code, texts = log.codes(column)
        as_other = np.append(places.find(other, texts), -1)[row_code]
        codes[other] = np.where(unknown[column] & (codes[other] < 0), as_other, codes[other])
        if (lost := unknown[column] & (as_other < 0)).any():
            misnamed |= lost
            notes.append(
                f"The study has no {column} {listed(pd.unique(log[column][lost]))}. Those {lost.sum():,} rows count "
                "for any equipment; a mapping can give them the study's names, or leave them out."
            )
    # Rows under a strange name are no fair sample. Shared out by rate, most would go to the types that the log
    # does name, which have all their failures already.
    named = (codes["type"] >= 0) | (codes["kind"] >= 0)
    if (misnamed & ~named).sum() > _MANY_LOST * len(log) and named.any():
        codes["type"] = codes["kind"] = np.full(len(log), -1)
        notes.append("So many rows have such names that the other rows' types and kinds are not used either.")
    if (elsewhere := unknown["feeder"]).any():
        text = f"The study has no feeder {listed(pd.unique(log['feeder'][elsewhere]))}."
        if elsewhere.all():
            advice = "Give the log's names in the feeder column of the components that head them."
            raise GridworthError(f"{text} Its feeders are {listed(places.names['feeder'])}. {advice}")
        notes.append(f"{text} Those {elsewhere.sum():,} rows are left out.")
    placed = pd.DataFrame(codes)
    placed.loc[placed["component"] >= 0, list(NAMES[1:])] = -1
    return log.only(~elsewhere, *notes), placed[~elsewhere].reset_index(drop=True)


def _refuse_unknown_components(log: Log, unknown: Array, places: Places) -> None:
    if not unknown.any():
        return
    names, suggest, findings = log["component"], Suggester(places.names["component"]), Findings()
    rows = np.flatnonzero(unknown)
    _, first, count = np.unique(log.codes("component")[0][rows], return_index=True, return_counts=True)
    more = dict(zip(rows[first].tolist(), (count - 1).tolist(), strict=True))

    def message(at: int) -> str:
        others = f" It stands in {more[at]:,} more rows." if more[at] else ""
        return f"The study has no {quoted(names[at])}.{suggest(names[at])}{others}"

    findings.add_rows(LOG.name, log["row"], np.sort(rows[first]), "component", message, "error")
    raise InputError(findings.problems)


def list_failures(log: Log, placed: pd.DataFrame, sustained: Array) -> pd.DataFrame:
    """A row for each event: its first `row`, `day` and place; its longest step's `hours`; and sums over its sustained
    steps: `customers` and `customer_hours`, and the same for the steps before the last, as `early_`.

    Rows are one event if they share its name; or, in a log of interruptions, their place and their moment of starting.
    """
    event, start = log["event"], log["start"]
    told_apart = has_times(start) | (placed["component"].to_numpy() >= 0)
    by_start = placed.assign(start=start).groupby([*NAMES, "start"], sort=False).ngroup().to_numpy()
    unnamed = np.where(told_apart & ("customers" in log.given), by_start, len(log) + np.arange(len(log)))
    event = pd.factorize(np.where(event >= 0, -1 - event, unnamed))[0]
    customers = log["customers"] * sustained
    steps = placed.assign(row=log["row"], day=log["day"], hours=log["hours"], customers=customers, sustained=sustained)
    steps["customer_hours"] = customers * log["hours"]
    early = log["hours"] < steps["hours"].groupby(event).transform("max").to_numpy() - 1 / 60
    steps["early_customers"], steps["early_customer_hours"] = customers * early, steps["customer_hours"] * early
    events, sums = steps.groupby(event), ["customers", "customer_hours", "early_customers", "early_customer_hours"]
    # The step that names the most speaks for the event.
    detail = (placed.to_numpy() >= 0) @ np.array([8, 4, 2, 1])
    speaker = pd.Series(detail).groupby(event).idxmax().to_numpy(np.int64)
    parts = (events[["row", "day"]].min(), events[["hours", "sustained"]].max(), events[sums].sum(min_count=1))
    return pd.concat([placed.iloc[speaker].reset_index(drop=True), *parts], axis=1)
