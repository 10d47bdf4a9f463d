"""Making a schedule whole and better, one component at a time, always within the limits."""

import numpy as np
from scipy import sparse

from gridworth.arrays import Floats, Ints
from gridworth.planning.deadline import Deadline
from gridworth.planning.schedule.choices import Flags
from gridworth.planning.schedule.component_plans import Planner, Steps
from gridworth.planning.schedule.limits import ROUNDING, Booking, Limits
from gridworth.planning.schedule.objective import Candidate, Goal, Objective
from gridworth.planning.schedule.rows import Rows

_MOST_ROUNDS = 60
_MOST_LINKED = 1500  # components whose hazard indices are found anew in each round
_MOST_WORK = 5e6
_NEXT_TO_NOTHING = 0.01  # a net saving below this share of the action's cost


def place(limits: Limits, planner: Planner, steps: Steps, price: Floats, schedule: Ints, waiting: Ints) -> Ints | None:
    """Give each of `waiting`, in that order, its best plan that fits. None if one that must have a plan gets none."""
    closed = np.zeros(price.shape, bool)
    while len(waiting):
        offers = planner.offers(steps, np.where(limits.room(schedule) & ~closed, price, np.inf))
        if np.isinf(offers.least[waiting]).any():
            return None
        plans = limits.choices.nothing
        plans[offers.owner] = offers.plans
        booking = Booking(limits, schedule, waiting, plans[waiting])
        left = waiting[[not booking.take(at) for at in range(len(waiting))]]
        schedule, stuck = booking.schedule, len(left) == len(waiting)
        if not _close_own_conflicts(limits, schedule, left, plans[left], closed) and stuck:
            return None
        waiting = left
    return schedule


