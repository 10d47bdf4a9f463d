"""Small studies for the schedule's tests."""

import numpy as np
import pandas as pd

from gridworth.study import Study

LAYOUTS = {
    "chain": [("s", "a"), ("a", "b"), ("b", "c")],
    "pair": [("s", "a"), ("s", "a"), ("a", "c")],
    "triple": [("s", "c"), ("s", "c"), ("s", "c")],
    "ring": [("s", "a"), ("a", "c"), ("s", "b"), ("b", "c")],
}


def table(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split())


def decisions(*rows):
    return table("decision component action month last_month", *((*row, None, None)[:5] for row in rows))


def network(layout, **columns):
    """Lines with passive failures, so that parallel ones back each other up without breakers."""
    start, end = zip(*LAYOUTS[layout], strict=True)
    lines = {"id": [f"L{number + 1}" for number in range(len(start))], "kind": "line", "from": start, "to": end}
    defaults = {"failure_rate": 1.0, "repair_hours": 10.0, "active_share": 0.0}
    return {
        "components": pd.DataFrame(lines | defaults | columns),
        "sources": table("id node", ("grid", "s")),
        "loads": table("id node customers average_kw cost_per_kwh", ("town", "c", 10, 120.0, 1.0)),
    }


def chain(*actions, columns=None, rules=(), **settings):
    """Three lines in series. Each failure costs 1,200, so each line costs 100 a month."""
    return Study(
        **network("chain", **(columns or {})),
        actions=table("id applies_to rate_factor cost capacity", *actions) if actions else None,
        decisions=decisions(*rules) if rules else None,
        settings={"horizon_months": 24} | settings,
    )


def two_feeders(factory_cost, town_cost, **settings):
    """The factory has the costly outages, and the town the customers."""
    parts = [("B1", "breaker", "s", "a", None, None), ("factory-line", "line", "a", "f", 1, 4)]
    parts += [("B2", "breaker", "s", "b", None, None), ("town-line", "line", "b", "t", 1, 4)]
    rebuilds = [("rebuild", "factory-line", 0.2, factory_cost), ("rebuild", "town-line", 0.2, town_cost)]
    return Study(
        components=table("id kind from to failure_rate repair_hours", *parts),
        sources=table("id node", ("grid", "s")),
        loads=table(
            "id node customers average_kw cost_per_kwh", ("factory", "f", 1, 1000, 20), ("town", "t", 999, 1000, 2)
        ),
        actions=table("id applies_to rate_factor cost", *rebuilds),
        settings={"horizon_months": 12} | settings,
    )


def pairs(count, **settings):
    """Stations of two transformers, each between two breakers."""
    random, parts = np.random.default_rng(count), []
    for name in (f"{station}{side}" for station in range(count) for side in "ab"):
        parts += [
            (f"A{name}", "breaker", "s", f"x{name}", None, None),
            (f"B{name}", "breaker", f"y{name}", f"b{name[:-1]}", None, None),
        ]
        parts += [(f"T{name}", "transformer", f"x{name}", f"y{name}", random.uniform(0.08, 0.2), 500)]
    loads = [(f"L{at}", f"b{at}", 1000, random.uniform(1500, 8000), 10) for at in range(count)]
    actions = [
        ("minor", "transformer", 0.9, 700),
        ("major", "transformer", 0.6, 6000),
        ("replace", "transformer", 0.2, 15000),
    ]
    return Study(
        components=table("id kind from to failure_rate repair_hours", *parts),
        sources=table("id node", ("grid", "s")),
        loads=table("id node customers average_kw cost_per_kwh", *loads),
        actions=table("id applies_to rate_factor cost", *actions),
        settings=settings,
    )


