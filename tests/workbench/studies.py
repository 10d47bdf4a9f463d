"""Two feeders that are small enough to work out by hand.

    grid ─ CB1 ─ L1 ─ a ─ D1 ─ L2 ─ b ─ TIE (open) ─ c ─ L3 ─ CB2 ─ grid

Each line fails 0.2 times a year for 5 hours, switching takes 1 hour, and a, b and c have 100 customers and 100 kW.
"""

import pandas as pd

import gridworth as gw

MARKUP = "<img src=x onerror=console.log(1)><u>&amp;"
# a waits for L1 and is switched for L2; b is the other way round; c waits for L3.
SAIFI, SAIDI = (0.4 + 0.4 + 0.2) / 3, (1.2 + 1.2 + 1.0) / 3


def tables(first_line="L1"):
    components = [
        ("CB1", "breaker", "", "grid", "n1", None, ""),
        (first_line, "", "overhead", "n1", "a", 2, ""),
        ("D1", "disconnector", "", "a", "n2", None, ""),
        ("L2", "", "overhead", "n2", "b", 2, ""),
        ("TIE", "disconnector", "", "b", "c", None, "yes"),
        ("L3", "", "overhead", "c", "n3", 2, ""),
        ("CB2", "breaker", "", "n3", "grid", None, ""),
    ]
    types = [("overhead", "line", 0.1, 5), ("buried", "cable", 0.01, 10), ("recloser", "recloser", None, None)]
    offers = [("recloser", "L2", "recloser", "", 1000), ("cabling", "L3", "", "buried", 5000)]
    loads = {"id": ["A", "B", "C"], "node": ["a", "b", "c"], "customers": 100, "average_kw": 100, "cost_per_kwh": 10}
    columns = ["id", "kind", "type", "from", "to", "length_km", "normally_open"]
    return {
        "components": pd.DataFrame(components, columns=columns),
        "types": pd.DataFrame(types, columns=["type", "kind", "failure_rate_per_km", "repair_hours"]),
        "loads": pd.DataFrame(loads),
        "sources": pd.DataFrame({"id": ["grid"], "node": "grid"}),
        "investments": pd.DataFrame(offers, columns=["id", "applies_to", "adds", "becomes", "cost"]),
        "levels": pd.DataFrame({"id": ["trim"], "applies_to": "line", "rate_factor": 0.5, "cost_per_year": 100}),
    }


def two_feeders(first_line="L1", name="two feeders"):
    return gw.Study(name=name, **tables(first_line))


def csv_files(**replaced):
    return {f"{name}.csv": frame.to_csv(index=False).encode() for name, frame in (tables() | replaced).items()}
