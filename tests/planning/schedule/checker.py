"""A slow, obvious reading of the schedule's rules. It uses the public interface alone, and none of the scheduler."""

import itertools
import math
from collections import Counter
from functools import cache

import numpy as np
import pytest

from tests.planning.schedule.evaluators import ByAssess


class Rules:
    """A plan is a tuple of (component, action, month)."""

    def __init__(self, study, order=2, evaluator=ByAssess):
        self.study, self.settings = study, dict(study.settings)
        self.months = range(1, self.settings["horizon_months"] + 1)
        self.components = {row.id: row for row in study.components.itertuples()}
        self.position = {name: at for at, name in enumerate(self.components)}
        self.decisions, self.rates = list(study.decisions.itertuples()), study.failure_rate.tolist()
        rows = list(study.actions.itertuples())
        self.actions = {name: self._actions_of(name, rows) for name in self.components}
        network = evaluator(study, order)
        self._failures, self._work = cache(network.failures), cache(network.work)
        self._backups, self._state = cache(network.back_each_other_up), cache(self._state_of)

    def _actions_of(self, name, rows):
        component, found, at = self.components[name], {}, self.position[name]
        fails = self.rates[at] + self.study.temporary_rate[at] > 0
        for target in ("*" if fails else None, component.kind, component.type, name):
            found |= {row.id: row for row in rows if row.applies_to == target}
        return found

    def discount(self, month):
        return (1 + self.settings["discount_rate"]) ** (-(month - 1) / 12)

    def _in_force(self, component, action, when, month):
        return 0 <= (month - when) / 12 < self.actions[component][action].lasts_years - 1e-9

    def _state_of(self, name, own, month):
        """A component's rate, factor and repair time. Past the horizon it ages no more."""
        row, factor, repair = self.components[name], 1.0, self.components[name].repair_hours
        today = (
            0
            if math.isnan(self.settings["start_year"] - row.installed)
            else self.settings["start_year"] - row.installed
        )
        age, since = today, 1
        for _, action, when in sorted(own, key=lambda step: step[2]):
            if self._in_force(name, action, when, month):
                does = self.actions[name][action]
                factor, repair = factor * does.rate_factor, repair * does.repair_factor
                age, since = (age + (when - since) / 12) * does.age_factor, when
        age += (min(month, self.months[-1]) - since) / 12
        if math.isnan(row.weibull_shape):
            growth = (1 + row.ageing_per_year) ** (age - today)
        else:
            growth = (max(age, 1 / 24) / max(today, 1 / 24)) ** (row.weibull_shape - 1)
        return self.rates[self.position[name]] * factor * growth, factor, repair

    def state(self, plan, month):
        own = [self._state(name, tuple(step for step in plan if step[0] == name), month) for name in self.components]
        return tuple(zip(*own, strict=True))

    def _growth(self, month):
        return (1 + self.settings["load_growth_per_year"]) ** ((min(month, self.months[-1]) - 1) / 12)

    def _yearly(self, state, month):
        found = self._failures(*state)
        repairs = sum(rate * row.corrective_cost for rate, row in zip(state[0], self.components.values(), strict=True))
        cost = found["interruption_cost"] * self._growth(month) + repairs
        return {"outage_cost": cost, "corrective_cost": repairs, "saifi": found["saifi"], "saidi": found["saidi"]}

    def yearly(self, plan, month):
        """A year's figures at the rates of this month, without work."""
        return self._yearly(self.state(plan, month), month)

    def work(self, plan, month, name="interruption_cost"):
        out = [(self.position[c], self.actions[c][a].outage_hours) for c, a, when in plan if when == month]
        total = sum(self._work(*self.state(plan, month), at, hours)[name] for at, hours in out if hours)
        return total * (self._growth(month) if name == "interruption_cost" else 1)

    def _price(self, component, action):
        row = self.actions[component][action]
        return row.cost + (row.cost_per_km * self.components[component].length_km if row.cost_per_km else 0)

    def spending(self, plan, month):
        total = 0.0
        for component, action, when in plan:
            row = self.actions[component][action]
            if when == month:
                total += self._price(component, action)
            total += row.cost_per_year / 12 * self._in_force(component, action, when, month)
        return total

    def costs(self, plan, weight, aim):
        last, yearly = self.months[-1], [self.yearly(plan, month)["outage_cost"] for month in self.months]
        failures = sum(self.discount(month) * cost / 12 for month, cost in zip(self.months, yearly, strict=True))
        work = sum(self.discount(month) * self.work(plan, month) for month in self.months)
        action = sum(self.discount(month) * self.spending(plan, month) for month in self.months)
        after = range(last + 1, last + 1 + 12 * self.settings["residual_years"])
        saved = sum(
            self.discount(m) * (self.yearly((), m)["outage_cost"] - self.yearly(plan, m)["outage_cost"]) / 12
            for m in after
        )
        running = sum(self.discount(month) * self.spending(plan, month) for month in after)
        if aim == "change":
            counted = sum(self.discount(step[2]) * self._change(plan, step) for step in plan)
            spent = sum(self.discount(m) * (self._price(c, a) + self.actions[c][a].cost_per_year) for c, a, m in plan)
        else:
            spent = action + running
            counted = (failures if aim == "horizon" else self.discount(last) * yearly[-1]) + work - saved
        return {
            "objective": (1 - weight) * counted + weight * spent,
            "outage_cost": failures + work,
            "action_cost": action,
            "work_outage_cost": work,
            "residual_value": 0 if aim == "change" else saved - running,
        }

    def _change(self, plan, step):
        """The step in yearly cost that an action makes, with the other components as if nothing were done to them."""
        name, _, month = step
        before = tuple(other for other in plan if other[0] == name and other[2] < month)
        after = self.yearly((*before, step), month)["outage_cost"]
        return after - self.yearly(before, month)["outage_cost"] + self.work((step,), month)

    def last_year(self, plan, name):
        return np.mean([self.yearly(plan, month)[name] for month in self.months[(len(self.months) - 1) // 12 * 12 :]])

    def keeps_shared_limits(self, plan):
        for first in self.months:
            window = [(c, a) for c, a, month in plan if first <= month < first + self.settings["window_months"]]
            if sum(self.actions[c][a].capacity for c, a in window) > self.settings["window_capacity"] + 1e-9:
                return False
        out = [
            (self.position[c], month)
            for c, a, first in plan
            for month in self.months
            if 0 <= (month - first) * 744 < self.actions[c][a].outage_hours
        ]
        if any(a[1] == b[1] and self._never_out_together(a[0], b[0]) for a, b in itertools.combinations(out, 2)):
            return False
        spent = Counter()
        for month in self.months:
            spent[(month - 1) // 12] += self.spending(plan, month)
        return all(amount <= self.settings["yearly_budget"] + 1e-6 for amount in spent.values())

    def _never_out_together(self, one, other):
        if one != other:
            return self._backups(one, other)
        worked_on = [self.position[c] for c, own in self.actions.items() if any(a.outage_hours for a in own.values())]
        return any(self._backups(one, at) for at in worked_on if at != one)

    def keeps_own_limits(self, component, own):
        fewest = self.settings["min_actions"] if self.actions[component] else 0
        if not fewest <= len(own) <= self.settings["max_actions"] or len({month for *_, month in own}) < len(own):
            return False
        for _, action, month in own:
            earlier = [when for _, name, when in own if name == action and when < month]
            if self.actions[component][action].once and any(
                self._in_force(component, action, w, month) for w in earlier
            ):
                return False
            first, last = (int(getattr(self.actions[component][action], end)) for end in ("from_month", "to_month"))
            if (month - 1) % 12 + 1 not in (
                range(first, last + 1) if first <= last else [*range(first, 13), *range(1, last + 1)]
            ):
                return False
        rules = [rule for rule in self.decisions if rule.component in ("", component)]
        if any(_covers(rule, step) for rule in rules if rule.decision == "forbid" for step in own):
            return False
        pins = [rule for rule in rules if rule.decision == "pin"]
        return any(
            all(map(_covers, pins, steps)) and self._watches_once(component, own, steps)
            for steps in itertools.permutations(own, len(pins))
        )

    def _watches_once(self, component, own, pinned):
        watching = [step for step in own if self.actions[component][step[1]].inspections_per_year]
        return not any(
            self._in_force(*one, other[2]) and not (one in pinned and other in pinned and one[1] != other[1])
            for one, other in itertools.permutations(watching, 2)
        )

    def every_plan(self):
        plans = [()]
        for component, actions in self.actions.items():
            own = [
                tuple((component, name, month) for name, month in zip(names, months, strict=True))
                for count in range(self.settings["max_actions"] + 1)
                for months in itertools.combinations(self.months, count)
                for names in itertools.product(actions, repeat=count)
            ]
            own = [steps for steps in own if self.keeps_own_limits(component, steps)]
            plans = [plan + steps for plan in plans for steps in own if self.keeps_shared_limits(plan + steps)]
        return plans

    def confirm(self, result):
        """Every limit holds, and every cost and index of the result is right."""
        plan = tuple(result.actions[["component", "action", "month"]].itertuples(index=False, name=None))
        assert all(month in self.months for *_, month in plan)
        assert self.keeps_shared_limits(plan)
        for component in self.components:
            assert self.keeps_own_limits(component, [step for step in plan if step[0] == component])
        for name, value in self.costs(plan, result.weight, result.aim).items():
            assert getattr(result, name) == pytest.approx(value, rel=1e-9, abs=1e-7), name
        baseline = self.costs((), result.weight, result.aim)["objective"]
        assert result.baseline.objective == pytest.approx(baseline, rel=1e-9)
        if result.bound is not None:
            assert result.bound <= result.objective
        if result.gap:
            assert result.gap == pytest.approx((result.objective - result.bound) / abs(baseline - result.bound), 1e-4)
        assert (result.saifi, result.saidi) == pytest.approx([self.last_year(plan, n) for n in ("saifi", "saidi")])
        self._confirm_tables(plan, result)

    def _confirm_tables(self, plan, result):
        years = [self.months[first : first + 12] for first in range(0, len(self.months), 12)]
        for prefix, steps in (("", plan), ("baseline_", ())):
            for name in ("saifi", "saidi"):
                expected = [np.mean([self.yearly(steps, month)[name] for month in year]) for year in years]
                assert result.years[prefix + name].tolist() == pytest.approx(expected, rel=1e-9), prefix + name
            costs = [
                sum(self.yearly(steps, m)["outage_cost"] / 12 + self.work(steps, m) for m in year) for year in years
            ]
            assert result.years[prefix + "outage_cost"].tolist() == pytest.approx(costs, rel=1e-9)
        assert result.years["action_cost"].tolist() == pytest.approx(
            [sum(self.spending(plan, m) for m in y) for y in years]
        )
        assert result.years["work_saidi"].tolist() == pytest.approx(
            [sum(self.work(plan, m, "saidi") for m in y) for y in years]
        )
        repairs = [self.yearly(plan, month)["corrective_cost"] / 12 for month in self.months]
        assert result.months["corrective_cost"].tolist() == pytest.approx(repairs)
        rates = np.array([self.state(plan, month)[0] for month in self.months]).T
        assert result.failure_rates().iloc[:, 1:].to_numpy() == pytest.approx(rates[np.array(self.rates) > 0])


def _covers(rule, step):
    _, action, month = step
    last = rule.month if math.isnan(rule.last_month) else rule.last_month
    return rule.action in ("", action) and not month < rule.month and not month > last
