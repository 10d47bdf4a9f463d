"""Seeded small networks with offers of every kind, and the best plans by trying them all."""

import random

import pandas as pd

import gridworth as gw
from gridworth.planning.investments.closing import every_plan
from gridworth.planning.investments.offers import Offers
from gridworth.study.changes import apply_changes

REFINEMENTS = ("failing", "station", "loops", "temporary", "passive", "curves", "periods", "limit")
HARDER = ("ratings", "sticking", "mesh", "saving", "reclose")


def network(seed, features=(), offers=6, sections=4):
    """Two or three feeders. With no features each has its own source, and ties only join different feeders."""
    r, on = random.Random(seed), set(features)
    components, loads, sources, feeders = [], [], [], []

    def add(name, kind, start, end="", **cells):
        start, end = (end, start) if end and r.random() < 0.3 else (start, end)
        if "failing" in on and kind not in ("line", "busbar", "transformer"):
            cells |= {"failure_rate": r.choice([0, 0.02]), "repair_hours": 3}
        if "passive" in on and r.random() < 0.4:
            cells |= r.choice([{"active_share": 0.6}, {"isolation_hours": r.choice([0.5, 2])}])
        if "sticking" in on and kind in ("breaker", "fuse"):
            cells["trip_probability"] = 0.9
        if "reclose" in on and kind == "breaker":
            cells["reclose_hours"] = 0.7
        components.append({"id": name, "kind": kind, "from": start, "to": end, **cells})

    if "station" in on:
        sources.append({"id": "grid", "node": "high"})
        add("T", "transformer", "high", "bus", failure_rate=0.05, repair_hours=20)
        add("bus", "busbar", "bus", failure_rate=0.03, repair_hours=5)
        if "mesh" in on:
            add("T2", "transformer", "high", "bus", failure_rate=0.05, repair_hours=20)
    for f in range(r.choice([2, 3])):
        head = "bus" if "station" in on and f < 2 else f"source {f}"
        if head != "bus":
            sources.append({"id": head, "node": head})
        add(f"CB{f}", "breaker", head, f"h{f}", **({"recloses": "yes"} if "saving" in on else {}))
        nodes = [f"h{f}"]
        for k in range(sections):
            above = nodes[-1] if r.random() < 0.6 else r.choice(nodes)
            if k and r.random() < 0.45:
                kind = r.choice(["disconnector", "disconnector", "fuse"])
                saved = {"fuse_saving": "yes"} if kind == "fuse" and "saving" in on else {}
                hours = r.choice([0.5, 1, 1, 2])
                add(f"D{f}.{k}", kind, above, above := f"s{f}.{k}", switching_hours=hours, **saved)
            temporary = {"temporary_rate": r.uniform(0, 1)} if "temporary" in on else {}
            cells = {"failure_rate": r.uniform(0.05, 0.5), "repair_hours": r.choice([0.8, 3, 6]), "length_km": 1 + k}
            add(f"L{f}.{k}", "line", above, f"n{f}.{k}", corrective_cost=300, **cells, **temporary)
            nodes.append(f"n{f}.{k}")
            prices = {"cost_per_kw": r.choice([0, 2]), "cost_per_kwh": r.choice([1, 5, 20])}
            prices |= {"sector": r.choice(["", "shops"]), "cost_per_customer": 3} if "curves" in on else {}
            size = {"customers": r.randint(1, 200), "average_kw": r.randint(20, 400)}
            loads.append({"id": f"P{f}.{k}", "node": nodes[-1], **size, **prices})
        feeders.append(nodes[1:])

    def two_nodes():
        if "loops" in on and r.random() < 0.5:
            return r.sample(r.choice(feeders), 2)
        return [r.choice(nodes) for nodes in r.sample(feeders, 2)]

    for k in range(r.choice([1, 2])):
        rating = {"capacity_kw": r.choice([150, 400])} if "ratings" in on else {}
        add(f"tie{k}", "disconnector", *two_nodes(), normally_open="yes", switching_hours=r.choice([0.5, 1]), **rating)
    if "mesh" in on and "station" not in on:
        add("ring", "line", *r.sample(feeders[0], 2), failure_rate=0.1, repair_hours=3, length_km=1)

    fails = {"failure_rate": 0.01, "repair_hours": 4} if "failing" in on else {}
    types = [
        {"type": "switch", "kind": "disconnector", **fails},
        {"type": "remote switch", "kind": "disconnector", "switching_hours": 0.02, **fails},
        {"type": "recloser", "kind": "recloser", "switching_hours": 0.1, **fails},
        {"type": "remote", "switching_hours": 0.02},
        {"type": "buried", "kind": "cable", "failure_rate_per_km": 0.01, "repair_hours": 12, "corrective_cost": 900},
    ]
    lines = [c["id"] for c in components if c["kind"] == "line"]
    switches = [c["id"] for c in components if c["kind"] in ("disconnector", "fuse", "breaker")]
    closed = [name for name in switches if not name.startswith("tie")]
    kinds = [
        lambda: {"applies_to": r.choice(lines), "adds": "switch", "at": r.choice(["supply", "far"])},
        lambda: {"applies_to": r.choice(lines), "adds": "remote switch", "at": r.choice(["supply", "far"])},
        lambda: {"applies_to": r.choice(lines), "adds": "recloser"},
        lambda: {"applies_to": r.choice(switches), "becomes": "remote"},
        lambda: {"applies_to": r.choice(lines), "becomes": "buried", "cost_per_km": 1000},
        lambda: (
            dict(zip(("from", "to"), two_nodes(), strict=True))
            | {"adds": r.choice(["switch", "remote switch"])}
            | r.choice([{}, {"becomes": "buried", "length_km": 2}])
        ),
        lambda: {"applies_to": "tie0", "becomes": "remote"},
        lambda: {"applies_to": r.choice(closed), "becomes": "recloser"},
    ]
    r.shuffle(kinds)
    rows = [{"id": f"offer {k}", "cost": 1000 * r.randint(1, 9), "cost_per_year": 50} for k in range(offers)]
    tables = {
        "components": components,
        "loads": loads,
        "sources": sources,
        "types": types,
        "investments": [row | kinds[k % len(kinds)]() for k, row in enumerate(rows)],
    }
    if "curves" in on:
        tables["damage"] = [{"sector": "shops", "hours": h, "cost_per_kw": c} for h, c in [(0, 1), (1, 9), (4, 12)]]
    if "periods" in on:
        tables["periods"] = [
            {"id": "calm", "share": 0.7, "failure_factor": 0.5, "load_factor": 0.8, "repair_factor": 1},
            {"id": "storm", "share": 0.3, "failure_factor": 2, "load_factor": 1.4, "repair_factor": 1.5},
        ]
    settings = {"discount_rate": 0.05} | ({"max_devices_in_series": 2} if "limit" in on else {})
    return gw.Study(settings=settings, **{name: pd.DataFrame(table) for name, table in tables.items()})


