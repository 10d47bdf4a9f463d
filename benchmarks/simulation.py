"""The simulation beside a loop that only draws. Run: python -m benchmarks.simulation"""

import numba
import numpy as np
import pandas as pd

import gridworth as gw
from benchmarks.networks import paired_feeders
from benchmarks.timing import fastest
from gridworth.simulation.draws import alias_table, choose


@numba.njit
def bare_loop(random, tables, repair, failures):
    time = hours = 0.0
    for _ in range(failures):
        time += random.standard_exponential()
        hours += repair[choose(random.random(), tables, 0)] * random.standard_exponential()
    return time, hours


def pace(study, years, workers=1):
    """Failures a second, once the network is laid out."""
    setting_up = fastest(lambda: gw.simulate(study, 1, 1), 3)[0]
    seconds, result = fastest(lambda: gw.simulate(study, years, 1, workers=workers), 3)
    return result.failures / (seconds - setting_up)


def triple_supply():
    parts = {"id": list("ABC"), "kind": "line", "from": "grid", "to": "load", "active_share": 0}
    load = {"id": ["L"], "node": "load", "customers": 1, "average_kw": 1000, "cost_per_kw": 2, "cost_per_kwh": 10}
    return gw.Study(
        components=pd.DataFrame(parts | {"failure_rate": [0.02, 0.03, 0.01], "repair_hours": [48, 24, 480]}),
        loads=pd.DataFrame(load),
        sources=pd.DataFrame({"id": ["grid"], "node": "grid"}),
    )


if __name__ == "__main__":
    study = gw.read_study("example:rbts-bus2")
    fails = study.failure_rate > 0
    tables, repair = alias_table(study.failure_rate[fails])[None], study.column("components", "repair_hours")[fails]
    random = np.random.Generator(np.random.SFC64(1))
    bare = 10**8 / fastest(lambda: bare_loop(random, tables, repair, 10**8), 3)[0]
    one, two = np.max([[pace(study, 2 * 10**7, workers) for workers in (1, 2)] for _ in range(3)], axis=0)
    print(f"Bare loop: {bare / 1e6:.1f} million failures a second")
    print(f"RBTS bus 2: {one / 1e6:.1f} million, {one / bare:.2f} of that; {one / study.failure_rate.sum():,.0f} years")
    print(f"Two workers: {two / one:.2f} times one")
    small = None
    for components in (1_000, 10_000, 100_000):
        each = 1e9 / pace(gw.Study(**paired_feeders(components)), 2 * 10**8 // components)
        small = small or each
        print(f"Paired feeders, {components:,} components: {each:.0f} ns a failure, {each / small:.2f} times the first")
    # The same failures as in the first, inside the last network: what remains of the growth is the processor's cache.
    tables = paired_feeders(100_000)
    parts = tables["components"]
    parts.loc[parts["id"].str.extract(r"(\d+)")[0].astype(int) >= 200, ["failure_rate", "failure_rate_per_km"]] = 0.0
    each = 1e9 / pace(gw.Study(**tables), 10**6)
    print(f"  with only the first 1,000 failing: {each:.0f} ns, {each / small:.2f} times the first")
    seconds, result = fastest(lambda: gw.simulate(triple_supply(), seed=1, precision=0.01, rare=True), 1)
    print(f"A triple supply's cost to 1 %: {seconds:.1f} s, {result.system.interruption_cost}")
