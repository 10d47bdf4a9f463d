"""What each investment of a plan costs, saves and returns, and whom it serves."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridworth.arrays import Floats, Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.full_model import FullModel, has_time
from gridworth.planning.investments.moves import in_batches, move
from gridworth.planning.investments.normal_state import STATION
from gridworth.planning.investments.offers import NOTHING, Offers, Plan
from gridworth.reliability.worth import COST, SAIDI, SAIFI

_WORK = 600_000  # investments x components, up to which each is assessed by itself
_NOTICED = 0.001  # the share of one of its figures that a load must gain, unless no load gains much more
_LATE = "Time ran out before each investment's saving was measured. Raise the time limit to get them all."
_TOGETHER = (
    "The savings of single investments were measured on many feeders at once, and count the single faults on each "
    "one's own feeders. The plan's figures count everything."
)
_OF_LOADS = ["failure_rate", "outage_hours", "interruption_cost"]
COLUMNS = (
    "investment", "component", "at", "from", "to", "cost", "cost_per_year", "yearly_cost", "saving", "saving_alone",
    "maintenance_saving", "payback_years", "net_present_value", "saifi_saved", "saidi_saved", "customers_gaining",
    "loads_gaining",
)  # fmt: skip


def describe(offers: Offers, position: int) -> dict[str, Any]:
    offer, names = offers[position], offers.node_names
    is_tie = offer.component < 0
    return {
        "investment": offer.name,
        "component": None if is_tie else offers.ids[offer.component],
        "at": names[offer.node] if offer.node >= 0 else None,
        "from": names[offer.ends[0]] if is_tie else None,
        "to": names[offer.ends[1]] if is_tie else None,
        "cost": offer.cost,
    }


def _is_measured_together(full: FullModel, plan: Plan, deadline: Deadline) -> bool:
    too_long = len(plan) * len(full.offers.ids) > _WORK or 3 * len(plan) * full.seconds > deadline.left
    return too_long and len(set(full.offers.state.feeder)) > 2


def accounts(full: FullModel, plan: Plan, deadline: Deadline) -> pd.DataFrame:
    """A row for each offer, labelled by its position, the highest net present value first.

    A saving is yearly, in interruptions and maintenance. Within the plan it is what leaving that one out would lose.
    What time did not suffice for is NaN. `attrs["notes"]` tells the limits.
    """
    offers, study, together = full.offers, full.offers.study, _is_measured_together(full, plan, deadline)
    within = {offer: (0.0 - sums, 0.0 - loads) for offer, sums, loads in _savings(full, plan, plan, together, deadline)}
    alone = {offer: sums for offer, sums, _ in _savings(full, plan, NOTHING, together, deadline)}
    ids, customers = study.column("loads", "id"), study.column("loads", "customers")
    today = full.assessment_today.loads[_OF_LOADS].to_numpy()
    unknown, rows = np.full(3, np.nan), {}
    for position in sorted(plan):
        offer = offers[position]
        sums, loads = within.get(position, (unknown, np.zeros((0, 3))))
        saving = sums[2] - offer.maintenance
        net = saving - offer.upkeep
        gaining = _gaining(loads, today[: len(loads)])
        rows[position] = describe(offers, position) | {
            "cost_per_year": offer.upkeep,
            "yearly_cost": offer.yearly_cost,
            "saving": saving,
            "saving_alone": alone.get(position, unknown)[2] - offer.maintenance,
            "maintenance_saving": 0.0 - offer.maintenance,
            "payback_years": offer.cost / net if net > 0 else math.nan,
            "net_present_value": net / offer.annuity - offer.cost,
            "saifi_saved": sums[0],
            "saidi_saved": sums[1],
            "customers_gaining": int(customers[gaining].sum()) if position in within else None,
            "loads_gaining": ids[gaining].tolist(),
        }
    table = pd.DataFrame(list(rows.values()), list(rows), list(COLUMNS))
    table = table.sort_values("net_present_value", ascending=False, kind="stable")
    table.attrs["notes"] = [_TOGETHER] * together + [_LATE] * (min(len(alone), len(within)) < len(plan))
    return table


def _gaining(saved: Floats, today: Floats) -> Ints:
    """The loads, those that gain most first. Through rare overlaps, a trifle reaches loads all over the network."""
    share = np.divide(saved, today, out=(saved > 0).astype(float), where=today > 0).max(axis=1) * (saved[:, 1] >= 0)
    gaining = np.flatnonzero(share > min(_NOTICED, share.max(initial=0.0) / 2))
    return gaining[np.lexsort((-saved[gaining, 1], -saved[gaining, 2]))]


def _savings(
    full: FullModel, plan: Plan, base: Plan, together: bool, deadline: Deadline
) -> Iterator[tuple[int, Floats, Floats]]:
    """What is saved as each offer of the plan is added to `base`, or taken from it: SAIFI, SAIDI and cost, in all and
    for each load.
    """
    offers = full.offers
    moves = [move(offers, base & {offer}, frozenset([offer]) - base) for offer in sorted(plan)]
    load_feeder = np.array(offers.state.feeder)[offers.study.topology.load_node]
    whole = by_feeder = None
    for batch in in_batches(moves, together):
        is_alone = not together or STATION in batch[0].feeders
        if not has_time(deadline, full.seconds if is_alone else full.seconds_by_feeder):
            return
        changed = base.symmetric_difference(offer for one in batch for offer in one.adds | one.drops)
        if is_alone:
            whole = whole or _figures(full, base)
            sums, loads = _figures(full, changed)
            yield min(base ^ changed), _less(whole[0], sums), _less(whole[1], loads)
            continue
        by_feeder = by_feeder or full.by_feeder(base)
        after, loads = full.by_feeder(changed)
        for one in batch:
            old, new = (
                sum(side.get(feeder, np.zeros(COST + 1)) for feeder in one.feeders) for side in (by_feeder[0], after)
            )
            own = np.isin(load_feeder, list(one.feeders))[:, None]
            yield min(one.adds | one.drops), _less(old, new)[[SAIFI, SAIDI, COST]], _less(by_feeder[1], loads) * own


def _figures(full: FullModel, plan: Plan) -> tuple[Floats, Floats]:
    result = full.assess(plan)
    system = np.array([result.system[name] for name in ("saifi", "saidi", "interruption_cost")])
    return system, result.loads[_OF_LOADS].to_numpy()


def _less(before: Any, after: Any) -> Floats:
    """The difference, with what is only rounding taken as none."""
    return np.where(np.abs(before - after) <= 1e-9 * np.abs(before), 0.0, before - after)
