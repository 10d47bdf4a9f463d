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


def random_study(seed):
    """A study small enough for brute force, with an order, a weight and an aim."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    layout = pick(*LAYOUTS)
    count = len(LAYOUTS[layout])
    most = pick(1, 2) if count == 3 else 1
    months = 3 if most == 2 else pick(2, 4, 14 if count == 3 else 3)
    tables = network(
        layout,
        failure_rate=random.uniform(2, 4, count) if pick(0, 1) else 3.0,
        repair_hours=pick(300.0, 600.0),
        corrective_cost=pick(0.0, 500.0),
        ageing_per_year=random.uniform(0, 0.3, count) * pick(0, 1),
    )
    stake = {"chain": 4e4, "pair": 8e3, "triple": 1e3, "ring": 1e4}[layout] * months / 3
    names = ["repair", "renew"][: 1 if months > 4 else 2]
    actions = [
        (name, "*", pick(0.0, 0.2, 0.5, 0.5, 0.8, 1.0, 1.2), round(stake * random.uniform(0.05, 0.7)), pick(1, 2, 2.5))
        for name in names
    ]
    rules = [
        ("pin", "L1", "repair", 2),
        ("pin", "L2", "repair"),
        ("pin", "L1", names[-1], 2, 3),
        ("forbid", "L3", "repair"),
        ("forbid", "", "", 1),
        ("forbid", "L2", "", 2, 3),
    ]
    rules = [rule for rule in rules if random.random() < 0.12]
    settings = {
        "horizon_months": months,
        "min_actions": pick(0, 0, 0, 1, most),
        "max_actions": most,
        "window_months": pick(1, 2, 5),
        "window_capacity": pick(2.5, 3, 5, "no limit"),
        "yearly_budget": pick(round(stake * random.uniform(0.3, 1.5)), "no limit"),
        "discount_rate": pick(0, 0.3),
        "load_growth_per_year": pick(0, 0.5),
        "residual_years": pick(0, 0, 0, 1),
    }
    study = Study(
        **tables,
        actions=table("id applies_to rate_factor cost capacity", *actions),
        decisions=decisions(*rules) if rules else None,
        settings=settings,
    )
    order = 3 if layout == "triple" else pick(1, 2, 2, 2)
    return study, order, pick(0.0, 0.2, 0.5, 0.5, 0.5, 0.7, 1.0), pick("horizon", "horizon", "horizon", "end")
