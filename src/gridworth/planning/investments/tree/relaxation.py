"""The best plans of the tree model, by the means that the network's size allows."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from gridworth.planning.deadline import Deadline
from gridworth.planning.investments.goal import Goal
from gridworth.planning.investments.offers import NOTHING, Offers, Plan
from gridworth.planning.investments.tree.choices import Choices
from gridworth.planning.investments.tree.contexts import inner_ties, set_contexts
from gridworth.planning.investments.tree.labels import Labels, unchanged
from gridworth.planning.investments.tree.master import Master, Solution
from gridworth.planning.investments.tree.program import ANY_PRICE, MOST_KEYS, GaveUpError, Program, Sieve
from gridworth.planning.investments.tree.sifting import SPENT, VALUE
from gridworth.planning.investments.tree.spare import Spare
from gridworth.planning.investments.tree.steps import Steps

# Effort is counted in comparisons of labels, not in seconds, so that answers are the same on every machine.
_EFFORT = 4e8
_MOST_OFFERS_AT_ONCE = 1000  # and three times as many for a front, which gains most by it
_WIDEST, _WIDE, _NARROW = 20_000, 300, 16
_PRICE_RANGE = 1.15


class Relaxation:
    """A small network is solved as one. A large one is solved feeder by feeder: roughly at first, which shows what
    money is worth; then closely near that price, which gives the bound; and then for all that could still do better.
    """

    def __init__(
        self, offers: Offers, goal: Goal, deadline: Deadline, progress: Callable[[float], None], exact: bool = False
    ) -> None:
        """`exact` follows the ties that turn back into their own tree, and more switching times. That takes longer."""
        self._exact = exact
        self.offers, self.goal, self.progress = offers, goal, progress
        self._all_time, self.deadline = deadline, deadline.part(0.7)  # the rest is for the full model
        self._choices = Choices(offers, goal, exact)
        self.is_bound = self._choices.is_bound
        self._runs: list[list[Labels]] = []
        self._price = 0.0

    @cached_property
    def _as_one(self) -> Steps | None:
        most = _MOST_OFFERS_AT_ONCE * (3 if self.goal.kind == "front" else 1 if self.is_bound else 0.1)
        if len(self.offers) > most:
            return None
        steps = self._steps(apart=False)
        keys = max(math.prod(len(steps.ties[tie].hours) for tie in step.keys) for step in steps.parts[0])
        return steps if keys <= MOST_KEYS or len(self.offers) <= 40 else None

    @cached_property
    def _apart(self) -> Steps:
        return self._steps(apart=True)

    def _steps(self, apart: bool) -> Steps:
        steps = Steps(self._choices, apart)
        set_contexts(steps)
        if self._exact and (inner := inner_ties(steps)):
            steps = Steps(self._choices, apart, inner)
            set_contexts(steps)
        return steps

    def exactly(self, deadline: Deadline) -> "Relaxation | None":
        """The same with `exact`; None if that would make no difference."""
        steps = self._as_one if self._as_one else self._apart
        if self.is_bound and (self._choices.channels.is_rounded or inner_ties(steps)):
            return Relaxation(self.offers, self.goal, deadline, lambda share: None, exact=True)
        return None

    def _run(
        self, steps: Steps, sieve: Sieve, start: float, end: float, deadline: Deadline | None = None
    ) -> list[Labels] | None:
        program = Program(steps, sieve, deadline or self.deadline)
        try:
            found = program.run(lambda share: self.progress(start + share * (end - start)))
        except GaveUpError:
            return None
        self.is_bound &= program.is_complete
        return found

    @cached_property
    def front(self) -> Labels | None:
        """Every plan that no cheaper one matches, the cheapest first; None if the network is too large for that."""
        # One question is answered sooner feeder by feeder, unless this is quick.
        sieve = Sieve(_WIDEST, self.goal.most_spent, effort=_EFFORT if self.goal.kind == "front" else _EFFORT / 6)
        # A try that fails must leave time for the other way, or there would be no plan at all.
        found = self._as_one and self._run(self._as_one, sieve, 0, 0.2, Deadline(self.deadline.left / 2))
        if not found:
            return None
        labels = found[0].take(np.lexsort((found[0].figures[:, VALUE], found[0].figures[:, SPENT])))
        value = labels.figures[:, VALUE]
        return labels.take(value < np.append(np.inf, np.minimum.accumulate(value)[:-1] - 1e-12 * np.abs(value).max()))

    def within(self, amount: float, most_spent: float, deadline: Deadline) -> Labels | None:
        """Every plan whose value is within `amount` of the best that costs no more; None if they are too many."""
        if self.front is None or self._as_one is None:
            return None
        try:
            sieve = Sieve(_WIDEST, most_spent, effort=_EFFORT, within=amount)
            return Program(self._as_one, sieve, deadline).run(lambda share: None)[0]
        except GaveUpError:
            return None

    def best(self, gap: float) -> Solution | None:
        """None if no plan was found that keeps the limit. The search may stop within `gap` of the bound."""
        goal = self.goal
        if self.front is not None:
            return self.again(goal.limit)
        if (rough := self._rough()) is None:
            return self.again(goal.limit)
        bound = self._bound_of(rough, goal)
        if linear := rough.linear(goal, rough.value, self.deadline):
            self._price = linear.price
        at_price = -math.inf
        for attempt in range(3 if linear and self._price < math.inf else 0):
            prices = (self._price / _PRICE_RANGE, self._price * _PRICE_RANGE)
            if not (run := self._run(self._apart, Sieve(_WIDE, prices=prices), 0.4 + 0.1 * attempt, 0.7)):
                break
            self._runs.append(run)
            pooled = Master(self._apart, self._runs)
            wanted = found.price if (found := pooled.linear(goal, pooled.value, self.deadline)) else self._price
            self._price = min(max(wanted, prices[0]), prices[1])
            at_price = Master(self._apart, [run]).at_price(self._price, self.deadline)
            bound = max(bound, self._bound_at_price(at_price))
            if self._price == wanted or wanted == math.inf or attempt == 2:
                break
            self._price, at_price = wanted, -math.inf
        if (solution := self.again(goal.limit)) is None:
            return None
        objective = goal.objective(solution.spent, solution.value)
        if objective - bound > max(gap, 1e-10) * abs(objective) and at_price > -math.inf:
            solution, bound = self._closed(solution, bound, at_price)
        return solution._replace(bound=bound)

    def again(self, limit: float) -> Solution | None:
        """The best for another limit, from the plans at hand. Its bound holds only where the front is known."""
        goal = replace(self.goal, limit=limit)
        if self.front is None:
            master = self._runs and Master(self._apart, self._runs)
            return master.integer(goal, self._for_a_plan(), 1e-5) if master else None
        spent, value = self.front.figures[:, SPENT], self.front.figures[:, VALUE]
        allowed = np.flatnonzero((value if goal.kind == "target" else spent) <= limit + 1e-11 * abs(limit))
        if not len(allowed):
            return None
        row = allowed[0 if goal.kind == "target" else -1]
        plan = self.front.plans(np.array([row]))[0]
        return Solution(plan, float(spent[row]), float(value[row]), float(goal.objective(spent[row], value[row])))

    def utmost(self) -> Solution | None:
        """The least value, whatever it costs. Its bound is one of the value."""
        if self.front is not None:
            spent, value = self.front.figures[-1, [SPENT, VALUE]]
            return Solution(self.front.plans(np.array([len(self.front) - 1]))[0], spent, value, value)
        if not self._runs:
            return None
        if run := self._run(self._apart, Sieve(_WIDE, prices=(0.0, 0.0)), 0.7, 0.8):
            self._runs.append(run)
        found = Master(self._apart, self._runs).integer(Goal("scale"), self._for_a_plan(), 1e-5)
        return found and found._replace(bound=Master(self._apart, [run or self._runs[0]]).at_price(0.0, self.deadline))

    def some_of_front(self, count: int) -> list[Solution]:
        """The best plans for budgets that lie closer together where the front is steep, each with its own bound."""
        if self._rough() is None or (last := self.utmost()) is None:
            return []
        found, near = [], dict[int, Master]()
        for done, budget in enumerate(last.spent * np.geomspace(1e-3, 1, count)[1:-1]):
            goal = Goal("budget", limit=budget)
            while not self.deadline.is_up():
                pooled = Master(self._apart, self._runs)
                linear = pooled.linear(goal, pooled.value, self.deadline)
                if not linear or not linear.price:
                    break
                # One run serves all prices from a power of 4 to the next, and so several budgets.
                if (power := math.floor(math.log(linear.price, 4))) not in near:
                    sieve = Sieve(_WIDE, prices=(4.0**power, 4.0 ** (power + 1)))
                    if not (run := self._run(self._apart, sieve, done / count, (done + 1) / count)):
                        break
                    self._runs.append(run)
                    near[power] = Master(self._apart, [run])
                    continue
                if solution := pooled.integer(goal, self.deadline.part(0.3), 1e-3, columns=400):
                    least = near[power].at_price(linear.price, self.deadline)
                    found.append(solution._replace(bound=max(last.bound, least - linear.price * solution.spent)))
                break
        return [*found, last]

    def with_ratings(self, load_factor: float, deadline: Deadline) -> "Relaxation":
        """A guide and no bound: ties feed back only the branches that they have room for, at this much load."""
        other = Relaxation(self.offers, self.goal, deadline, lambda share: None)
        other.is_bound = False
        other._choices.spare = Spare(self.offers, other._choices.links(), load_factor, upgraded=False)
        return other

    def alternatives(self, count: int) -> list[Plan]:
        """Good plans for single feeders, or for the whole of a small network, as ideas for a search."""
        if self.front is not None:
            value = self.front.figures[:, VALUE]
            last = int((value > self.goal.limit).sum()) if self.goal.kind == "target" else len(value) - 1
            return self.front.plans(
                np.unique(np.linspace(last, last / 3, count).astype(int).clip(0, len(value) - 1))[::-1]
            )
        if not self._runs:
            return []
        master = Master(self._apart, self._runs)
        linear = master.linear(self.goal, master.value, self.deadline)
        if linear is None:
            return []
        columns = np.sort(np.argsort(linear.reduced_costs, kind="stable")[: count * master.parts])
        plans = master.plans(columns)
        ranked = (plans[at] for at in np.argsort(linear.reduced_costs[columns], kind="stable"))
        return [plan for plan in dict.fromkeys(ranked) if plan != NOTHING]

    def _rough(self) -> Master | None:
        """None if time ran out. The feeders that were not reached then stay as they are, so there is still a plan."""
        program = Program(self._apart, Sieve(_NARROW, self.goal.most_spent), self._all_time.part(0.9))
        with suppress(GaveUpError):
            program.run(lambda share: self.progress(0.2 + 0.2 * share))
        missing = [unchanged(part[-1]) for part in self._apart.parts[len(program.found) :]]
        self._runs.append(program.found + missing)
        self.is_bound &= program.is_complete and not missing
        return None if missing else Master(self._apart, self._runs)

    def _for_a_plan(self) -> Deadline:
        """All that was done is lost if no plan is put together, so that may take a moment beyond the limit."""
        return self._all_time.part(0.3) if self._all_time.left > 5 else Deadline(1.5)

    def _bound_of(self, master: Master, goal: Goal) -> float:
        found = master.linear(goal, master.lower, self.deadline)
        return found.objective if found else -math.inf

    def _bound_at_price(self, least: float) -> float:
        if self.goal.kind == "target":
            return (least - self.goal.limit) / self._price
        return least - self._price * self.goal.limit if self._price else least

    def _closed(self, solution: Solution, bound: float, at_price: float) -> tuple[Solution, float]:
        """A better plan has less of value + price x spent than this one would at the limit: list all that have."""
        goal = self.goal
        spent, value = (solution.spent, goal.limit) if goal.kind == "target" else (goal.limit, solution.value)
        slack = value + (self._price * spent if self._price else 0.0) - at_price + 1e-9 * abs(value)
        sieve = Sieve(_WIDEST, goal.most_spent, ANY_PRICE, 5 * _EFFORT, slack=(self._price, slack))
        if not (run := self._run(self._apart, sieve, 0.7, 0.9)):
            return solution, bound
        self._runs.append(run)
        found = Master(self._apart, [run]).integer(goal, self.deadline.part(0.5), 0.0, columns=5000)
        if found is None:
            return solution, bound
        best = min(solution, found, key=lambda one: goal.rank(one.spent, one.value))
        return best, max(bound, min(found.bound, goal.objective(solution.spent, solution.value)))
