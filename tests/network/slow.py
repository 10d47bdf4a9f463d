"""The rules of docs/model.md, followed literally: every outcome of every failure, in every state, by graph search."""

from collections import defaultdict
from itertools import combinations, product
from math import inf, prod

import numpy as np

from tests.network.slow_network import NOT_INTERRUPTED, Network, State


class Cause:
    def __init__(self, members, mode, rate, repair):
        self.members, self.mode, self.rate, self.repair = members, mode, rate, repair


def list_causes(study, network, failure_factor, repair_factor):
    causes = []

    def add_failure(members, rate, repair, active):
        for mode, share in (("active", active), ("passive", 1 - active)):
            causes.append(Cause(members, mode, rate * share * failure_factor, repair * repair_factor))

    for part, rate, temporary in zip(network.parts.values(), study.failure_rate, study.temporary_rate, strict=True):
        add_failure([part], rate, part.repair_hours, part.active_share)
        causes.append(Cause([part], "temporary", temporary * failure_factor, inf))
        causes.append(Cause([part], "planned", part.planned_rate, part.planned_hours))
    for _, rows in study.common_causes.groupby("id"):
        first = rows.iloc[0]
        members = [network.parts[name] for name in rows.component]
        add_failure(members, first.failure_rate, first.repair_hours, first.active_share)
    return [cause for cause in causes if cause.rate > 0]


def outcomes(network):
    """Each set of devices that stick and ties that cannot be used, with its probability."""
    uncertain = [(key, chance) for key, chance in network.chances.items() if chance < 1]
    for works in product((True, False), repeat=len(uncertain)):
        probability = prod(chance if ok else 1 - chance for (_, chance), ok in zip(uncertain, works, strict=True))
        if probability > 0:
            yield probability, frozenset(key for (key, _), ok in zip(uncertain, works, strict=True) if not ok)


def interruptions(study, order, load_factor=1.0, failure_factor=1.0, repair_factor=1.0):
    """Yields (load, times a year, hours, whether a planned outage is involved). A negative rate takes one back."""
    network = Network(study, load_factor)
    causes, draws = list_causes(study, network, failure_factor, repair_factor), list(outcomes(network))
    states = defaultdict(float)
    for cause in causes:
        for probability, failing in draws if order > 1 and cause.mode != "temporary" else ():
            state = network.state_during(cause, failing)
            states[state, cause.repair, cause.mode == "planned"] += probability * cause.rate * cause.repair / 8760

    for cause, (probability, failing) in product(causes, draws):
        alone = network.respond(cause, State(), failing)
        rate, planned = cause.rate * probability, cause.mode == "planned"
        for load, hours in alone.items():
            if hours == inf or (hours != NOT_INTERRUPTED and not planned):
                yield load, rate, min(hours, cause.repair), planned
        for (state, repair, during_planned), share in () if planned else states.items():
            both = repair if cause.repair == inf else repair * cause.repair / (repair + cause.repair)
            for load, hours in network.respond(cause, state, failing).items():
                before, after = min(alone[load], cause.repair), min(hours, both)
                if after > before and load not in state.lost:
                    yield load, rate * share, after, during_planned
                    if before != NOT_INTERRUPTED:
                        yield load, -rate * share, before, during_planned

    rates = dict(zip(network.parts, study.failure_rate * failure_factor, strict=True))
    for cut in combinations([name for name in rates if rates[name] > 0], 3) if order == 3 else ():
        repairs = [network.parts[name].repair_hours * repair_factor for name in cut]
        hours = 8760 * prod(rates[name] * repair / 8760 for name, repair in zip(cut, repairs, strict=True))
        speed = sum(1 / repair for repair in repairs)
        for load in network.cut_off(cut).difference(*(network.cut_off(pair) for pair in combinations(cut, 2))):
            yield load, hours * speed, 1 / speed, False


def evaluate(study, order):
    """The columns of `assess(study).loads`, by name."""
    loads = study.loads.set_index("id")
    totals = defaultdict(lambda: dict.fromkeys(loads.index, 0.0))
    periods = study.periods[["share", "load_factor", "failure_factor", "repair_factor"]].to_numpy().tolist()
    rows = {row.Index: row for row in loads.itertuples()}
    for share, *factors in periods or [(1.0, 1.0, 1.0, 1.0)]:
        for name, rate, hours, planned in interruptions(study, order, *factors):
            load, times = rows[name], share * rate
            kw, sustained = load.average_kw * factors[0], hours * 60 > study.settings["momentary_minutes"] + 1e-9
            cost = kw * (load.cost_per_kw + load.cost_per_kwh * hours + damage(study, load.sector, hours))
            if planned:
                added = {"planned_rate": sustained, "planned_hours": sustained * hours, "planned_cost": cost}
            else:
                added = {"failure_rate": sustained, "outage_hours": sustained * hours, "interruption_cost": cost}
                added |= {"momentary_rate": not sustained, "eens_kwh": sustained * hours * kw}
            for column, value in added.items():
                totals[column][name] += times * value
    return {column: np.array(list(values.values())) for column, values in totals.items()}


def damage(study, sector, hours):
    if not sector:
        return 0.0
    mine = study.column("damage", "sector") == sector
    points = zip(study.column("damage", "hours")[mine], study.column("damage", "cost_per_kw")[mine], strict=True)
    x, y = zip(*sorted(({0.0: 0.0} | dict(points)).items()), strict=True)
    return np.interp(hours, x, y) + max(hours - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