def devices_in_series(study):
    """For each load, by a search of its own."""
    table = study.components[~study.components["normally_open"]]
    edges = list(zip(table["from"], table["to"], table["kind"].isin(["breaker", "recloser", "fuse"]), strict=True))
    count = dict.fromkeys(study.sources["node"], 0)
    for node in (queue := list(count)):
        for start, end, protects in edges:
            if node in (start, end) and (other := end if node == start else start) not in count:
                count[other] = count[node] + protects
                queue.append(other)
    return study.loads["node"].map(count)


def all_plans(study, order=1):
    """Every allowed plan, assessed as a study of its own."""
    offers, rows, limit = Offers(study), [], study.settings["max_devices_in_series"]
    for plan in every_plan(offers, float("inf")):
        changed = apply_changes(study, offers.changes(plan))
        if limit == 2 and (devices_in_series(changed) > devices_in_series(study).clip(lower=limit)).any():
            continue
        cost = offers.cost(plan)
        failures = study.periods["share"] @ study.periods["failure_factor"] if len(study.periods) else 1
        yearly = failures * changed.failure_rate @ changed.components["corrective_cost"]
        yearly += 50 * len(plan) + cost * 0.05 / (1 - 1.05**-40)
        rows.append({"plan": plan, "investment_cost": cost, "yearly": yearly, **gw.assess(changed, order).system})
    return pd.DataFrame(rows)
