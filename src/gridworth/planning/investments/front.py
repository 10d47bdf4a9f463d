"""The front of investment against interruption cost, with a proof for each plan."""

import math
from collections.abc import Iterator

import numpy as np

from gridworth.arrays import Floats
from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.closing import close
from gridworth.planning.investments.full_model import FullModel, Outcome, has_time
from gridworth.planning.investments.moves import adding
from gridworth.planning.investments.offers import Plan
from gridworth.planning.investments.searching import SMALL_GAP, Progress
from gridworth.planning.investments.tree.relaxation import Relaxation
from gridworth.planning.investments.tree.sifting import SPENT, VALUE
from gridworth.planning.proof import Proof, prove

_ROUGH_FRONT = 16  # plans, where each needs an integer program
_NEAR = 0.02  # of the whole front's gain: a plan this near its bound is left as it is
_WIDE_GAP = 0.05
_ROUNDS = 30  # plans whose neighbours are tried


def find_front(
    full: FullModel, most: int, deadline: Deadline, progress: Progress
) -> tuple[list[tuple[Outcome, Proof]], bool]:
    """The plans that no cheaper one matches, each proven for a budget of its own cost; and whether these are all."""
    relaxation = Relaxation(full.offers, full.goal, deadline, lambda share: progress(0.3 * share))
    if relaxation.front is not None and not full.offers.is_rated:
        exact = relaxation.exactly(deadline.part(0.5))
        relaxation = exact if exact and exact.front is not None else relaxation
    if (labels := relaxation.front) is not None:
        spent, value = labels.figures[:, SPENT], labels.figures[:, VALUE]
        rows = _spread(spent, value, most)
        plans, is_whole = labels.plans(rows), len(rows) == len(labels)
    else:
        solutions = relaxation.some_of_front(min(most, _ROUGH_FRONT))
        plans, is_whole = [solution.plan for solution in solutions], False
        spent, value = np.array([(one.spent, one.bound) for one in solutions]).reshape(-1, 2).T
    for done, plan in enumerate(plans):
        if not has_time(deadline, full.seconds if done > 1 else 0.0):
            is_whole = False
            break
        full.mended(plan)
        progress(0.3 + 0.5 * done / len(plans))

    if not relaxation.is_bound and 3 * len(full.offers) * full.seconds < deadline.left:
        _one_by_one(full, deadline)

    def proven(closed_to: float = -1.0) -> list[tuple[Outcome, Proof]]:
        found: list[tuple[Outcome, Proof]] = []
        for one in sorted(full.known.values(), key=lambda one: (float(f"{one.spent:.11e}"), one.value, len(one.plan))):
            if found and one.value >= found[-1][0].value * (1 - 1e-11):
                continue
            # A whole front bounds each budget by its last plan within it; a rough one, by any bound for a larger one.
            known = (
                value[spent <= one.spent * (1 + 1e-11)].min()
                if labels is not None
                else value[spent >= one.spent * (1 - 1e-11)].max(initial=-math.inf)
            )
            bound = one.value if one.spent <= closed_to else float(known) if relaxation.is_bound else math.nan
            if not one.spent and all(offer.cost > 0 for offer in full.offers.all):
                bound = one.value
            found.append((one, prove(one.value, bound, full.today.value, deadline)))
        return found

    found, tried = proven(), set[Plan]()
    while len(tried) < _ROUNDS and 4 * len(full.offers) * full.seconds < deadline.left:
        doubtful = [plan for plan in _doubtful(found, spent, value) if plan not in tried]
        if not doubtful:
            break
        tried.add(doubtful[0])
        _try_neighbours(full, doubtful[0])
        progress(0.8 + 0.2 * len(tried) / _ROUNDS)
        found = proven()
    gaps = np.array([proof.gap for _, proof in found])
    if is_whole and not ((gaps == 0).all() and len(found) == len(plans)):
        is_whole = close(full, relaxation, 0.2 if (gaps <= SMALL_GAP).all() else 1.0, deadline)
        found = proven(math.inf if is_whole else -1.0)
    # The cheapest plans gain least, so their gaps are the widest; and they have few rivals.
    wide = [one.spent for one, proof in found if proof.gap > _WIDE_GAP]
    if wide and close(full, relaxation, 0.2, deadline, up_to=wide[-1]):
        found = proven(wide[-1])
    rows = _spread(np.array([one.spent for one, _ in found]), np.array([one.value for one, _ in found]), most)
    return [found[row] for row in np.sort(rows)], is_whole and len(rows) == len(found)


def _one_by_one(full: FullModel, deadline: Deadline) -> None:
    """Where the tree model is only a guide, also try each offer alone, and pile them up by what they save per cost."""
    offers, worth = full.offers, {}
    for position in range(len(offers)):
        if deadline.is_up():
            return
        saved = full.today.value - full.mended(frozenset([position])).value
        if saved > 1e-9 * full.today.value:
            worth[position] = offers[position].cost / saved
    now = full.today
    for position in sorted(worth, key=worth.__getitem__):
        if deadline.is_up():
            return
        more = full.mended(adding(offers, now.plan, position).on(now.plan))
        now = more if more.value < now.value * (1 - 1e-9) else now


def _doubtful(found: list[tuple[Outcome, Proof]], spent: Floats, value: Floats) -> Iterator[Plan]:
    """The plans that may be far from the best for some budget, from their own cost up to that of the next."""
    near = _NEAR * (found[0][0].value - value.min(initial=found[-1][0].value))
    for (one, proof), following in zip(found, [*(one.spent for one, _ in found[1:]), math.inf], strict=True):
        least = value[spent < following * (1 - 1e-11)].min(initial=proof.bound)
        if not one.value - least <= near + 1e-9 * one.value:
            yield one.plan


def _try_neighbours(full: FullModel, plan: Plan) -> None:
    """The plans with one offer more, or one less."""
    for position in range(len(full.offers)):
        full.mended(plan - {position} if position in plan else adding(full.offers, plan, position).on(plan))


def _spread(spent: Floats, value: Floats, most: int) -> np.ndarray:
    """Up to `most` rows, evenly along the curve, in an order that covers it roughly first."""
    rows = np.arange(len(spent))
    if len(spent) > most:
        along = (spent - spent[0]) / (np.ptp(spent) or 1) + (value[0] - value) / (np.ptp(value) or 1)
        rows = np.unique(np.searchsorted(along, np.linspace(0, along[-1], most)).clip(0, len(spent) - 1))
    position = np.arange(len(rows))
    return rows[
        np.argsort(np.where(position % (len(rows) - 1 or 1), -(position & -position), -len(rows)), kind="stable")
    ]
