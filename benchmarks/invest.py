"""Against greedy placement: python -m benchmarks.invest [published|plain|features [FEEDERS SECTIONS SECONDS]]

`published` needs GRIDWORTH_REFERENCE_DATA, and without it takes a generated feeder of the same size.
"""

import heapq
import os
import resource
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import gridworth as gw
from benchmarks import utility
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.full_model import FullModel
from gridworth.planning.investments.goal import Goal
from gridworth.planning.investments.moves import Trials, adding, in_batches
from gridworth.planning.investments.offers import NOTHING, Offers
from gridworth.planning.investments.tree.relaxation import Relaxation

TYPES = [
    {"type": "switch", "kind": "disconnector"},
    {"type": "recloser", "kind": "recloser", "switching_hours": 0.1},
    {"type": "remote", "switching_hours": 0.1},
]
OFFERS = [
    {"id": "switch", "applies_to": "line", "adds": "switch", "cost": 5_000},
    {"id": "recloser", "applies_to": "line", "adds": "recloser", "cost": 25_000},
    {"id": "remote control", "applies_to": "disconnector", "becomes": "remote", "cost": 9_000},
]
BUDGET_PER_FEEDER = 40_000


def generated(feeders, sections, features, offers=OFFERS, **shape):
    tables = utility.tables(feeders, sections, 0, features, **shape) | {"types": TYPES, "investments": offers}
    return gw.Study(**{name: pd.DataFrame(rows) for name, rows in tables.items()})


def greedy(study, budget, order):
    """Take the offer that saves most for its cost, again and again. Returns the interruption cost after each.

    Savings come from the full model. All are measured at first; after that an offer is measured again when it comes
    to the top and its feeders have changed.
    """
    offers = Offers(study)
    full = FullModel(offers, Goal("budget", limit=budget), order)
    trials, plan, steps = Trials(full, together=len(set(offers.state.feeder)) > 2), NOTHING, []
    moves = [adding(offers, plan, position) for position in range(len(offers))]
    for batch in in_batches(moves, trials.together):
        trials.measure(batch)
    queue = [(trials.changes[one][1] / offers[at].cost, at) for at, one in enumerate(moves)]
    heapq.heapify(queue)
    while queue and queue[0][0] < 0:
        _, at = heapq.heappop(queue)
        if offers.cost(plan | {at}) > budget or adding(offers, plan, at).drops:
            continue
        if moves[at] in trials.changes:
            trials.start_from(plan := plan | {at})
            steps.append(plan)
            continue
        stale = [moves[other] for _, other in heapq.nsmallest(200, queue) if moves[other] not in trials.changes]
        usable = [one for one in stale if not adding(offers, plan, min(one.adds)).drops]
        trials.measure(next(in_batches([moves[at], *usable], trials.together)))
        if moves[at] not in trials.changes:
            trials.measure([moves[at]])
        heapq.heappush(queue, (trials.changes[moves[at]][1] / offers[at].cost, at))
    return full, steps


def timed(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def published():
    folder = Path(os.environ.get("GRIDWORTH_REFERENCE_DATA", "")) / "data/switch-placement/R7"
    breakers = [{"id": "recloser", "applies_to": "line", "adds": "recloser", "cost": 1}]
    study = gw.read_study(folder) if folder.is_dir() else generated(4, 220, (), breakers, ties=0)

    def solve():
        return Relaxation(Offers(study), Goal("front"), Deadline(), lambda share: None).front

    solve()
    seconds, front = timed(solve)
    print(f"{study.name}: every budget ({len(front)} plans) solved in {seconds:.2f} s")
    listing, result = timed(lambda: gw.invest(study, order=1))
    print(f"  with all {len(result.plans)} plans assessed on the full model: {listing:.1f} s")
    baseline, (full, steps) = timed(lambda: greedy(study, 30, 1))
    worse = np.array([full.outcome(plan).value for plan in steps]) / front.figures[1 : len(steps) + 1, 1] - 1
    print(f"  greedy, for 30 budgets: {baseline / seconds:.0f} times as long, and up to {worse.max():.1%} worse")


def of_utility(features, feeders, sections, time_limit=None):
    gw.assess(generated(2, 6, features))  # loads the kernels that the features need
    study, budget = generated(feeders, sections, features), BUDGET_PER_FEEDER * feeders
    seconds, result = timed(lambda: gw.invest(study, budget=budget, time_limit=time_limit))
    plan, today = result.plans.iloc[0], result.today.interruption_cost
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    proof = f"gap {plan.gap:.3%} ({plan.status})" if plan.gap >= 0 else f"no bound ({plan.status})"
    print(f"{feeders} x {sections}, {len(Offers(study)):,} offers, {'all' if features else 'no'} features")
    print(
        f"  {seconds:.0f} s, {memory:.2f} GB: saves {today - plan.interruption_cost:,.0f}, {proof}",
        flush=True,
    )
    baseline, (full, steps) = timed(lambda: greedy(study, budget, 2))
    share = (today - full.outcome(steps[-1]).value) / (today - plan.interruption_cost)
    print(f"  greedy: {baseline / seconds:.1f} times as long, and saves {share:.2%} of that")


def main(which=None, *size):
    gw.invest(generated(2, 6, ()), budget=10_000)  # loads the kernels
    if which in (None, "published"):
        published()
    if which in (None, "plain"):
        of_utility((), *map(int, size or (50, 100)))
    if which in (None, "features"):
        of_utility(utility.FEATURES, *map(int, size or (6, 20, 60)))


if __name__ == "__main__":
    main(*sys.argv[1:])
