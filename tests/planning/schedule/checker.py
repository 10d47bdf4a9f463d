"""A slow, obvious reading of the schedule's rules, which shares no code with the scheduler."""

import itertools
import math
from collections import Counter
from functools import cache

import numpy as np
import pytest

from gridworth.network.outages.build import build_model
from gridworth.network.outages.causes import CauseKind
from gridworth.reliability.evaluation import Evaluator


class Rules:
    """A plan is a list of (component, action, month)."""

    def __init__(self, study, order=2):
        self.study, self.settings = study, study.settings
        self.months = range(1, self.settings["horizon_months"] + 1)
        self.components = {row.id: row for row in study.components.itertuples()}
        self.decisions = list(study.decisions.itertuples())
        self.actions = {name: self._actions_of(at, name) for at, name in enumerate(self.components)}
        self._evaluator = Evaluator(build_model(study, order))
        self.figures = cache(self._figures)

    def _actions_of(self, position, name):
        component, found = self.components[name], {}
        fails = self.study.failure_rate[position] + self.study.temporary_rate[position] > 0
        for target in ("*" if fails else None, component.kind, component.type, name):
            found |= {row.id: row for row in self.study.actions.itertuples() if row.applies_to == target}
        return found

    def price(self, component, action):
        row = self.actions[component][action]
        return row.cost + (row.cost_per_km * self.components[component].length_km if row.cost_per_km else 0)

    def discount(self, month):
        return (1 + self.settings["discount_rate"]) ** (-(month - 1) / 12)

    def factors(self, plan, month):
        factors = dict.fromkeys(self.components, 1.0)
        for component, action, when in plan:
            if when <= month:
                factors[component] *= self.actions[component][action].rate_factor
        return tuple(factors.values())

    def _figures(self, factors, month):
        """A year's figures at the rates of this month."""
        years, causes, rates = (month - 1) / 12, self._evaluator.model.causes, []
        for today, factor, row in zip(self.study.failure_rate, factors, self.components.values(), strict=True):
            age = self.settings["start_year"] - row.installed
            if math.isnan(age + row.weibull_shape):
                rates.append(today * factor * (1 + row.ageing_per_year) ** years)
            else:
                rates.append(today * factor * ((age + years) / age) ** (row.weibull_shape - 1))
        others = [
            {CauseKind.TEMPORARY: rate * factors[component], CauseKind.COMMON: rate, CauseKind.PLANNED: 0.0}[kind]
            for kind, component, rate in list(zip(causes.kind, causes.component, causes.rate, strict=True))[
                len(rates) :
            ]
        ]
        loads, customers = self._evaluator.loads(np.array(rates + others)), self.study.column("loads", "customers")
        interruption = loads.interruption_cost.sum() * (1 + self.settings["load_growth_per_year"]) ** years
        return {
            "outage_cost": interruption + np.dot(rates, self.study.column("components", "corrective_cost")),
            "saifi": np.average(loads.failure_rate, weights=customers),
            "saidi": np.average(loads.outage_hours, weights=customers),
        }

    def monthly(self, plan, name):
        return [self.figures(self.factors(plan, month), month)[name] for month in self.months]

    def costs(self, plan, weight, aim):
        yearly, last = self.monthly(plan, "outage_cost"), self.months[-1]
        outage = sum(self.discount(month) * cost / 12 for month, cost in zip(self.months, yearly, strict=True))
        action = sum(self.discount(month) * self.price(component, name) for component, name, month in plan)
        saving = self.figures(self.factors([], last), last)["outage_cost"] - yearly[-1]
        after = range(last + 1, last + 1 + 12 * self.settings["residual_years"])
        residual = sum(self.discount(month) * saving / 12 for month in after)
        counted = outage if aim == "horizon" else self.discount(last) * yearly[-1]
        objective = (1 - weight) * (counted - residual) + weight * action
        return {"objective": objective, "outage_cost": outage, "action_cost": action, "residual_value": residual}

    def keeps_shared_limits(self, plan):
        for first in self.months:
            window = [(c, a) for c, a, month in plan if first <= month < first + self.settings["window_months"]]
            if sum(self.actions[c][a].capacity for c, a in window) > self.settings["window_capacity"] + 1e-9:
                return False
        spent = Counter()
        for component, action, month in plan:
            spent[(month - 1) // 12] += self.price(component, action)
        return all(amount <= self.settings["yearly_budget"] + 1e-6 for amount in spent.values())

    def keeps_own_limits(self, component, own):
        fewest = self.settings["min_actions"] if self.actions[component] else 0
        if not fewest <= len(own) <= self.settings["max_actions"] or len({month for *_, month in own}) < len(own):
            return False
        rules = [rule for rule in self.decisions if rule.component in ("", component)]
        if any(_covers(rule, step) for rule in rules if rule.decision == "forbid" for step in own):
            return False
        pins = [rule for rule in rules if rule.decision == "pin"]
        return any(all(map(_covers, pins, steps)) for steps in itertools.permutations(own, len(pins)))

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

    def optimum(self, weight, aim="horizon"):
        """By brute force; None where no plan keeps the limits."""
        return min((self.costs(plan, weight, aim)["objective"] for plan in self.every_plan()), default=None)

    def confirm(self, result):
        """Every limit holds, and every cost and index of the result is right."""
        plan = list(result.actions[["component", "action", "month"]].itertuples(index=False, name=None))
        assert all(month in self.months for *_, month in plan)
        assert self.keeps_shared_limits(plan)
        for component in self.components:
            assert self.keeps_own_limits(component, [step for step in plan if step[0] == component])
        for name, value in self.costs(plan, result.weight, result.aim).items():
            assert getattr(result, name) == pytest.approx(value, rel=1e-9, abs=1e-7), name
        baseline = self.costs([], result.weight, result.aim)["objective"]
        assert result.baseline.objective == pytest.approx(baseline, rel=1e-9)
        if result.bound is not None:
            assert result.bound <= result.objective
        if result.gap:
            assert result.gap == pytest.approx((result.objective - result.bound) / abs(baseline - result.bound), 1e-4)
        self._confirm_years(plan, result.years)

    def _confirm_years(self, plan, years):
        for prefix, steps in (("", plan), ("baseline_", [])):
            for name in ("saifi", "saidi", "outage_cost"):
                monthly = self.monthly(steps, name)
                parts = [monthly[first : first + 12] for first in range(0, len(monthly), 12)]
                expected = [sum(part) / (12 if name == "outage_cost" else len(part)) for part in parts]
                assert years[prefix + name].tolist() == pytest.approx(expected, rel=1e-9), prefix + name
        spent = [sum(self.price(c, a) for c, a, month in plan if (month - 1) // 12 == at) for at in range(len(years))]
        assert years["action_cost"].tolist() == pytest.approx(spent)


def _covers(rule, step):
    _, action, month = step
    last = rule.month if math.isnan(rule.last_month) else rule.last_month
    return rule.action in ("", action) and not month < rule.month and not month > last
