"""Seeded networks of any size, as frames for `Study(**tables)`."""

import numpy as np
import pandas as pd

TYPES = pd.DataFrame(
    [
        ("trunk", "line", None, 0.065, 5.0, 8000.0),
        ("lateral", "line", None, 0.08, 4.0, 5000.0),
        ("station", "transformer", 0.015, None, 24.0, 20000.0),
        ("breaker", "breaker", None, None, None, None),
        ("disconnector", "disconnector", None, None, None, None),
        ("fuse", "fuse", None, None, None, None),
    ],
    columns=["type", "kind", "failure_rate", "failure_rate_per_km", "repair_hours", "corrective_cost"],
)


def _names(prefix, numbers):
    return np.array([f"{prefix}{number}" for number in numbers.tolist()], dtype=object)


def _loads(nodes, random):
    customers = random.integers(1, 200, len(nodes))
    return pd.DataFrame(
        {
            "id": nodes,
            "node": nodes,
            "customers": customers,
            "average_kw": np.round(customers * random.uniform(1, 4, len(nodes)), 1),
            "cost_per_kw": 1.0,
            "cost_per_kwh": np.round(random.uniform(2, 10, len(nodes)), 2),
        }
    )


def paired_feeders(components, sections=20, seed=1):
    """Pairs of feeders with a tie between their far ends, ten feeders to a source.

    Each section has five components: a switch, a trunk line, and a fused lateral with its transformer and load.
    """
    random = np.random.default_rng(seed)
    feeders = 2 * max(1, round(components / (10 * sections + 1)))
    section = np.arange(feeders * sections)
    first = section % sections == 0
    head, joint, tap, station, load = (_names(prefix, section) for prefix in ("h", "n", "t", "s", "LP"))
    source = _names("source", np.arange(feeders) // 10)
    behind = np.roll(joint, 1)
    behind[first] = source

    def part(prefix, kind, start, end, **more):
        return pd.DataFrame({"id": _names(prefix, np.arange(len(end))), "type": kind, "from": start, "to": end, **more})

    ends = joint[sections - 1 :: sections]
    parts = [
        part("D", np.where(first, "breaker", "disconnector"), behind, head),
        part("L", "trunk", head, joint, length_km=np.round(random.uniform(0.2, 1.5, len(section)), 3)),
        part("F", "fuse", joint, tap),
        part("B", "lateral", tap, station, length_km=np.round(random.uniform(0.1, 1, len(section)), 3)),
        part("T", "station", station, load),
        part("tie", "disconnector", ends[::2], ends[1::2], normally_open="yes"),
    ]
    return {
        "components": pd.concat(parts, ignore_index=True),
        "types": TYPES,
        "loads": _loads(load, random),
        "sources": pd.DataFrame({"id": pd.unique(source), "node": pd.unique(source)}),
    }


def radial(sections, fused_every=10, depth=50, seed=1):
    """A radial feeder of line sections with a load at the end of each, in chains of `depth` from a main breaker.

    A fuse stands before every `fused_every`-th section.
    """
    random = np.random.default_rng(seed)
    section = np.arange(sections)
    node = _names("n", section)
    start = np.roll(node, 1)
    start[section % depth == 0] = "bus"
    fused = section[section % fused_every == 0]
    fuses = pd.DataFrame({"id": _names("F", fused), "kind": "fuse", "from": start[fused], "to": _names("f", fused)})
    start[fused] = fuses["to"]
    lines = pd.DataFrame({"id": _names("L", section), "kind": "line", "from": start, "to": node})
    lines["failure_rate"] = np.round(random.uniform(0.01, 0.1, sections), 4)
    lines["repair_hours"] = 4.0
    breaker = pd.DataFrame({"id": ["main"], "kind": "breaker", "from": "grid", "to": "bus"})
    breaker["failure_rate"], breaker["repair_hours"] = 0.01, 4.0
    return {
        "components": pd.concat([breaker, fuses, lines], ignore_index=True),
        "loads": _loads(node, random),
        "sources": pd.DataFrame({"id": ["grid"], "node": ["grid"]}),
    }


def meshed(side, seed=1):
    """A closed square grid, fed at two corners, with a load at every node and a breaker at each end of every line."""
    random = np.random.default_rng(seed)
    number = np.arange(side * side).reshape(side, side)
    start = _names("n", np.append(number[:, :-1], number[:-1]))
    end = _names("n", np.append(number[:, 1:], number[1:]))
    near, far = _names("a", np.arange(len(end))), _names("b", np.arange(len(end)))
    parts = [
        pd.DataFrame({"id": near, "type": "breaker", "from": start, "to": near}),
        pd.DataFrame({"id": near + far, "type": "trunk", "from": near, "to": far, "length_km": 1.0}),
        pd.DataFrame({"id": far, "type": "breaker", "from": far, "to": end}),
    ]
    nodes = _names("n", number.ravel())
    return {
        "components": pd.concat(parts, ignore_index=True),
        "types": TYPES,
        "loads": _loads(nodes, random),
        "sources": pd.DataFrame({"id": nodes[[0, -1]], "node": nodes[[0, -1]]}),
    }
