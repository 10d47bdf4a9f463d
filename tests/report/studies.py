import pandas as pd

import gridworth as gw

MARKUP = "</script><img src=x onerror=console.log(1)><u>&amp;%{x}"
FORMULA = "=1+1"


def awkward_study():
    """Names that a page or a spreadsheet could take for code, and coordinates."""
    lines = {"id": [MARKUP, FORMULA], "kind": "line", "from": ["a", "b"], "to": ["b", "c"], "failure_rate": 1.0}
    load = {"id": [MARKUP], "node": "c", "customers": 2, "average_kw": 100, "cost_per_kwh": 5}
    return gw.Study(
        name=MARKUP,
        components=pd.DataFrame(lines | {"repair_hours": 4, "corrective_cost": 500, "feeder": MARKUP}),
        loads=pd.DataFrame(load),
        sources=pd.DataFrame({"id": ["grid"], "node": "a"}),
        nodes=pd.DataFrame({"id": ["a", "b"], "x": [0, 1], "y": [0, 2]}),
        levels=pd.DataFrame({"id": [MARKUP], "applies_to": "*", "rate_factor": 0.5, "cost_per_year": 10}),
        actions=pd.DataFrame({"id": [MARKUP], "applies_to": "*", "rate_factor": 0.5, "cost": 10}),
        assumptions=pd.DataFrame({"subject": [MARKUP], "text": MARKUP}),
        settings={"currency": MARKUP, "horizon_months": 12},
    )
