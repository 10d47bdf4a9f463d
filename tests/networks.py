"""Small networks for tests: written out as text, or seeded at random."""

import io

import numpy as np
import pandas as pd

import gridworth as gw

PROTECTIVE = ("breaker", "recloser", "fuse")


def table(text):
    return pd.read_csv(io.StringIO(text.strip()), skipinitialspace=True, dtype=str)


def study_of(components, loads="id,node,customers,average_kw\nL,load,1,1", sources="id,node\nS,grid", **more):
    texts = {"components": components, "loads": loads, "sources": sources, **more}
    return gw.Study(**{name: table(text) if isinstance(text, str) else text for name, text in texts.items()})


def random_tables(seed, nodes=7, loops=3, uncertain=2, features=()):
    """A tree with loops and ties, mixed switching times, sticking devices, failing switches and up to two sources.

    `features` may hold temporary, reclose, saving, planned, common, periods, damage, capacity and priority.
    """
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    names, rows = [f"n{index}" for index in range(nodes)], []

    def add(kind, start, end, **more):
        row = {"id": f"c{len(rows)}", "kind": kind, "from": start, "to": end, **more}
        if kind in (*PROTECTIVE, "disconnector"):
            row["switching_hours"] = pick(0.0, 0.02, 0.5, 1.0, 1.0, 3.0, "never")
        if random.random() < (0.9 if kind in ("line", "busbar") else 0.4):
            row["failure_rate"], row["repair_hours"] = random.uniform(0.5, 5), pick(0.8, 2.5, 4.0, 11.0, 100.0)
            row["active_share"], row["isolation_hours"] = pick(1, 1, 1, 0.6, 0), pick(*["never"] * 5, 0.7, 2.0)
        if "temporary" in features:
            row["temporary_rate"] = pick(0, 0, random.uniform(1, 5))
            row["recloses"] = pick("yes", "no") if kind in ("breaker", "recloser") else None
        if "reclose" in features and kind in PROTECTIVE:
            row["reclose_hours"] = pick(0, 0.25, 1.5)
        if "saving" in features and kind == "fuse":
            row["fuse_saving"] = pick("yes", "yes", "no")
        if "planned" in features and random.random() < 0.3:
            row["planned_rate"], row["planned_hours"] = random.uniform(0.2, 2), pick(2.0, 8.0)
        rows.append(row)

    def branch(start, end, tie=False):
        kinds = [pick("line", "line", *PROTECTIVE, "disconnector") for _ in range(random.integers(1, 4))]
        if tie:
            kinds[0] = pick("disconnector", "breaker")
            kinds[-1] = pick(kinds[-1], "disconnector", kinds[0]) if len(kinds) > 1 else kinds[0]
        stops = [start, *(f"m{len(rows)}.{index}" for index in range(len(kinds) - 1)), end]
        for index, kind in enumerate(kinds):
            is_open = tie and kind != "line" and (index == 0 or random.random() < 0.2)
            add(kind, stops[index], stops[index + 1], normally_open="yes" if is_open else "no")

    second_source = "saving" not in features and random.random() < 0.5
    for index in range(1, nodes):
        if not (second_source and index == 1 and random.random() < 0.7):
            branch(names[random.integers(max(0, index - 3), index)], names[index])
    for _ in range(random.integers(loops + 1)):
        start, end = random.choice(names, 2, replace=False)
        branch(str(start), str(end), tie="saving" in features or random.random() < 0.6)
    wired = [name for name in names if any(name in (row["from"], row["to"]) for row in rows)]
    for name in wired:
        if random.random() < 0.2:
            add("busbar", name, None)
    chances = [(row, "trip_probability") for row in rows if row["kind"] in PROTECTIVE]
    chances += 2 * [(row, "transfer_probability") for row in rows if row.get("normally_open") == "yes"]
    for index in random.permutation(len(chances))[: random.integers(uncertain + 1)]:
        row, column = chances[index]
        row[column] = pick(0.9, 0.6, 0.6, 0.0)

    fed = [name for name in names[: 1 + second_source] if name in wired]
    at = [pick(*wired) for _ in range(nodes - 2)]
    loads = pd.DataFrame({"id": [f"L{index}" for index in range(len(at))], "node": at})
    for column, top in (("customers", 50), ("average_kw", 100), ("cost_per_kw", 5), ("cost_per_kwh", 9)):
        loads[column] = random.integers(1, top, len(at))
    tables = {"components": pd.DataFrame(rows), "loads": loads, "sources": pd.DataFrame({"id": fed, "node": fed})}
    return _with_features(tables, features, random)


def _with_features(tables, features, random):
    components, loads = tables["components"], tables["loads"]
    if "common" in features:
        members = random.choice(components["id"], 5, replace=False)
        values = {"failure_rate": 0.7, "repair_hours": 6.0, "active_share": random.choice([1, 0.5])}
        tables["common_causes"] = pd.DataFrame({"id": list("AABBB"), "component": members, **values})
    if "periods" in features:
        tables["periods"] = table(
            "id,share,load_factor,failure_factor,repair_factor\ncalm,0.9,0.8,0.5,0.9\nstorm,0.1,1,5.5,3"
        )
    if "damage" in features:
        tables["damage"] = table("sector,hours,cost_per_kw\nshop,0,2\nshop,1,9\nshop,4,15\nhome,2,1\nhome,8,20")
        loads["sector"] = random.choice(["shop", "home", ""], len(loads))
    if "capacity" in features:
        total = loads["average_kw"].sum()
        limited = (random.random(len(components)) < 0.15) | (components["normally_open"] == "yes")
        kw = np.round(random.uniform(0.1, 0.9, len(components)) * total) + 0.5
        components["capacity_kw"] = np.where(limited & (components["kind"] != "busbar"), kw, np.nan)
    if "priority" in features:
        loads["priority"], loads["cost_per_kwh"] = (
            random.choice([0, 0, 1, 2], len(loads)),
            random.integers(0, 2, len(loads)),
        )
        loads["peak_kw"] = np.where(random.random(len(loads)) < 0.5, loads["average_kw"] + 9, np.nan)
        tables["settings"] = {"restore_by": random.choice(["cost", "customers", "energy"])}
    return tables


def random_study(seed, **options):
    return gw.Study(**random_tables(seed, **options))
