"""A bound for a target that knows that a dear action cannot be bought in part.

The limits are only paid for, at the relaxation's prices, and the caps are kept by whole plans. That leaves a knapsack
problem in which few of a component's plans matter: those that no cheaper one matches.
"""

import numpy as np
from scipy import sparse

from gridworth.arrays import Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.schedule.integer_program import Program
from gridworth.planning.schedule.relaxation import Relaxation

_MOST_PLANS, _MOST_COLUMNS, _MOST_NODES = 150_000, 6000, 500


def solve_knapsack(relaxation: Relaxation, slack: float, deadline: Deadline) -> tuple[float, Ints, Ints] | None:
    """The bound, and the owners and plans that attain it. None where the problem is not of this kind, or too large."""
    rows, duals = relaxation.rows, relaxation.duals
    caps, count = slice(rows.limits.count, rows.fixed), len(rows.choices.components)
    if not duals[caps].any() or slack <= 0:
        return None
    # The first cap that binds is kept. The others are paid for.
    at = int(np.flatnonzero(duals[caps])[0])
    if rows.stand_ins[at + 1].products.size:
        return None
    offers, floor = relaxation.offers(duals, max(_MOST_PLANS // count, 2), slack)
    price, most = duals[caps][at], rows.all.most[caps][at]
    usage = rows.stand_ins[at + 1].change(offers.owner, offers.plans) / rows.cap_unit[at]
    cost = offers.excess - price * usage
    order = np.lexsort((usage, cost, offers.owner))
    # Each owner's usages are moved below the last one's, so that one running minimum serves all.
    shifted = np.unique(usage, return_inverse=True)[1][order] - offers.owner[order] * len(order)
    kept = order[np.append(True, shifted[1:] < np.minimum.accumulate(shifted)[:-1])]
    if len(kept) > _MOST_COLUMNS:
        return None
    scale = slack / 100
    program = Program(
        count, 0, mip_rel_gap=0.0, mip_abs_gap=0.1, mip_max_nodes=_MOST_NODES, mip_feasibility_tolerance=1e-9
    )
    program.add_columns(offers.owner[kept], cost[kept] / scale, sparse.csr_array((0, len(kept))))
    program.add_rows(sparse.csr_array((1, 0)), sparse.csr_array(usage[None, kept]), np.array([most]))
    program.make_integer()
    program.solve(deadline)
    if not program.solver.getSolution().value_valid:
        return None
    inside = program.solver.getInfo().mip_dual_bound * scale + price * most
    taken = kept[program.solution()[1] > 0.5]
    return floor + min(inside, float(offers.left_out.min())), offers.owner[taken], offers.plans[taken]