def random_network(random):
    """A tree of lines from the source and up to two more lines anywhere, with loads on some nodes."""
    nodes = ["s", "a", "b", "c"][: random.integers(2, 5)]
    ends = [(nodes[random.integers(at)], nodes[at]) for at in range(1, len(nodes))]
    ends += [
        tuple(map(str, random.choice(nodes, 2, replace=False)))
        for _ in range(max(3 - len(ends), random.integers(1, 3)))
    ]
    loaded = [node for node in nodes[1:] if node == nodes[-1] or random.random() < 0.5]
    loads = [
        (f"at {n}", n, int(random.integers(1, 50)), random.uniform(20, 200), random.uniform(0, 30), 1.0) for n in loaded
    ]
    lines = [(f"L{at + 1}", "line", *pair, 0.0) for at, pair in enumerate(ends)]
    return {
        "components": table("id kind from to active_share", *lines),
        "sources": table("id node", ("grid", "s")),
        "loads": table("id node customers average_kw cost_per_kw cost_per_kwh", *loads),
    }


def random_study(seed):
    """A study small enough for brute force, with an order, a weight and an aim."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    tables = random_network(random)
    count, on_curve = len(tables["components"]), random.random() < 0.4
    tables["components"] = tables["components"].assign(
        failure_rate=random.uniform(2, 4, count) if pick(0, 1) else 3.0,
        repair_hours=pick(300.0, 600.0),
        corrective_cost=pick(0.0, 500.0),
        ageing_per_year=random.uniform(0, 0.5, count) * pick(0, 1),
        installed=random.integers(2022, 2026, count) if on_curve or pick(0, 1) else np.nan,
        weibull_shape=pick(0.8, 2.0, 2.5) if on_curve else np.nan,
        weibull_scale_years=1.5 if on_curve else np.nan,
    )
    # Components, actions, months and most actions, for at most a thousand plans or so.
    acted, kinds, months, most = pick(
        (3, 2, 3, 1), (4, 1, 3, 1), (5, 1, 2, 1), (2, 1, 14, 1), (2, 2, 3, 2), (3, 1, 3, 2), (2, 1, 4, 3), (1, 2, 5, 4)
    )
    stake = pick(1e3, 4e3, 2e4) * months / 3
    names, actions = ["repair", "renew"][:kinds], []
    for name in names:
        effects = {
            "id": name,
            "rate_factor": pick(0.0, 0.2, 0.5, 0.5, 0.8, 1.0, 1.2),
            "capacity": pick(1, 2, 2.5),
            "age_factor": pick(1, 1, 0, 0.5),
            "repair_factor": pick(1, 1, 1, 0.5, 1.3),
            "lasts_years": pick("never", "never", 1 / 12, 0.15, 0.5),
            "outage_hours": pick(0, 0, 4, 40),
            "cost_per_year": pick(0, 0, 0, round(stake / 2)),
        } | pick({}, {}, {}, {"from_month": 2, "to_month": 7}, {"from_month": 3, "to_month": 1})
        for line in range(min(acted, count)):
            actions.append(effects | {"applies_to": f"L{line + 1}", "cost": round(stake * random.uniform(0.05, 0.7))})
    rules = [
        ("pin", "L1", "repair", 2),
        ("pin", "L2" if acted > 1 else "L1", "repair"),
        ("pin", "L1", names[-1], 2, 3),
        ("forbid", "L2", "repair"),
        ("forbid", "", "", 1),
        ("forbid", "L1", "", 2, 3),
    ]
    rules = [rule for rule in rules if random.random() < 0.08]
    settings = {
        "start_year": 2026,
        "horizon_months": months,
        "min_actions": pick(0, 0, 0, 0, 1, most),
        "max_actions": most,
        "window_months": pick(1, 2, 5),
        "window_capacity": pick(2.5, 3, 5, "no limit"),
        "yearly_budget": pick(round(stake * random.uniform(0.3, 1.5)), "no limit"),
        "discount_rate": pick(0, 0.3),
        "load_growth_per_year": pick(0, 0.5),
        "residual_years": pick(0, 0, 0, 1),
    }
    study = Study(
        **tables, actions=pd.DataFrame(actions), decisions=decisions(*rules) if rules else None, settings=settings
    )
    aim = pick("horizon", "horizon", "horizon", "end", "change")
    return study, pick(1, 2, 2, 2, 3), pick(0.0, 0.2, 0.5, 0.5, 0.5, 0.7, 1.0), aim
