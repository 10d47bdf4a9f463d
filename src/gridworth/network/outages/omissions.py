"""What was too rare to be worth the work, in numbers."""

import numpy as np

from gridworth.arrays import Floats, ratio
from gridworth.network.outages.following import Followed
from gridworth.network.outages.grouping import sum_by_group
from gridworth.network.outages.model import Groups
from gridworth.network.outages.network import Network
from gridworth.units import HOURS_PER_YEAR

_NEGLIGIBLE = 1e-9


def on_omissions(network: Network, followed: list[Followed]) -> list[str]:
    """`followed` is for each load level."""
    if not any(
        own.tally[name].any() for own in followed for name in ("unresolved", "unproven", "left_out")
    ) and not any(own.unresolved_states.any() for own in followed):
        return []
    causes, sums = network.causes, np.zeros(7)
    for (share, _, failure_factor, repair_factor), level in zip(network.periods, network.level, strict=True):
        own, repair = followed[level], np.nan_to_num(causes.repair * repair_factor, posinf=HOURS_PER_YEAR)
        rate = sum_by_group(network.members, causes.rate * failure_factor)
        out_hours = np.where(np.isinf(causes.repair), 0, repair) * causes.rate * failure_factor
        sums += share * np.array(
            [
                rate.sum(),
                rate @ own.tally["unresolved"],
                sum_by_group(network.members, out_hours) @ own.unresolved_states,
                rate @ own.tally["unproven"],
                *_saidi(network, own, rate, repair, out_hours),
            ]
        )
    failures, unresolved, hours, unproven, saidi, added, error = sums
    notes = []
    if left_out := sum(int(own.tally["left_out"].sum()) for own in followed):
        part = f" ({100 * added / saidi:.2g} %)" if saidi > 0 else ""
        notes.append(
            f"The {left_out:,} least likely overlaps of two failures are left out. "
            + (
                f"By a sample of them, they would add about {added:.2g} h{part} to SAIDI. "
                f"That is no bound: its standard error is {error:.1g} h."
                if added > 0
                else "None in a sample of them adds to SAIDI. That is no bound."
            )
        )
    if max(unresolved, hours) >= _NEGLIGIBLE:
        state = f", and the state of the network for {hours:.2g} hours a year" if hours >= _NEGLIGIBLE else ""
        notes.append(
            "Devices and ties have too many outcomes to list, so the rarest were drawn at random. That can misjudge "
            f"at most {unresolved:.2g} failures a year, of {failures:.3g}{state}. "
            "It moves the figures of single loads more than those of the system."
        )
    if unproven >= _NEGLIGIBLE:
        notes.append(
            f"For {unproven:.2g} failures a year, of {failures:.3g}, the switching keeps every limit "
            "but is not proven to be within 1 % of the best. A better plan may restore more."
        )
    return notes


def _mean_repair(groups: Groups, rate: Floats, repair: Floats) -> Floats:
    return np.nan_to_num(ratio(sum_by_group(groups, rate * repair), sum_by_group(groups, rate)))


def _saidi(
    network: Network, own: Followed, rate: Floats, repair: Floats, out_hours: Floats
) -> tuple[float, float, float]:
    """Roughly, at each group's mean repair time: that of single failures, what the rest would add, and its error."""
    customers = network.study.column("loads", "customers")[network.layout.load_order]
    before = np.append(0, np.cumsum(customers)) / (customers.sum() or 1.0)
    single, drawn, new = own.singles, own.drawn, _mean_repair(network.members, network.causes.rate, repair)

    def weight(terms: np.ndarray) -> Floats:
        return np.asarray(
            rate[terms["event"]] * terms["probability"] * (before[terms["end_load"]] - before[terms["first_load"]])
        )

    saidi = weight(single) @ np.minimum(single["hours"], new[single["event"]])
    state, new = drawn["first_state"], new[drawn["event"]]
    held = _mean_repair(own.states, out_hours, repair)[state]
    both = np.minimum(drawn["hours"], np.nan_to_num(ratio(held * new, held + new)))
    longer = (both - np.minimum(drawn["hours_alone"], new).clip(0)).clip(0)
    added = weight(drawn) * longer * sum_by_group(own.states, out_hours)[state] / HOURS_PER_YEAR
    pair = np.unique(drawn["event"] * np.int64(len(own.states.start)) + state, return_inverse=True)[1]
    return float(saidi), float(added.sum()), float(np.linalg.norm(np.bincount(pair, added)))
