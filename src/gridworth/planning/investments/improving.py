"""Improving a plan on the full model: try many small moves, and make the best set of them that keeps the limit."""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from gridworth.planning.deadline import Deadline
from gridworth.planning.highs import add_rows, new_solver, solve
from gridworth.planning.investments.full_model import FullModel, Outcome, has_time
from gridworth.planning.investments.moves import Move, Trials, adding, in_batches, move
from gridworth.planning.investments.normal_state import STATION
from gridworth.planning.investments.offers import Offers, Plan
from gridworth.planning.investments.tree.master import has_solution, make_binary

_SWAPS = 12  # tried on each feeder in a round
_SMALL = 30_000  # offers x components, up to which each move is assessed by itself


def is_small(offers: Offers) -> bool:
    return len(offers) * len(offers.ids) <= _SMALL


def improve(full: FullModel, ideas: list[Plan], deadline: Deadline, progress: Callable[[float], None]) -> None:
    """Go on from the best plan that `full` knows, until no move helps. `ideas` are plans to borrow feeders from."""
    offers, best = full.offers, full.best()
    slow = 4 * len(offers) * full.seconds > deadline.left
    trials = Trials(full, together=(slow or not is_small(offers)) and len(set(offers.state.feeder)) > 2)
    began, seconds = time.monotonic(), deadline.left

    def measure(moves: Iterator[Move], share: float) -> bool:
        """Whether all were tried. Leaving some for a later round is no reason to tell the user of the time limit."""
        end = time.monotonic() + share * deadline.left
        untried = [one for one in dict.fromkeys(moves) if one.feeders and one not in trials.changes]
        for batch in in_batches(untried, trials.together):
            allowed = [one for one in batch if not offers.too_many_devices(one.on(best.plan))]
            if deadline.left < full.seconds + full.seconds_by_feeder:  # the result must still be assessed
                return False
            if allowed:
                trials.measure(allowed)
            progress(min((time.monotonic() - began) / seconds, 1.0))
            if time.monotonic() > end:
                return False
        return True

    while has_time(deadline, full.seconds + 2 * full.seconds_by_feeder):
        trials.start_from(best.plan)
        finished = measure(_moves(offers, best.plan, ideas), 0.35)
        finished &= measure(_swaps(trials), 0.1)
        for plan in _proposals(trials, best, deadline):
            if not offers.too_many_devices(plan) and full.best([best, full.outcome(plan)]) is not best:
                break
            if deadline.left < full.seconds:
                break
        if full.best() is best and finished:
            return
        best = full.best()


def _moves(offers: Offers, plan: Plan, ideas: list[Plan]) -> Iterator[Move]:
    """The most promising first, since time may not suffice for all."""
    on_feeder: dict[frozenset[int], set[int]] = {}
    for position in sorted(plan):
        on_feeder.setdefault(offers.feeders(position), set()).add(position)
    for idea in ideas:
        for feeders in dict.fromkeys(map(offers.feeders, sorted(idea))):
            if len(feeders) == 1 and STATION not in feeders:
                own = frozenset(position for position in idea if offers.feeders(position) == feeders)
                yield move(offers, frozenset(on_feeder.get(feeders, ())), own)
    for position in sorted(plan):
        yield move(offers, frozenset([position]))
    at_node: dict[int, list[int]] = {}
    for position, offer in enumerate(offers.all):
        for node in offer.ends if position not in plan else ():
            at_node.setdefault(node, []).append(position)
    for position in sorted(plan):  # the same thing one section on, or another thing in the same place
        for other in dict.fromkeys(o for node in offers[position].ends for o in at_node.get(node, ())):
            if offers[other].name == offers[position].name or offers[other].component == offers[position].component:
                yield adding(offers, plan, other, frozenset([position]))
    liked = [position for idea in ideas for position in sorted(idea)]
    # A fixed shuffle spreads what time allows over the whole network.
    for position in dict.fromkeys([*liked, *np.random.default_rng(0).permutation(len(offers)).tolist()]):
        if position not in plan:
            yield adding(offers, plan, position)


