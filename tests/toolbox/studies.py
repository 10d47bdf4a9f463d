"""Studies that are small enough to work out by hand."""

from pathlib import Path

import pandas as pd

from gridworth import Study

CASES = Path(__file__).parent.parent / "cases"


def feeder(**tables):
    """A trunk to the town, and a fused spur on to the farm.

    One trunk failure costs 1,000 × (2 + 10 × 4) + 100 × (2 + 10 × 4) = 46,200, and one spur failure
    100 × (2 + 10 × 10) = 10,200. With the repairs, that makes 23,600 and 3,040 a year.
    """
    components = [
        {"id": "trunk", "kind": "line", "from": "grid", "to": "town", "length_km": 5},
        {"id": "fuse", "kind": "fuse", "from": "town", "to": "tap"},
        {"id": "spur", "kind": "cable", "from": "tap", "to": "farm", "length_km": 2},
    ]
    failures = {"failure_rate": [0.5, 0, 0.2], "repair_hours": [4, None, 10], "corrective_cost": [1000, 0, 5000]}
    loads = {"id": ["town", "farm"], "node": ["town", "farm"], "customers": [90, 10], "average_kw": [1000, 100]}
    return Study(
        components=pd.DataFrame(components).assign(**failures),
        loads=pd.DataFrame(loads).assign(cost_per_kw=2, cost_per_kwh=10),
        sources=pd.DataFrame({"id": ["grid"], "node": ["grid"]}),
        **tables,
    )


def changed(study, table, **columns):
    return study.replace(**{table: study.tables[table].assign(**columns)})
