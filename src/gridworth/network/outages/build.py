"""Building the OutageModel of a study."""

import threading
from contextlib import suppress
from numbers import Integral

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.errors import GridworthError
from gridworth.flat import Records, owners_of
from gridworth.network.faults.workspace import make_workspace
from gridworth.network.graph.feeders import feeder_names
from gridworth.network.graph.tree import Layout, Tree, lay_out, leaves_room_for_chance
from gridworth.network.outages import notes
from gridworth.network.outages.causes import Causes, list_causes
from gridworth.network.outages.effort import TooMuchWorkError, allowed_effort, run_within
from gridworth.network.outages.events import Events, list_events
from gridworth.network.outages.model import TRIPLE, Groups, OutageModel, Period, Terms
from gridworth.network.outages.states import list_states, no_states
from gridworth.network.outages.terms import MOST_OUTCOMES_ALONE, find_terms, make_rows
from gridworth.network.outages.triples import TripleSearch
from gridworth.network.restoration.flow import Limits
from gridworth.network.restoration.limits import for_one_thread, has_capacities, set_limits
from gridworth.study import Study
from gridworth.units import HOURS_PER_YEAR

# How many outcomes of sticking devices and uncertain ties a failure may have: alone, and in a state or as one.
_ALONE_LIMITS = (MOST_OUTCOMES_ALONE, 256, 16)
_OUTCOME_LIMITS = (1024, 32, 4, 1)


def build_model(study: Study, order: int = 2) -> OutageModel:
    if not isinstance(order, Integral) or not 1 <= order <= 3:
        raise GridworthError(f"The order must be 1, 2 or 3, not {order!r}.")
    causes, layout = list_causes(study), lay_out(study)
    effort = allowed_effort(len(layout.component))
    events, members = list_events(study, causes, layout, overlapping=order > 1)
    triples = _find_triples(study, layout, effort) if order == 3 else np.zeros(0, TRIPLE)

    limited, said = has_capacities(study), notes.on_study(study, layout, order)
    terms: dict[float, Terms] = {}
    periods, unresolved, overloaded = [], np.zeros(2), []
    for share, load_factor, failure_factor, repair_factor in list_periods(study):
        loading = load_factor if limited else 1.0
        if loading not in terms:
            limits, too_small = set_limits(study, layout, loading) if limited else (None, [])
            found, left = find_affordable_terms(layout.tree, causes, events, members, limits, order, effort)
            terms[loading], unresolved = found._replace(triples=triples), np.maximum(unresolved, left)
            overloaded += too_small
        periods.append(Period(share, load_factor, failure_factor, repair_factor, terms[loading]))
    said += notes.on_overloads(overloaded) + notes.on_unresolved(*unresolved)
    return OutageModel(
        study, int(order), causes, layout.load_order, tuple(periods), feeder_names(study, layout), tuple(said)
    )


def list_periods(study: Study) -> list[tuple[float, ...]]:
    columns = [study.column("periods", name) for name in ("share", "load_factor", "failure_factor", "repair_factor")]
    return [tuple(map(float, row)) for row in zip(*columns, strict=True) if row[0] > 0] or [(1.0, 1.0, 1.0, 1.0)]


def find_affordable_terms(
    tree: Tree, causes: Causes, events: Events, members: Groups, limits: Limits | None, order: int, effort: int
) -> tuple[Terms, Floats]:
    """The terms with as many outcomes as the effort allows. Single failures weigh most, so they are thinned last."""

    def first_affordable(overlapping: bool, tries: list[tuple[int, int]]) -> tuple[tuple[Terms, Floats], int] | None:
        for most in tries:
            with suppress(TooMuchWorkError):
                return _find_terms(tree, causes, events, members, limits, overlapping, most, effort), most[0]
        return None

    if found := first_affordable(order > 1, [(_ALONE_LIMITS[0], _OUTCOME_LIMITS[0])]):
        return found[0]
    uncertain = leaves_room_for_chance(tree)  # without it, fewer outcomes save no work
    untried = _ALONE_LIMITS[:1] if order > 1 else ()
    alone = first_affordable(False, [(most, 1) for most in (*untried, *(_ALONE_LIMITS[1:] if uncertain else ()))])
    if alone is None:
        raise GridworthError(
            "The network is too densely meshed to analyse, even at order 1. Split it into studies of one substation "
            "each, or leave out capacities and trip probabilities in its meshed part."
        )
    found = (
        first_affordable(True, [(alone[1], most) for most in _OUTCOME_LIMITS[1:] if uncertain]) if order > 1 else alone
    )
    if found is None:
        raise GridworthError(
            f"The network has too many overlapping failures to count at order {order}. "
            "Use --order 1, or `gridworth simulate`, which counts overlaps of any order."
        )
    return found[0]


def _find_terms(
    tree: Tree,
    causes: Causes,
    events: Events,
    members: Groups,
    limits: Limits | None,
    overlapping: bool,
    most_outcomes: tuple[int, int],
    effort: int,
) -> tuple[Terms, Floats]:
    """The terms, and what is unresolved: failures a year, and hours a year in states."""
    out_share = np.nan_to_num(causes.rate * np.where(np.isinf(causes.repair), 0, causes.repair)) / HOURS_PER_YEAR
    states, state_members = no_states(tree)
    unresolved_hours = 0.0
    if overlapping and len(tree.link):
        states, state_members, left = list_states(
            tree, events, members, make_workspace(tree), limits, most_outcomes[1], effort // 8
        )
        unresolved_hours = left @ _sum_by_group(members, out_share) * HOURS_PER_YEAR
    state_share, scratch = _sum_by_group(state_members, out_share), threading.local()

    def part(chosen: Ints, allowed: int) -> tuple[tuple[Records, Records, Floats], int, int]:
        if not hasattr(scratch, "work"):
            scratch.work, scratch.rows = make_workspace(tree), make_rows(tree)
            scratch.partners = np.zeros((2, len(state_share)), np.int64)
            scratch.limits = limits and for_one_thread(tree, *limits[:4])
        scratch.work.now["effort"] = 0
        found = find_terms(
            tree, events, states, scratch.work, scratch.limits, chosen, scratch.rows, scratch.partners,
            state_share, most_outcomes, allowed,
        )  # fmt: skip
        return found, int(scratch.work.now[0].effort), len(found[0]) + len(found[1])

    parts = run_within(effort, np.arange(len(events.event)), part)
    singles, overlaps, left = (np.concatenate(kind) if len(kind) > 1 else kind[0] for kind in zip(*parts, strict=True))
    unresolved = np.array([left @ _sum_by_group(members, causes.rate), unresolved_hours])
    return Terms(members, state_members, singles, overlaps, np.zeros(0, TRIPLE)), unresolved


def _sum_by_group(groups: Groups, of_cause: Floats) -> Floats:
    group = owners_of(groups.start)
    weights = groups.members["share"] * of_cause[groups.members["cause"]]
    return np.bincount(group, weights, len(groups.start) - 1).astype(float)


def _find_triples(study: Study, layout: Layout, effort: int) -> Records:
    search = TripleSearch(study, layout)

    def part(firsts: Ints, allowed: int) -> tuple[Records, int, int]:
        found, spent = search.search(firsts, allowed)
        return found, spent, len(found)

    try:
        return search.as_components(np.concatenate(run_within(effort, search.firsts, part)))
    except TooMuchWorkError:
        raise GridworthError(
            "The network is so densely meshed that its cut sets of three are too many to count. "
            "Use --order 2 or, if that is refused too, --order 1. `gridworth simulate` counts overlaps of any order."
        ) from None
