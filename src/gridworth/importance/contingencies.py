"""What each component's outage leaves waiting once all switching is done, and what a second outage then could."""

from typing import NamedTuple

import numpy as np

from gridworth.arrays import Floats, Ints
from gridworth.flat import Records, owners_of, spans
from gridworth.network.graph.tree import ALWAYS, is_kind
from gridworth.network.outages.effort import Progress
from gridworth.network.outages.following import Follower
from gridworth.network.outages.notes import on_limits
from gridworth.network.outages.single_faults import single_faults
from gridworth.study import Study
from gridworth.study.schema import SWITCHES


class Contingencies(NamedTuple):
    """`waiting` and `at_risk` have the loads and their kW for each component. `single_points` is for each load."""

    waiting: Floats
    at_risk: Floats
    single_points: Ints
    pairs_left_out: int
    notes: list[str]


def follow_outages(study: Study, kw: Floats, open_ties: bool, limited: bool, progress: Progress) -> Contingencies:
    """At the highest load. A component short-circuits if it can; a switch that never fails is only taken out."""
    active = (study.column("components", "active_share") > 0) & (~is_kind(study, SWITCHES) | (study.failure_rate > 0))
    network, event = single_faults(study, np.arange(len(active)), active.astype(float), True, limited)
    tree, order = network.layout.tree, network.layout.load_order
    if open_ties:
        tree.vertex["probability"][tree.link["near"][tree.link["hours"] > ALWAYS]] = 0.0
    followed = Follower(network, network.peak_level).follow_all(True, progress)
    before = np.column_stack([np.arange(len(kw) + 1), np.append(0, np.cumsum(kw[order]))])
    singles, overlaps = (terms[terms["hours"] == np.inf] for terms in (followed.singles, followed.overlaps))
    waiting = _covered(singles["event"], singles, before, len(network.events.event))[event]

    weight, single_points = np.bincount(event)[singles["event"]], np.zeros(len(kw), np.int64)
    steps = np.bincount(singles["first_load"], weight, len(kw) + 1) - np.bincount(
        singles["end_load"], weight, len(kw) + 1
    )
    single_points[order] = np.cumsum(steps)[:-1]

    overlaps["event"] = overlaps["hours_alone"] = 0
    overlaps = np.unique(overlaps)
    state, term = spans(overlaps["first_state"].astype(np.int64), overlaps["end_state"].astype(np.int64))
    of_state, at_risk = _covered(state, overlaps[term], before, len(followed.states.start) - 1), np.zeros_like(waiting)
    at_risk[followed.states.members["cause"]] = of_state[owners_of(followed.states.start)]
    notes = on_limits(network)
    if unproven := np.count_nonzero(followed.tally["unproven"][event]):
        notes.append(
            f"For {unproven:,} of the outages, the switching keeps every limit but is not proven to be within 1 % of "
            "the best. Less load may have to wait."
        )
    return Contingencies(waiting, at_risk, single_points, int(followed.tally["left_out"].sum()), notes)


def _covered(owner: Ints, terms: Records, before: Floats, owners: int) -> Floats:
    """For each owner, the sums of `before`'s columns over the loads that any of its terms holds."""
    order, offset = np.lexsort((terms["first_load"], owner)), len(before)
    owner = owner[order].astype(np.int64)
    first, end = (terms[name][order] + owner * offset for name in ("first_load", "end_load"))
    first = np.maximum(first, np.maximum.accumulate(np.append(0, end))[:-1])
    sums = before[np.maximum(first, end) % offset] - before[first % offset]
    return np.column_stack([np.bincount(owner, column, owners) for column in sums.T]).astype(float)