def _swaps(trials: Trials) -> Iterator[Move]:
    """Offers on one feeder can stand in for each other, which the sum of an addition and a removal does not show."""
    offers, goal, now = trials.full.offers, trials.full.goal, trials.full.outcome(trials.plan)
    single = [one for one in trials.changes if len(one.adds) + len(one.drops) == 1]
    pairs: dict[frozenset[int], list[tuple[tuple[float, ...], int, Move]]] = {}
    for drop in (one for one in single if one.drops):
        for add in (one for one in single if one.adds and (one.feeders & drop.feeders or not trials.together)):
            spent, value = np.add(trials.changes[add], trials.changes[drop])
            affordable = goal.kind != "budget" or trials.together or goal.allows(now.spent + spent, now.value)
            if affordable and (goal.kind != "target" or spent < 0):
                found = pairs.setdefault(drop.feeders, [])
                found.append(((float(value),), len(found), move(offers, drop.drops, add.adds)))
    for found in pairs.values():
        yield from (one for _, _, one in sorted(found)[: _SWAPS * (1 if trials.together else 4)])


def _proposals(trials: Trials, now: Outcome, deadline: Deadline) -> Iterator[Plan]:
    """The best set of moves on different feeders; again, allowing for what they did to each other; then single ones."""
    goal, limit = trials.full.goal, trials.full.goal.limit
    for _ in range(3):
        chosen = _best_set(trials, now, limit, deadline)
        if not chosen:
            break
        plan = now.plan
        for one in chosen:
            plan = one.on(plan)
        yield plan
        if goal.kind != "target" or plan not in trials.full.known or trials.full.known[plan].value <= goal.limit:
            break
        limit -= 1.5 * (trials.full.known[plan].value - goal.limit)

    def rank(one: Move) -> tuple[float, float, float]:
        return goal.rank(now.spent + trials.changes[one][0], now.value + trials.changes[one][1])

    for one in sorted(trials.changes, key=rank)[:3]:
        if rank(one) < goal.rank(now.spent, now.value):
            yield one.on(now.plan)


def _best_set(trials: Trials, now: Outcome, limit: float, deadline: Deadline) -> list[Move]:
    goal = trials.full.goal
    moves = [one for one, (spent, value) in trials.changes.items() if spent < 0 or value < 0]
    if not moves:
        return []
    spent, value = np.array([trials.changes[one] for one in moves]).T
    objective, limited, room = (
        (spent, value, limit - now.value) if goal.kind == "target" else (value, spent, limit - now.spent)
    )
    feeders = [(feeder, column) for column, one in enumerate(moves) for feeder in one.feeders]
    _, row = np.unique([feeder for feeder, _ in feeders], return_inverse=True)
    matrix = sparse.csr_array((np.ones(len(row)), (row, [column for _, column in feeders])))
    solver = new_solver(mip_rel_gap=1e-3, mip_max_nodes=2000)
    solver.addVars(len(moves), np.zeros(len(moves)), np.ones(len(moves)))
    make_binary(solver, len(moves))
    add_rows(solver, np.zeros(matrix.shape[0]), np.ones(matrix.shape[0]), matrix)
    unit = np.abs(limited).max() / 1e4 or 1.0
    add_rows(solver, np.array([-math.inf]), np.array([room / unit]), sparse.csr_array(limited[None] / unit))
    for costs in (objective, limited):  # where no set reaches the limit, come as near to it as can be
        solver.changeColsCost(len(moves), np.arange(len(moves)), costs / (np.abs(costs).max() / 1e4 or 1.0))
        solve(solver, Deadline(max(deadline.left / 4, 0.2)), integer=True)
        if has_solution(solver):
            return [one for one, share in zip(moves, solver.getSolution().col_value, strict=True) if share > 0.5]
        solver.changeRowBounds(matrix.shape[0], -math.inf, math.inf)
    return []
