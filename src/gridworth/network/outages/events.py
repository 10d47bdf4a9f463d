"""Events: classes of causes with the same effect, such as all short circuits between the same switches."""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats
from gridworth.flat import Records, record, records, spans, starts_of
from gridworth.network.graph.tree import ALWAYS, Layout, is_kind, on_loops
from gridworth.network.outages.causes import CauseKind, Causes
from gridworth.network.outages.model import MEMBER, Groups
from gridworth.study import Study
from gridworth.study.schema import SWITCHES

ACTIVE, PASSIVE, TEMPORARY, PLANNED = range(4)

# `shortest` and `longest` are the repair times that its causes can have.
EVENT = record(whole="mode first_seed end_seed", real="shortest longest")
# A component that fails. A switch has its far node, for its fault spreads to both sides; others have -1. From
# `isolation_hours` on it is out alone.
SEED = record(whole="vertex far_node", real="isolation_hours")


class Events(NamedTuple):
    event: Records  # of EVENT, in the order of the tree
    seed: Records


def list_events(study: Study, causes: Causes, layout: Layout, overlapping: bool) -> tuple[Events, Groups]:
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
        apart |= _divisible_zones(study, causes, layout)[layout.zone[vertex]]
    key = (np.where(apart, vertex, layout.zone[vertex]) * 4 + mode) * (len(possible) + 1) + np.where(
        apart, cause + 1, 0
    )
    order = np.lexsort((causes.repair[cause], key))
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
    return Events(event, seed), Groups(np.append(first, len(cause)), members)


def _divisible_zones(study: Study, causes: Causes, layout: Layout) -> np.ndarray:
    """Marks the zones of which one component can be out, or overloaded, while the rest is in service."""
    tree = layout.tree
    can_fail = np.repeat(~np.isnan(causes.repair), np.diff(causes.member_start))
    passive = np.repeat(causes.active_share < 1, np.diff(causes.member_start))
    isolated = np.isfinite(study.column("components", "isolation_hours"))[causes.members]
    alone = causes.members[can_fail & (passive | isolated)]
    divisible = np.zeros(len(layout.zone), bool)
    divisible[layout.zone[layout.component[alone[~is_kind(study, SWITCHES)[alone]]]]] = True
    limited = layout.component[np.isfinite(study.column("components", "capacity_kw"))]
    if len(limited):
        divisible[layout.zone[limited[on_loops(tree, tree.link[tree.link["hours"] == ALWAYS])[limited]]]] = True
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
