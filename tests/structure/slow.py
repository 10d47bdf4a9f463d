"""Slow and obvious answers: every state is visited, and probabilities are exact fractions."""

from fractions import Fraction
from itertools import combinations, product
from math import inf, nan, prod

import numpy as np
import pandas as pd

from gridworth import Study

INDICES = ["birnbaum", "structural", "criticality", "fussell_vesely", "raw", "rrw"]


def subsets(names, largest=None):
    sizes = range(1 + (len(names) if largest is None else largest))
    return [frozenset(chosen) for size in sizes for chosen in combinations(names, size)]


def minimal_sets(names, suffices, largest=None):
    found = []
    for chosen in subsets(names, largest):
        if not any(smaller <= chosen for smaller in found) and suffices(chosen):
            found.append(chosen)
    return set(found)


def classic(fails, works):
    """The probability of failure and each component's indices. `works` takes the set of failed components."""
    names = list(fails)
    fails = {name: Fraction(value) for name, value in fails.items()}
    chance = {out: prod(fails[name] if name in out else 1 - fails[name] for name in names) for out in subsets(names)}
    down = {out for out in chance if not works(out)}
    cuts = minimal_sets(names, down.__contains__)
    whole = sum(chance[out] for out in down)

    def ratio(above, below):
        return float(above / below) if below else nan

    rows = {}
    for name in names:
        failed = sum(value for out, value in chance.items() if out | {name} in down)
        perfect = sum(value for out, value in chance.items() if out - {name} in down)
        critical = sum(out | {name} in down and out - {name} not in down for out in chance)
        in_cut = sum(chance[out] for out in down if any(name in cut and cut <= out for cut in cuts))
        rows[name] = [
            float(failed - perfect),
            critical / len(chance),
            ratio((failed - perfect) * fails[name], whole),
            ratio(in_cut, whole),
            ratio(failed, whole),
            ratio(whole, perfect),
        ]
    return float(whole), pd.DataFrame.from_dict(rows, orient="index", columns=INDICES)


class Network:
    """A study as plain rows."""

    def __init__(self, study):
        self.components = study.components.rename(columns={"from": "start"}).to_dict("records")
        self.sources, self.loads = study.sources.to_dict("records"), study.loads.to_dict("records")
        self.ids = [component["id"] for component in self.components]

    def unusable(self, open_ties):
        ties = [row for row in self.components if row["normally_open"]]
        return {
            row["id"] for row in ties if open_ties or row["switching_hours"] == inf or row["transfer_probability"] == 0
        }

    def supplied(self, out):
        dead = {row["start"] for row in self.components if row["id"] in out and row["kind"] == "busbar"}
        links = [{row["start"], row["to"]} for row in self.components if row["id"] not in out and row["to"]]
        live = {source["node"] for source in self.sources} - dead
        while more := {node for link in links if link & live for node in link} - live - dead:
            live |= more
        return {load["id"] for load in self.loads if load["node"] in live}

    def most_power(self, out, takes):
        """The smallest cut, over every way to put each node on the sources' side, on the loads', or in the cut."""
        nodes = sorted({row[end] for row in self.components for end in ("start", "to")} - {""})
        sides = np.array(list(product((-1, 0, 1), repeat=len(nodes))))
        side = dict(zip(nodes, sides.T, strict=True))
        total, through = np.zeros(len(sides)), dict.fromkeys(nodes, inf)
        for row in self.components:
            capacity = 0 if row["id"] in out else row["capacity_kw"]
            if row["to"]:
                total += np.where(side[row["start"]] * side[row["to"]] < 0, capacity, 0)
            else:
                through[row["start"]] = min(through[row["start"]], capacity)
        for node in nodes:
            total += np.where(side[node] == 0, through[node], 0)
        for source in self.sources:
            total += np.where(side[source["node"]] > 0, source["capacity_kw"], 0)
        for load in self.loads:
            total += np.where(side[load["node"]] < 0, takes.get(load["id"], 0), 0)
        return total.min()


def random_study(seed, nodes=5, extra=3, busbars=2, capacities=False):
    """A tree with more links, some of them ties; busbars, which may share a node; and up to three sources."""
    random = np.random.default_rng(seed)
    rows = [{"kind": "line", "from": random.integers(node), "to": node} for node in range(1, nodes)]
    for _ in range(extra):
        start, end = random.choice(nodes, 2, replace=False)
        rows.append({"kind": "line", "from": start, "to": end})
        if random.random() < 0.3:
            rows[-1] |= {
                "kind": "breaker",
                "normally_open": "yes",
                "switching_hours": random.choice(["1", "1", "never"]),
            }
    rows += [{"kind": "busbar", "from": random.integers(nodes)} for _ in range(random.integers(busbars + 1))]
    scale = random.choice([1e3, 1.0, 1e-12])
    for number, row in enumerate(rows):
        row |= {end: f"n{row[end]}" for end in ("from", "to") if end in row}
        row |= {"id": f"c{number}", "repair_hours": random.uniform(1, 8)}
        row["failure_rate"] = scale * random.uniform(0.01, 1) * (random.random() < 0.85)
        if capacities and random.random() < 0.8:
            row["capacity_kw"] = 10.0 * random.integers(1, 12)
    names = [f"n{node}" for node in range(nodes)]
    sources = pd.DataFrame({"node": random.choice(names, random.choice([1, 1, 2, 3]))}).rename(index="s{}".format)
    if capacities:
        sources["capacity_kw"] = random.choice([40, 150, None, None], len(sources))
    loads = pd.DataFrame(
        {"node": random.choice(names, 3), "customers": 1, "average_kw": 10.0 * random.integers(1, 4, 3)}
    )
    return Study(
        components=pd.DataFrame(rows).assign(active_share=0).sample(frac=1, random_state=seed),
        sources=sources.reset_index(names="id"),
        loads=loads.rename(index="LP{}".format).reset_index(names="id"),
    )


def small_study(rows, loads, sources=("grid",)):
    """From rows of id, from, to, failure rate, repair hours and perhaps capacity; and the kW at each load's node."""
    columns = ["id", "from", "to", "failure_rate", "repair_hours", "capacity_kw"]
    components = pd.DataFrame([dict(zip(columns, row, strict=False)) for row in rows])
    return Study(
        components=components.assign(kind=np.where(components["to"].isna(), "busbar", "line"), active_share=0),
        loads=pd.DataFrame(
            {"id": list(loads), "node": list(loads), "customers": 1, "average_kw": list(loads.values())}
        ),
        sources=pd.DataFrame({"id": sources, "node": sources}),
    )
