"""A small network, and logs drawn from rates that are known."""

import numpy as np
import pandas as pd

import gridworth as gw

RATES, REPAIR_HOURS = {"line": 2.0, "cable": 1.0}, {"line": 4.0, "cable": 10.0}
# Each feeder has a near section, whose failure keeps all 100 customers waiting, and a far one behind a disconnector.
SECTIONS = {"north": ("line", "line"), "south": ("cable", "cable"), "east": ("cable", "line")}


def network():
    components, loads = [], []
    for feeder, (near, far) in SECTIONS.items():
        a, b, c, d = (f"{feeder} {node}" for node in "abcd")
        components += [(feeder, "breaker", "grid", a, ""), (f"{feeder} near", near, a, b, f"{near} type")]
        components += [(f"{feeder} switch", "disconnector", b, c, ""), (f"{feeder} far", far, c, d, f"{far} type")]
        loads += [(b, b, 60, 100), (d, d, 40, 100)]
    return gw.Study(
        components=pd.DataFrame(components, columns=["id", "kind", "from", "to", "type"]),
        loads=pd.DataFrame(loads, columns=["id", "node", "customers", "average_kw"]),
        sources=pd.DataFrame({"id": ["grid"], "node": "grid"}),
        types=pd.DataFrame(
            [(f"{kind} type", RATES[kind], REPAIR_HOURS[kind]) for kind in RATES],
            columns=["type", "failure_rate", "repair_hours"],
        ),
    )


def draw_log(seed, years, factors, slower=1.0, switching=1.0, feeder_factors=()):
    """Restoration steps from 2001 on, with every name that a log can have."""
    random, rows = np.random.default_rng(seed), []
    begin, end = pd.Timestamp(2001, 1, 1), pd.Timestamp(2001 + years, 1, 1)
    for feeder, kinds in SECTIONS.items():
        for place, kind in zip(("near", "far"), kinds, strict=True):
            rate = RATES[kind] * factors[kind] * dict(feeder_factors).get(feeder, 1)
            for share in random.random(random.poisson(rate * years)):
                start = begin + pd.Timedelta(seconds=int(share * (end - begin).total_seconds()))
                repair = slower * REPAIR_HOURS[kind] * random.uniform(0.6, 1.4)
                steps = (
                    [(repair, 100)] if place == "near" else [(switching * random.uniform(0.8, 1.2), 60), (repair, 40)]
                )
                rows += [(start, *step, f"{feeder} {place}", f"{kind} type", kind, feeder) for step in steps]
    return pd.DataFrame(rows, columns=["start", "duration_hours", "customers", "component", "type", "kind", "feeder"])


def naming(log, *names):
    return log[["start", "duration_hours", "customers", *names]]
