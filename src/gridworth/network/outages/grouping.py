"""Grouping the causes of outage into events."""

import numpy as np

from gridworth.arrays import Floats
from gridworth.flat import owners_of, records, spans, starts_of
from gridworth.network.faults.events import ACTIVE, EVENT, PASSIVE, PLANNED, SEED, TEMPORARY, Events
from gridworth.network.graph.meshes import mesh_numbers
from gridworth.network.graph.tree import ALWAYS, Layout, is_kind, leaves_room_for_chance
from gridworth.network.outages.causes import CauseKind, Causes
from gridworth.network.outages.model import MEMBER, Groups
from gridworth.network.restoration.limits import Ratings
from gridworth.study import Study
from gridworth.study.schema import SWITCHES
from gridworth.units import HOURS_PER_YEAR

# The steps that all searches of a network share, and the fewest and most for one.
_PATIENCE, _LEAST_PATIENCE, MOST_PATIENCE = 2 * 10**9, 10**5, 2 * 10**7


def list_events(
    study: Study, causes: Causes, layout: Layout, overlapping: bool, ratings: Ratings | None
) -> tuple[Events, Groups]:
    """The events, and the causes of each. With `overlapping` the classes hold also while something else is out."""
    planned, temporary = causes.kind == CauseKind.PLANNED, causes.kind == CauseKind.TEMPORARY
    possible = ~np.isnan(causes.repair)
    active_share = np.where(planned, 1.0, causes.active_share)
    active, passive = np.flatnonzero(possible & (active_share > 0)), np.flatnonzero(possible & (active_share < 1))
    cause = np.append(active, passive)
    share = np.append(active_share[active], 1 - active_share[passive])
    mode = np.where(planned[cause], PLANNED, np.where(temporary[cause], TEMPORARY, ACTIVE))
    mode[len(active) :] = PASSIVE

    isolation, is_switch = study.column("components", "isolation_hours"), is_kind(study, SWITCHES)
    first_member = causes.members[causes.member_start[cause]]
    vertex = layout.component[first_member]
    apart = (is_switch | np.isfinite(isolation))[first_member] | (causes.kind == CauseKind.COMMON)[cause]
    apart |= causes.active_share[cause] == 0
    apart[len(active) :] = True
    if overlapping:
        apart |= _divisible_zones(study, causes, layout, ratings)[layout.zone[vertex]]
    key = (np.where(apart, vertex, layout.zone[vertex]) * 4 + mode) * (len(possible) + 1) + np.where(
        apart, cause + 1, 0
    )
    drawn = ratings is not None or leaves_room_for_chance(layout.tree)  # then an event's first cause seeds its draws
    order = np.lexsort((*[vertex] * drawn, causes.repair[cause], key))
    cause, key = cause[order], key[order]
    first = np.flatnonzero(np.diff(key, prepend=-1))
    members = records(MEMBER, cause=cause, share=share[order], shortest=-np.inf, longest=np.inf)

    example, mode = cause[first], mode[order[first]]
    position, owner = spans(causes.member_start[example], causes.member_start[example + 1])
    component, seed_mode = causes.members[position], mode[owner]
    alone_at_once = (seed_mode == PASSIVE) | (
        (seed_mode == PLANNED) & (np.isfinite(isolation[component]) | (causes.active_share[example][owner] == 0))
    )
    seed = records(
        SEED,
        vertex=layout.component[component],
        far_node=np.where(is_switch[component], layout.far_node[component], -1),
        isolation_hours=np.where(alone_at_once, ALWAYS, isolation[component]),
    )
    seed_start = starts_of(owner, len(first))
    event = records(EVENT, mode=mode, first_seed=seed_start[:-1], end_seed=seed_start[1:])
    if overlapping and len(first):
        shortest, longest = _repair_range(study, causes)
        event["shortest"] = np.minimum.reduceat(shortest[cause], first)
        event["longest"] = np.maximum.reduceat(longest[cause], first)
    groups = Groups(np.append(first, len(cause)), members)
    event["rate"], event["patience"] = sum_by_group(groups, likely_rate(causes)), _patience(layout)
    if overlapping:
        mesh, of_zone = mesh_numbers(layout.tree) + 1, np.zeros(len(layout.zone), np.int64)
        steps = np.flatnonzero(mesh)
        for on_mesh in (steps, layout.tree.vertex["parent"][steps]):
            np.maximum.at(of_zone, layout.zone[on_mesh], mesh[steps])
        np.maximum.at(
            event["mesh"],
            owner,
            np.where(mesh[seed["vertex"]], mesh[seed["vertex"]], of_zone[layout.zone[seed["vertex"]]]),
        )
    return Events(event, seed), groups


def sum_by_group(groups: Groups, of_cause: Floats) -> Floats:
    weights = groups.members["share"] * of_cause[groups.members["cause"]]
    return np.bincount(owners_of(groups.start), weights, len(groups.start) - 1).astype(float)


def likely_rate(causes: Causes) -> Floats:
    """The rates by which work is shared out. None is nothing, for a model also serves plans and slopes."""
    least = np.where(causes.kind == CauseKind.PLANNED, 0.1, 0.01 * (causes.rate.mean() or 1.0))
    return np.where(causes.rate > 0, causes.rate, least)


def likely_share(causes: Causes) -> Floats:
    """The same for the share of the time that each cause is out."""
    hours = np.where(causes.repair > 0, causes.repair, 8.0)
    return np.asarray(likely_rate(causes) * np.where(np.isinf(hours), 0, hours) / HOURS_PER_YEAR)


def _patience(layout: Layout) -> int:
    return int(np.clip(_PATIENCE // len(layout.component), _LEAST_PATIENCE, MOST_PATIENCE))


def _divisible_zones(study: Study, causes: Causes, layout: Layout, ratings: Ratings | None) -> np.ndarray:
    """Marks the zones of which one component can be out, or overloaded, while the rest is in service."""
    can_fail = np.repeat(~np.isnan(causes.repair), np.diff(causes.member_start))
    passive = np.repeat(causes.active_share < 1, np.diff(causes.member_start))
    isolated = np.isfinite(study.column("components", "isolation_hours"))[causes.members]
    alone = causes.members[can_fail & (passive | isolated)]
    divisible = np.zeros(len(layout.zone), bool)
    divisible[layout.zone[layout.component[alone[~is_kind(study, SWITCHES)[alone]]]]] = True
    if ratings is not None:
        limit = ratings.vertex[0, :-1]
        divisible[layout.zone[(limit["mesh"] >= 0) & np.isfinite(limit["mesh_rating"])]] = True
    return divisible


def _repair_range(study: Study, causes: Causes) -> tuple[Floats, Floats]:
    """The shortest and longest that each cause's repair can be, over maintenance levels and periods."""
    shortest, longest = causes.repair.copy(), causes.repair.copy()
    planned = causes.kind == CauseKind.PLANNED
    component, row = study.applicable("levels")
    if len(row):
        hours = causes.repair[component] * study.column("levels", "repair_factor")[row]
        planned_cause = np.full(len(study.failure_rate), -1)
        planned_cause[causes.component[planned]] = np.flatnonzero(planned)
        plans = planned_cause[component] >= 0
        cause = np.append(component, planned_cause[component[plans]])
        hours = np.append(hours, study.column("levels", "planned_hours")[row[plans]])
        np.fmin.at(shortest, cause, hours)
        np.fmax.at(longest, cause, hours)
    factor = study.column("periods", "repair_factor")
    if len(factor):
        shortest[~planned] *= factor.min()
        longest[~planned] *= factor.max()
    return shortest, longest
