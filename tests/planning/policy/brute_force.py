"""Every plan of a small mesh, each assessed as a study of its own."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd

import gridworth as gw
from tests.networks import random_tables

FEATURES = [(), ("planned", "temporary"), ("periods", "damage"), ("common", "capacity")]


@cache
def small_mesh(seed):
    """A study in which five components have a choice, its order, and a table of all its plans."""
    random = np.random.default_rng(seed)
    tables, order = random_tables(seed, nodes=5, loops=5, features=FEATURES[seed % 4]), 2 + (seed % 3 == 0)
    parts = tables["components"]
    parts["active_share"] *= seed % 2  # with passive failures alone, overlaps are much of the cost
    parts["repair_hours"] *= 4
    parts["corrective_cost"] = random.choice([0, 50, 400], len(parts))
    ranked = gw.rank(gw.Study(**tables), order=order).components.dropna()
    ranked = ranked[ranked["failure_rate"] > 0]
    chosen, rows = ranked.iloc[np.sort(random.permutation(min(8, len(ranked)))[:5])], []
    stake = chosen["potential"].median() or 100.0
    for name in chosen["id"]:
        price = stake * (random.uniform(0.05, 1, 2) if seed % 5 else np.array([0.25, 0.25]))
        more = {"rate_factor": random.choice([0, 0.5, 1]), "repair_factor": random.choice([0.3, 1, 1])}
        plans = {"planned_rate": 1.5, "planned_hours": 6.0} if seed % 4 == 1 else {}
        rows.append({"id": "more", "applies_to": name, "cost_per_year": round(price[0]), **more, **plans})
        if random.random() < 0.6:
            less = {"rate_factor": 2.0, "repair_factor": random.choice([1, 1.5])}
            rows.append({"id": "less", "applies_to": name, "cost_per_year": -round(price[1]), **less})
    options = [[None, *(row for row in rows if row["applies_to"] == name)] for name in chosen["id"]]
    plans = [assess_plan(tables, [row for row in plan if row], order) for plan in product(*options)]
    return gw.Study(**tables, levels=pd.DataFrame(rows)), order, pd.DataFrame(plans)


def assess_plan(tables, levels, order):
    parts = tables["components"].set_index("id")
    for level in levels:
        at = level["applies_to"]
        parts.loc[at, parts.columns.intersection(["failure_rate", "temporary_rate"])] *= level["rate_factor"]
        parts.loc[at, "repair_hours"] *= level["repair_factor"]
        for name in {"planned_rate", "planned_hours"} & set(level):
            parts.loc[at, name] = level[name]
    study = gw.Study(**tables | {"components": parts.reset_index()})
    result = gw.assess(study, order)
    factor = (study.periods["share"] * study.periods["failure_factor"]).sum() or 1
    corrective = factor * (parts["failure_rate"] * parts["corrective_cost"]).sum()
    return {
        "levels": {level["applies_to"]: level["id"] for level in levels},
        "maintenance_cost": corrective + sum(level["cost_per_year"] for level in levels),
        "load_cost": (result.loads["interruption_cost"] + result.loads.get("planned_cost", 0)).to_numpy(),
        "load_hours": (result.loads["outage_hours"] + result.loads.get("planned_hours", 0)).to_numpy(),
        **{
            k: result.system[k] + (result.planned[k] if result.planned else 0)
            for k in ("interruption_cost", "saifi", "saidi")
        },
    }
