"""Regular meshes, fed at one corner."""

import pandas as pd

from gridworth import Study


def grid(rows, columns, *, every_load=False, busbars=False, **values):
    """With two rows, a ladder of `columns` rungs. The load `far` is at the corner opposite the source."""
    nodes = [f"{row}/{column}" for row in range(rows) for column in range(columns)]
    across = [(nodes[at], nodes[at + 1]) for at in range(len(nodes)) if (at + 1) % columns]
    down = [(nodes[at], nodes[at + columns]) for at in range(len(nodes) - columns)]
    parts = [(f"{start}-{end}", "line", start, end) for start, end in across + down]
    parts += [(node, "busbar", node, None) for node in nodes if busbars]
    loads = {node: node for node in nodes[:-1] if every_load} | {"far": nodes[-1]}
    return Study(
        components=pd.DataFrame(parts, columns=["id", "kind", "from", "to"]).assign(
            **{"failure_rate": 0.1, "repair_hours": 8.76} | values
        ),
        loads=pd.DataFrame({"id": list(loads), "node": list(loads.values()), "customers": 1, "average_kw": 1.0}),
        sources=pd.DataFrame({"id": ["grid"], "node": [nodes[0]]}),
    )
