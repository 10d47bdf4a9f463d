"""Two ways to a network's yearly figures that owe nothing to the scheduler: cut sets by hand, and `gw.assess`.

Each takes every component's rate, factor on temporary faults and repair time. `work` is one outage of a component.
"""

import itertools
import math

import numpy as np
import pandas as pd

import gridworth as gw


def supplied(ends, sources, out):
    fed = set(sources)
    for _ in ends:
        fed |= {node for at, pair in enumerate(ends) if at not in out and fed & set(pair) for node in pair}
    return fed


class ByCutSets:
    """For lines whose failures are all passive, and loads with a cost for each kW and each kWh."""

    def __init__(self, study, order):
        self.order, self.loads = order, list(study.loads.itertuples())
        self.ends = list(zip(study.components["from"], study.components["to"], strict=True))
        self.sources = set(study.sources["node"])
        self.cuts = [self._minimal_cuts(load.node) for load in self.loads]

    def _minimal_cuts(self, node):
        cuts = []
        for size in (1, 2, 3):
            for out in itertools.combinations(range(len(self.ends)), size):
                fed = supplied(self.ends, self.sources, out)
                if node not in fed and not any(set(cut) <= set(out) for cut in cuts):
                    cuts.append(out)
        return cuts

    def _sum(self, interruptions):
        total, customers = (
            dict.fromkeys(("saifi", "saidi", "interruption_cost"), 0.0),
            sum(o.customers for o in self.loads),
        )
        for load, cuts in zip(self.loads, self.cuts, strict=True):
            for rate, hours in (interruptions(cut) for cut in cuts if len(cut) <= self.order):
                total["saifi"] += rate * load.customers / customers
                total["saidi"] += rate * hours * load.customers / customers
                total["interruption_cost"] += rate * load.average_kw * (load.cost_per_kw + load.cost_per_kwh * hours)
        return total

    def failures(self, rates, _, repairs):
        def interruptions(cut):
            hours = 1 / sum(1 / repairs[at] for at in cut)
            return 8760 * math.prod(rates[at] * repairs[at] / 8760 for at in cut) / hours, hours

        return self._sum(interruptions)

    def work(self, rates, _, repairs, component, hours):
        def interruptions(cut):
            if component not in cut or len(cut) > 2:
                return 0, 0
            if len(cut) == 1:
                return 1, hours
            (other,) = set(cut) - {component}
            return rates[other] * hours / 8760, 1 / (1 / hours + 1 / repairs[other])

        return self._sum(interruptions)

    def back_each_other_up(self, one, other):
        in_parallel = set(self.ends[one]) == set(self.ends[other])
        return in_parallel or any(set(cut) == {one, other} for cuts in self.cuts for cut in cuts)


class ByAssess:
    """For any network: a copy of the study with the rates typed in."""

    def __init__(self, study, order):
        self.study, self.order = study.replace(actions=None, decisions=None, levels=None), order

    def _assess(self, rates, temporary, repairs, planned=None):
        planned_hours = np.zeros(len(rates))
        for component, hours in (planned or {}).items():
            planned_hours[component] = hours
        components = self.study.tables["components"].assign(
            failure_rate=rates,
            failure_rate_per_km=0.0,
            temporary_rate=self.study.temporary_rate * temporary,
            temporary_rate_per_km=0.0,
            repair_hours=repairs,
            planned_rate=1.0 * (planned_hours > 0),
            planned_hours=planned_hours,
        )
        aged = ["weibull_shape", "weibull_scale_years", "health_index"]
        return gw.assess(
            self.study.replace(components=components.drop(columns=aged, errors="ignore")), order=self.order
        )

    def failures(self, rates, temporary, repairs):
        return self._assess(rates, temporary, repairs).system

    def work(self, rates, temporary, repairs, component, hours):
        after = self._assess(rates, temporary, repairs, {component: hours})
        before = self.failures(rates, temporary, repairs)
        return {n: after.planned[n] + after.system[n] - before[n] for n in ("saifi", "saidi", "interruption_cost")}

    def back_each_other_up(self, one, other):
        """Whether some load waits for the repair if both fail together, and not if either does alone."""
        ids, sound = self.study.components["id"], self.study.tables["components"]
        sound = sound.assign(failure_rate=0.0, failure_rate_per_km=0.0, temporary_rate=0.0, repair_hours=100.0)

        def waiting(**tables):
            loads = gw.assess(self.study.replace(**{"components": sound, "periods": None} | tables), order=1).loads
            return set(loads["id"][loads["outage_hours"] > 99])

        first, second = (waiting(components=sound.assign(failure_rate=1.0 * (ids == ids[at]))) for at in (one, other))
        both = pd.DataFrame({"id": "both", "component": ids[[one, other]], "failure_rate": 1.0, "repair_hours": 100})
        return bool(waiting(common_causes=both) - first - second)
