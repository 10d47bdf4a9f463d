"""Checks of the offers. Reading a study only warns of them, as an older one may have such a table of its own."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gridworth.arrays import Array, positions_in
from gridworth.errors import Problem
from gridworth.study.checks.draft import Draft
from gridworth.study.placeholder_offers import PLACEHOLDER
from gridworth.study.resolved import Resolved
from gridworth.study.schema import KINDS, SWITCHES, TABLES
from gridworth.tables.findings import Findings, Message, Suggester, quoted

if TYPE_CHECKING:
    from gridworth.study.study import Study

Fault = tuple[Array, str, Message]  # a mask of rows, a column, and what is wrong there
_TABLE = "investments"
_NOT_USED = re.compile(r" *The \w+ is kept, but not used\.")


def check(draft: Draft) -> None:
    wiring = (("components", "id"), ("components", "from"), ("components", "kind"), ("types", "type"))
    if draft.size(_TABLE) and draft.size("components") and all(draft.is_sound(*place) for place in wiring):
        for where, column, message in _faults(draft):
            draft.warning(_TABLE, where, column, message)


def bad_offers(checked: "Study") -> list[Problem]:
    """As errors, what reading only warned of. A placeholder may apply to nothing: it was made for another network."""
    findings, study = Findings(), checked._resolved
    if study.size(_TABLE):
        is_idle = _applies_to_nothing(study) & [PLACEHOLDER in name for name in study.column(_TABLE, "id")]
        for where, column, message in _faults(study):
            at = np.flatnonzero(where & ~is_idle)
            findings.add_rows(_TABLE, study.tables[_TABLE].rows, at, column, message, "error")
    # A price that could not be read would count as 0.
    unread = [
        replace(problem, message=_NOT_USED.sub("", problem.message), severity="error")
        for problem in checked.warnings
        if problem.table == _TABLE and "not used" in problem.message and problem.column in TABLES[_TABLE].names
    ]
    rows = {problem.row for problem in unread}
    problems = unread + [problem for problem in findings.problems if problem.row not in rows]
    return sorted(problems, key=lambda problem: problem.row or 0)


def _faults(study: Resolved) -> Iterator[Fault]:
    """The first fault of each row, since the others often follow from it."""
    seen = np.zeros(study.size(_TABLE), bool)
    for faults in (_of_names, _of_ties, _of_components, _of_costs):
        for where, column, message in faults(study):
            if (where & ~seen).any():
                yield where & ~seen, column, message
                seen |= where


def _of_type(study: Resolved, column: str, name: str) -> Array:
    """For each offer, a cell of the type that it names in `column`. Flags are 1, 0 or NaN."""
    cells = study.tables["types"].as_given(name)
    blank = np.array([""], object) if cells.dtype == object else np.array([np.nan])
    found: Array = np.append(cells, blank)[positions_in(study.column("types", "type"), study.column(_TABLE, column))]
    return found


def _unknown(study: Resolved, column: str, names: Array, what: str) -> Fault:
    wanted, suggest = study.column(_TABLE, column), Suggester(names)
    return (
        (wanted != "") & (positions_in(names, wanted) < 0),
        column,
        lambda row: f"{quoted(wanted[row])} is not {what}.{suggest(wanted[row])}",
    )


def _of_names(study: Resolved) -> Iterator[Fault]:
    adds, kind = study.column(_TABLE, "adds"), _of_type(study, "adds", "kind")
    yield study.column(_TABLE, "id") == "", "id", "The offer needs a name."
    for column in ("adds", "becomes"):
        yield _unknown(study, column, study.column("types", "type"), "in the types table")
    for column in ("from", "to"):
        yield _unknown(study, column, study.topology.node_names, "a node of the network")
    yield (
        (adds != "") & ~np.isin(kind, SWITCHES),
        "adds",
        lambda row: f"Only a switch can be added. Give the type {quoted(adds[row])} a kind: {', '.join(SWITCHES)}.",
    )
    yield (
        (_of_type(study, "adds", "failure_rate") > 0) & ~(_of_type(study, "adds", "repair_hours") > 0),
        "adds",
        lambda row: f"The type {quoted(adds[row])} fails, so it needs a repair time above 0.",
    )


def _fails(study: Resolved) -> Array:
    rates = [_of_type(study, "becomes", name) > 0 for name in ("failure_rate", "failure_rate_per_km")]
    return np.asarray(rates[0] | rates[1])


def _per_km(study: Resolved) -> Array:
    rates = [_of_type(study, "becomes", f"{name}_rate_per_km") > 0 for name in ("failure", "temporary")]
    return np.asarray(rates[0] | rates[1] | (study.column(_TABLE, "cost_per_km") > 0))


def _of_ties(study: Resolved) -> Iterator[Fault]:
    target, start, end, adds = (study.column(_TABLE, name) for name in ("applies_to", "from", "to", "adds"))
    is_tie = target == ""
    yield (
        ~is_tie & ((start != "") | (end != "")),
        "applies_to",
        "A row is for components or for one new tie. Clear applies_to, or clear from and to.",
    )
    yield (
        is_tie & (start == "") & (end == ""),
        "applies_to",
        "The offer applies to nothing. Name a component, a type or a kind; or, for a new tie, give from and to.",
    )
    for column, node in (("from", start), ("to", end)):
        yield is_tie & (node == ""), column, "A new tie needs a node at each end."
    yield is_tie & (start == end), "to", lambda row: f"Both ends are on {quoted(end[row])}, which would make a loop."
    yield is_tie & (adds == ""), "adds", "With no open switch the new line would make a loop. Name a type of switch."
    yield (
        is_tie & np.isin(_of_type(study, "becomes", "kind"), (*SWITCHES, "busbar")),
        "becomes",
        "For a new tie this is the type of its line. The type of its switch stands in adds.",
    )
    length = np.fmax(study.column(_TABLE, "length_km"), _of_type(study, "becomes", "length_km"))
    yield is_tie & _per_km(study) & np.isnan(length), "length_km", "A length is needed, because a per-km value applies."
    yield (
        is_tie & _fails(study) & ~(_of_type(study, "becomes", "repair_hours") > 0),
        "becomes",
        "This type fails, so it needs a repair time above 0.",
    )


def _of_components(study: Resolved) -> Iterator[Fault]:
    names, target, adds, becomes = (study.column(_TABLE, name) for name in ("id", "applies_to", "adds", "becomes"))
    known = np.concatenate([study.column("components", "id"), study.column("types", "type"), np.array(["*"], object)])
    is_kind, suggest = np.array([name.lower() in KINDS for name in target]), Suggester([*KINDS, *known])
    yield (
        (target != "") & (positions_in(known, target) < 0) & ~is_kind,
        "applies_to",
        lambda at: f"{quoted(target[at])} is no component id, type or kind.{suggest(target[at])}",
    )
    yield (target != "") & (adds == "") & (becomes == ""), "adds", "The offer changes nothing. Fill adds or becomes."
    pairs = np.array([f"{name}\n{applies}" for name, applies in zip(names, target, strict=True)], object)
    yield (
        (target != "") & (positions_in(pairs, pairs) != np.arange(len(pairs))),
        "id",
        "An earlier row has the same id and applies_to, and only that one would hold. Give this one its own id.",
    )
    yield (
        _applies_to_nothing(study),
        "applies_to",
        lambda at: f"The offer applies to nothing: no component is a {quoted(target[at])}. Correct or remove the row.",
    )
    yield from _of_pairs(study)


def _applies_to_nothing(study: Resolved) -> Array:
    target = study.column(_TABLE, "applies_to")
    ids, types, kinds = (study.column("components", name) for name in ("id", "type", "kind"))
    in_use = np.concatenate([ids, types, np.array(["*"], object)])
    lower = np.array([name.lower() for name in target], object)
    return np.asarray((target != "") & (positions_in(in_use, target) < 0) & (positions_in(kinds, lower) < 0))


def _of_pairs(study: Resolved) -> Iterator[Fault]:
    """What cannot be done to a component that the row applies to."""
    component, row = study.applicable(_TABLE)
    ids, kind = study.column("components", "id")[component], study.column("components", "kind")[component]

    def fault(where: Array, column: str, text: str) -> Fault:
        example = dict(zip(row[where][::-1].tolist(), ids[where][::-1], strict=True))
        mask = np.isin(np.arange(study.size(_TABLE)), row[where])
        return mask, column, lambda at: text.format(quoted(example[at]))

    def own(name: str) -> Array:
        return study.column("components", name)[component]

    def new(name: str) -> Array:
        found: Array = _of_type(study, "becomes", name)[row]
        return found

    is_busbar, is_open, new_kind = kind == "busbar", own("normally_open"), new("kind")
    only_busbars = is_busbar & ~np.isin(row, row[~is_busbar])
    adds = study.column(_TABLE, "adds")[row] != ""
    yield fault(adds & only_busbars, "applies_to", "{} is a busbar, which has no ends for a switch.")
    yield fault(
        (new_kind != "") & (is_busbar != (new_kind == "busbar")),
        "becomes",
        "{} cannot become this: a busbar has one node, and all else has two. Narrow applies_to.",
    )
    yield fault(
        is_open & ((new("normally_open") == 0) | ((new_kind != "") & ~np.isin(new_kind, SWITCHES))),
        "becomes",
        "This would close the tie {}, and so make a loop. Its type must be a switch, with normally_open blank or yes.",
    )
    yield fault(
        np.isin(kind, ("line", "cable", "transformer")) & np.isin(new_kind, SWITCHES),
        "becomes",
        "{} would be replaced by a switch. To put a switch in series with it, move the type to the column adds.",
    )
    on_faults = [f"{what}_rate{per}" for what in ("failure", "temporary") for per in ("", "_per_km")]
    only_switching = np.isnan([new(name) for name in (*on_faults, "repair_hours", "isolation_hours")]).all(axis=0)
    only_switching &= (new_kind == "") & ~np.isnan(new("switching_hours"))
    yield fault(
        only_switching & ~np.isin(row, row[np.isin(kind, SWITCHES)]),
        "applies_to",
        "{} is no switch, so a new switching time changes nothing. Apply this to a switch, or add one with adds.",
    )
    yield fault(
        ~is_open & (new("normally_open") == 1),
        "becomes",
        "This would open {}, and cut the supply behind it. Leave the type's normally_open blank.",
    )
    yield fault(
        _per_km(study)[row] & np.isnan(np.fmax(own("length_km"), new("length_km"))),
        "applies_to",
        "A per-km value applies, and {} has no length_km. Give it one (0 will do), or narrow applies_to.",
    )
    repair = np.where(np.isnan(new("repair_hours")), own("repair_hours"), new("repair_hours"))
    yield fault(_fails(study)[row] & ~(repair > 0), "becomes", "{} would fail, so this type needs a repair time.")


def _of_costs(study: Resolved) -> Iterator[Fault]:
    priced = [study.given(_TABLE, name) for name in ("cost", "cost_per_km", "cost_per_year")]
    yield ~np.any(priced, axis=0), "cost", "The offer has no cost. Give one; write 0 if it is free."
