"""What is proven of a plan: its status, bound and gap."""

import math
from typing import Literal, NamedTuple

from gridworth.planning.deadline import Deadline

Status = Literal["optimal", "bounded", "time_limit", "unproven"]


class Proof(NamedTuple):
    """No plan has an objective below `bound`. `gap` is the share of the possible gain that the plan may miss.

    The gain counts from a baseline, today or doing nothing, so that costs which no plan can change do not flatter it.
    `status` is "optimal" where the gap is 0; else "time_limit" if time ran out, "bounded" if the search stopped by
    itself, and "unproven" if its method has no bound. What is not known is NaN.
    """

    objective: float
    bound: float
    gap: float
    status: Status


def prove(objective: float, bound: float, baseline: float, deadline: Deadline | None = None) -> Proof:
    """`baseline` is the objective of today, or of doing nothing. `bound` is NaN or infinite where there is none."""
    late = deadline is not None and deadline.ran_out
    if not math.isfinite(bound):
        return Proof(objective, math.nan, math.nan, "time_limit" if late else "unproven")
    room = abs(baseline - bound)
    if objective - bound <= max(1e-10 * abs(objective), 1e-9 * room):  # they differ by rounding
        return Proof(objective, objective, 0.0, "optimal")
    return Proof(
        objective, bound, (objective - bound) / room if room else math.nan, "time_limit" if late else "bounded"
    )


def per_cent(share: float) -> str:
    """For people to read, to two digits."""
    return f"{float(f'{100 * share:.2g}'):,.10f}".rstrip("0").rstrip(".") + " %" if math.isfinite(share) else "-"


def amount(value: float) -> str:
    return f"{math.ceil(value):,}" if value >= 10 else f"{value:.2g}"