def _close_own_conflicts(limits: Limits, schedule: Ints, owner: Ints, plans: Ints, closed: Flags) -> bool:
    """Actions may each fit and not together. Marks in `closed` the first of a plan that is one too many."""
    if not len(owner) or (plans.shape[1] == 1 and not limits.choices.yearly_cost.any()):
        return False
    left = ROUNDING - limits.used(schedule) + limits.usage(schedule[owner]).T.toarray()
    sound, any_closed = np.ones(len(plans), bool), False
    for step in range(plans.shape[1]):
        so_far = plans[:, : step + 1]
        over = (limits.usage(so_far).T.toarray() > left).any(axis=1) | limits.overlapping(so_far)
        over &= sound & (plans[:, step] >= 0)
        codes = plans[over, step]
        if step:  # a pin must stay, so what comes before it gives way
            codes = np.where(limits.choices.dated[codes // limits.choices.months], plans[over, step - 1], codes)
        closed.flat[codes], any_closed = True, any_closed or bool(over.any())
        sound &= ~over
    return any_closed


class Improver:
    """A measure is linear in one component's rates, so its slopes tell what another plan for it would change."""

    def __init__(self, objective: Objective, rows: Rows, deadline: Deadline) -> None:
        self._objective, self._rows, self._deadline = objective, rows, deadline
        self._limits, self._planner = rows.limits, rows.planner
        count, owner = len(objective.choices.components), objective.timeline.owner
        stake, strong = np.zeros(count + 1), [np.zeros((0, 2), np.int64)]
        for part in rows.stand_ins:
            error, whole = part.measure.error, np.abs(part.idle).sum() + part.products.unit.sum() or 1.0
            stake += np.bincount(
                owner[part.measure.slots].ravel() % (count + 1), np.repeat(error / whole, 3), count + 1
            )
            strong.append(part.products.pairs)
        self._linked = np.zeros(count, bool)
        order = np.argsort(-stake[:-1], kind="stable")[:_MOST_LINKED]
        self._linked[order[np.cumsum(self._planner.work[order]) <= _MOST_WORK]] = True
        self._linked &= stake[:-1] > (1e-5 if count > 30 else 0)
        pairs = np.concatenate(strong)
        self._partners = sparse.csr_array(
            (np.ones(pairs.size), (pairs.ravel(), pairs[:, ::-1].ravel())), (count, count)
        )

    def complete(self, goal: Goal, owner: Ints, plans: Ints, tolls: Floats) -> Ints | None:
        """A schedule of those plans that fit, taken in order, and of the best that is left for the other components."""
        choices = self._objective.choices
        booking, placed = Booking(self._limits, choices.nothing, owner, plans), np.zeros(len(choices.components), bool)
        for at, component in enumerate(owner.tolist()):
            placed[component] = placed[component] or booking.take(at)
        steps = [(1 - goal.weight) * table for table in self._rows.stand_ins[0].steps]
        waiting = np.flatnonzero(~placed & (choices.duty > 0))
        price = goal.weight * self._objective.price + tolls
        return place(self._limits, self._planner, steps, price, booking.schedule, waiting)

    def polish(self, goal: Goal, best: Candidate, cap_prices: Floats) -> Candidate:
        """Until no component has a better plan that fits. A schedule beyond a cap is first brought within it."""
        closed, pressure, most_moves = np.zeros(self._objective.price.shape, bool), 1.0, len(best.schedule)
        for _ in range(_MOST_ROUNDS):
            if self._deadline.is_up():
                break
            beyond = np.array(best.figures[1:]) > np.array(goal.caps) * (1 + 1e-12)
            least = 1e-3 * (abs(best.value(goal.weight)) or 1.0) / np.maximum(best.figures[1:], 1e-300)
            prices = np.where(beyond, np.maximum(cap_prices, least), cap_prices) * pressure
            owner, plans, changes = self._moves(goal, best, prices, closed)
            schedule, moves = self._take(goal, best, owner, plans, changes, most_moves)
            retry = _close_own_conflicts(self._limits, best.schedule, owner, plans, closed)
            found = self._objective.assess(goal.measures, schedule) if moves else best
            if beyond.any():
                best, pressure = found, 1.0 if found.meets(goal) else pressure * 2
            elif moves and found.meets(goal) and found.value(goal.weight) <= _but_for_rounding(best.value(goal.weight)):
                best = found
            elif moves > 1:  # they were not independent
                most_moves = moves // 2
            elif prices.any() and not retry:
                pressure = 0.0 if pressure < 1 else 0.7
            elif not retry:
                break
        return best

    def tidy(self, goal: Goal, best: Candidate, most_value: float) -> Candidate:
        """Drop the actions that save nothing, and those that save next to nothing while `most_value` allows."""
        choices = self._objective.choices
        for _ in range(_MOST_ROUNDS):
            schedule = best.schedule
            owner, step = np.nonzero((schedule >= 0) & ((schedule >= 0).sum(axis=1) > choices.duty)[:, None])
            free = ~choices.required[schedule[owner, step] // choices.months]
            owner, step = owner[free], step[free]
            if not len(owner):
                break
            place = np.arange(schedule.shape[1])
            plans = np.take_along_axis(
                np.pad(schedule[owner], ((0, 0), (0, 1)), constant_values=-1), place + (place >= step[:, None]), 1
            )
            loss, *others = self._changes(goal, schedule, self._slopes(goal, best), owner, plans)
            value, cost = best.value(goal.weight), goal.weight * self._objective.price.flat[schedule[owner, step]]
            ceiling = max(most_value, _but_for_rounding(value))
            small = loss <= np.maximum(_NEXT_TO_NOTHING * cost, 1e-7 * abs(value))
            for change, figure, cap in zip(others, best.figures[1:], goal.caps, strict=True):
                small &= figure + change <= cap * (1 + 1e-12)
            order = np.flatnonzero(small)[np.argsort(loss[small], kind="stable")]
            order = order[np.cumsum(loss[order]) <= ceiling - value]
            while len(order):
                trial = schedule.copy()
                trial[owner[order[::-1]]] = plans[order[::-1]]
                found = self._objective.assess(goal.measures, trial)
                if found.meets(goal) and found.value(goal.weight) <= ceiling:
                    break
                order = order[: len(order) // 2]
            else:
                break
            best = found
        return best

    def _slopes(self, goal: Goal, best: Candidate) -> list[Floats]:
        rates = self._objective.timeline.rates(best.schedule)
        return [measure.at(best.schedule, rates)[1] for measure in goal.measures]

    def _changes(self, goal: Goal, schedule: Ints, slopes: list[Floats], owner: Ints, plans: Ints) -> Floats:
        """[objective and each capped measure, plan]: what each plan would change, were it the only change."""
        both, owners = np.concatenate([plans, schedule[owner]]), np.tile(owner, 2)
        values = np.array(
            [own.of_plans(tariff, owners, both) for own, tariff in zip(goal.measures, slopes, strict=True)]
        )
        values[0] = (1 - goal.weight) * values[0] + goal.weight * self._objective.action_costs(both)
        return np.asarray(values[:, : len(plans)] - values[:, len(plans) :])

    def _moves(self, goal: Goal, best: Candidate, cap_prices: Floats, closed: Flags) -> tuple[Ints, Ints, Floats]:
        planner, slopes = self._planner, self._slopes(goal, best)
        steps = [np.zeros_like(table) for table in self._rows.stand_ins[0].steps]
        for part, tariff, weight in zip(self._rows.stand_ins, slopes, (1 - goal.weight, *cap_prices), strict=True):
            own = [weight * table for table in part.steps]
            if weight and len(part.measure.slots):
                planner.steps(planner.linear(weight * tariff), only=self._linked, into=own)
            steps = [table + more for table, more in zip(steps, own, strict=True)]
        # Of plans that cost the same, the one with fewer actions.
        price = goal.weight * self._objective.price + 1e-13 * abs(best.value(goal.weight))
        price[closed | ~self._limits.room(best.schedule)] = np.inf
        several = (len(goal.caps) or planner.estimated.any()) and len(best.schedule) <= _MOST_LINKED
        offers = planner.offers(steps, price, 6 if several else 1)
        new = (offers.plans != best.schedule[offers.owner]).any(axis=1)
        owner, plans = offers.owner[new], offers.plans[new]
        return owner, plans, self._changes(goal, best.schedule, slopes, owner, plans)

    def _take(
        self, goal: Goal, best: Candidate, owner: Ints, plans: Ints, changes: Floats, most: int
    ) -> tuple[Ints, int]:
        """The schedule after the best moves that go together, and their number."""
        room = np.array(goal.caps) * (1 + 1e-12) - best.figures[1:]
        if mending := bool((room < 0).any()):
            relief = -(changes[1:] / np.maximum(best.figures[1:], 1e-300)[:, None])[room < 0].sum(axis=0)
            useful = np.flatnonzero(relief > 0)
            order = useful[np.argsort(changes[0, useful] / relief[useful], kind="stable")]
        else:
            fewer = (plans >= 0).sum(axis=1) < (best.schedule[owner] >= 0).sum(axis=1)
            useful = np.flatnonzero(
                changes[0] < np.where(fewer, 1e-14, -1e-12) * abs(best.value(goal.weight)) + 1e-300 * fewer
            )
            order = useful[np.argsort(changes[0, useful], kind="stable")]
        booking, partners = Booking(self._limits, best.schedule, owner[order], plans[order]), self._partners
        touched, moves = np.zeros(len(best.schedule), bool), 0
        for at, (component, change) in enumerate(zip(owner[order].tolist(), changes[1:, order].T, strict=True)):
            if touched[component] or (len(room) and (change > np.maximum(room, 0)).any()) or not booking.take(at):
                continue
            touched[component] = touched[
                partners.indices[partners.indptr[component] : partners.indptr[component + 1]]
            ] = True
            room, moves = room - change, moves + 1
            if moves == most or (mending and (room >= 0).all()):
                break
        return booking.schedule, moves


def _but_for_rounding(value: float) -> float:
    return value + 1e-13 * abs(value)
