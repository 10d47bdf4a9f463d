"""The schedule beside the plain integer program in HiGHS. Run: python -m benchmarks.schedule"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import gridworth as gw
from benchmarks.networks import paired_feeders
from benchmarks.timing import fastest, whole_command
from gridworth.planning.schedule import sweep
from tests.planning.schedule.studies import pairs

MONTHS, WINDOW, AGEING = 120, 3, 0.06
ACTIONS = pd.DataFrame(
    {"id": ["monitor", "minor", "major", "replace"], "applies_to": "*", "rate_factor": [1, 0.9, 0.6, 0.2]}
).assign(cost=[100, 700, 6000, 75000], capacity=[1, 2, 4, 8])


# The same, as real work: one action wears off, and two take the component out, of which one renews it.
REAL_WORK = ACTIONS.assign(
    lasts_years=["never", 3, "never", "never"], outage_hours=[0, 0, 2, 8], age_factor=[1, 1, 1, 0]
)


def study_with(failing, actions=ACTIONS, **settings):
    """Paired feeders in which exactly this many components fail. Each gets one action, as in the report."""
    tables = paired_feeders(2 * failing + 200)
    parts = tables["components"]
    fails = np.flatnonzero(parts["type"].isin(["trunk", "lateral", "station"]))
    spared = np.random.default_rng(1).permutation(fails)[failing:]
    parts.loc[spared, ["failure_rate", "failure_rate_per_km"]] = 0.0
    limits = {"window_months": WINDOW, "window_capacity": 8 * round(failing / 58), "min_actions": 1}
    return gw.Study(**tables, actions=actions, settings=limits | {"ageing_per_year": AGEING} | settings)


def plain_program(study):
    """A variable for each component, action and month. Returns the objective at weight 0.5, at order 1."""
    ranked = gw.rank(study, order=1).components.merge(study.components[["id", "corrective_cost"]])
    ranked = ranked[ranked["failure_rate"] > 0]
    yearly = (ranked["potential"] + ranked["failure_rate"] * ranked["corrective_cost"]).to_numpy()
    left = np.cumsum(((1 + AGEING) ** (np.arange(MONTHS) / 12) / 12)[::-1])[::-1]
    cost = np.einsum("c,a,m->cam", yearly, ACTIONS["rate_factor"] - 1, left) + ACTIONS["cost"].to_numpy()[:, None]
    one_each = sparse.kron(sparse.eye(len(yearly)), np.ones((1, cost[0].size)))
    windows = sum(sparse.eye(MONTHS - WINDOW + 1, MONTHS, shift) for shift in range(WINDOW))
    crew = sparse.kron(np.tile(ACTIONS["capacity"], len(yearly))[None], windows)
    limits = [LinearConstraint(one_each, 1, 1), LinearConstraint(crew, 0, study.settings["window_capacity"])]
    options = {"mip_rel_gap": 1e-3, "time_limit": 300}
    found = milp(cost.ravel(), constraints=limits, integrality=1, bounds=Bounds(0, 1), options=options)
    return (found.fun + yearly.sum() * left[0]) / 2


if __name__ == "__main__":
    gw.schedule(gw.read_study("example:rbts-bus2"))
    for failing in (58, 580):
        study = study_with(failing)
        ours, plan = fastest(lambda study=study: gw.schedule(study, order=1, gap=0.001), 1)
        print(f"{failing} components: {ours:.2f} s to a gap of {plan.gap:.3%}, objective {plan.objective:,.0f}")
        theirs, objective = fastest(lambda study=study: plain_program(study), 1)
        print(f"  plain program: {theirs:.1f} s, {theirs / ours:.1f} times as long, objective {objective:,.0f}")
    seconds, curves = fastest(lambda: sweep(gw.read_study("example:urban")), 1)
    print(f"51 weights on example:urban: {seconds:.1f} s, widest gap {curves.points['gap'].max():.2%}")
    nine = pairs(9, horizon_months=60, yearly_budget=20_000, ageing_per_year=AGEING, discount_rate=0.04)
    seconds, plan = fastest(lambda: gw.schedule(nine), 1)
    print(f"Nine pairs under a yearly budget: {seconds:.1f} s, gap {plan.gap:.3%}")
    for name, actions in (("the report's actions", ACTIONS), ("real work", REAL_WORK)):
        with tempfile.TemporaryDirectory() as scratch:
            folder, output = Path(scratch) / "study", Path(scratch) / "out"
            gw.write_study(study_with(10_000, actions), folder)
            seconds, memory, _ = whole_command("schedule", folder, "--json", output=output)
            gap = pd.read_json(output, typ="series")["gap"]
            print(f"10,000 components, {name}, the whole command: {seconds:.0f} s, {memory:.1f} GB, gap {gap:.3%}")
