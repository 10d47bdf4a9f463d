"""The three methods on example:urban, each question on a utility, and a budget at size.

Run: python -m benchmarks.policy
"""

import json
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import gridworth as gw
from benchmarks import utility
from benchmarks.networks import paired_feeders
from benchmarks.timing import fastest, whole_command

LEVELS = pd.DataFrame(
    [
        ("more", "line", 0.6, 0, 900),
        ("less", "line", 1.7, 0, -900),
        ("more", "transformer", 0.5, 700, 0),
        ("less", "transformer", 2.0, -700, 0),
    ],
    columns=["id", "applies_to", "rate_factor", "cost_per_year", "cost_per_km_year"],
)


def hypervolume(plans, corner):
    """The area that the plans dominate, up to the corner."""
    cost, measure = np.minimum(plans[["maintenance_cost", "interruption_cost"]].to_numpy(), corner).T
    return np.diff(cost, append=corner[0]) @ (corner[1] - measure)


def three_methods():
    study = gw.read_study("example:urban")
    runs = {name: fastest(lambda name=name: gw.optimize(study, name), 1) for name in ("exact", "agebom", "epso")}
    exact = runs["exact"][1].plans
    corner = exact[["maintenance_cost", "interruption_cost"]].max().to_numpy()
    for name, (seconds, result) in runs.items():
        share = hypervolume(result.plans, corner) / hypervolume(exact, corner)
        print(
            f"{name}: {len(result.plans)} plans, hypervolume {share:.4f}, {result.evaluations:,} runs, {seconds:.2f} s"
        )
        for plan in result.plans.dropna(subset="scale").itertuples():
            least = (plan.scale * exact["interruption_cost"] + exact["maintenance_cost"]).min()
            assert least <= plan.scale * plan.interruption_cost + plan.maintenance_cost + 1e-9 * abs(least)
    one_scale = fastest(lambda: gw.optimize(study, "epso", scale=1), 1)[0]
    print(f"The exact front takes {runs['exact'][0] / one_scale:.2f} times as long as EPSO at scale 1")


def on_a_utility(feeders=10, sections=60):
    """Each question's processor time, as a multiple of one `assess`."""
    tables = {name: pd.DataFrame(rows) for name, rows in utility.tables(feeders, sections).items()}
    levels = LEVELS.assign(cost_per_year=[60, -60, 700, -700], cost_per_km_year=0)  # its lines have no lengths
    study = gw.Study(**tables, levels=levels)
    gw.assess(study)
    start = time.process_time()
    gw.assess(study)
    assess = time.process_time() - start
    for question in (
        {"scale": 1},
        {"budget": "today"},
        {"budget": "today", "target_saifi": "today", "target_saidi": "today"},
        {"target_saifi": "today", "target_saidi": "today"},
        {},
        {"budget": "today", "no_load_worse": True},
    ):
        start = time.process_time()
        plans = gw.optimize(study, time_limit=40, **question).plans
        seconds = time.process_time() - start
        print(f"{question}: {len(plans)} plans, gap {plans['gap'].max():.1e}, {seconds:.1f} s = {seconds / assess:.1f}")


def at_size(folder):
    gw.write_study(gw.Study(**paired_feeders(100_000), levels=LEVELS), folder / "study")
    for title, options in (("today's budget", ["--budget", "today"]), ("the front", [])):
        seconds, memory, _ = whole_command("optimize", folder / "study", *options, "--json", output=folder / "out")
        gaps = [plan["gap"] for plan in json.loads((folder / "out").read_text())["plans"]]
        print(f"100,000 components, {title}: {len(gaps)} plans, gap {max(gaps):.1e}, {seconds:.0f} s, {memory:.1f} GB")


if __name__ == "__main__":
    gw.optimize(gw.read_study("example:rbts-bus2"))
    three_methods()
    on_a_utility()
    with tempfile.TemporaryDirectory() as scratch:
        at_size(Path(scratch))
