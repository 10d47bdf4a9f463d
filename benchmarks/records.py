"""A log of a million rows against pandas reading the same file, and what uncertain rates add to planning.

Run: python -m benchmarks.records
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import gridworth as gw
from benchmarks.utility import write_utility
from gridworth.network.graph.feeders import feeder_names
from gridworth.network.outages.build import build_model
from gridworth.planning.chances import policy_chances, schedule_chances
from gridworth.reliability.evaluation import Evaluator
from gridworth.reliability.uncertainty import index_intervals

ROWS = 1_000_000


def _cpu(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def _write_log(study, path):
    """Ten years of events of two steps each, which name their feeder and kind."""
    random, events = np.random.default_rng(0), ROWS // 2
    failed = random.choice(len(study.failure_rate), events, p=study.failure_rate / study.failure_rate.sum()).repeat(2)
    start = (np.datetime64("2014-01-01", "s") + random.integers(0, 3652 * 86400, events)).repeat(2)
    columns = {
        "event": np.arange(events).repeat(2),
        "start": start,
        "end": start + (60 * random.lognormal(4, 1, ROWS)).astype(int),
        "customers": random.integers(1, 300, ROWS),
        "feeder": feeder_names(study).of_component[failed],
        "kind": study.column("components", "kind")[failed],
        "cause": random.choice(["tree", "wear", "digging", "unknown"], events).repeat(2),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def logs(study, folder):
    path = folder / "log.csv"
    _write_log(study, path)
    baseline, _ = _cpu(lambda: pd.read_csv(path, parse_dates=["start", "end"]))
    for name, work in (
        ("history", lambda: gw.history(path, 10**6)),
        ("calibrate", lambda: gw.calibrate(study, path, order=1)),
    ):
        seconds, _ = _cpu(work)
        print(f"{name}, {ROWS:,} rows: {seconds:.1f} s, {seconds / baseline:.1f} times pandas reading the file")


def uncertainty(study):
    study = study.replace(settings={"rate_uncertainty": 0.3})
    assessing, _ = _cpu(lambda: gw.assess(study.replace(settings={"rate_uncertainty": 0})))
    evaluator = Evaluator(build_model(study, 2))
    seconds, _ = _cpu(lambda: index_intervals(evaluator))
    print(f"intervals, {len(study.failure_rate):,} components: {seconds:.3f} s, {seconds / assessing:.0%} of assess")


def chances(folder):
    study = gw.read_study("example:urban").replace(settings={"rate_uncertainty": 0.3})
    gw.run(study, folder)  # loads the kernels
    running, report = _cpu(lambda: gw.run(study, folder))
    seconds, _ = _cpu(lambda: (policy_chances(report.optimization), schedule_chances(report.schedule)))
    print(f"chances of the policies and the schedule of example:urban: {seconds:.2f} s, {seconds / running:.0%} of run")


def main():
    with tempfile.TemporaryDirectory() as folder:
        write_utility(Path(folder, "study"), 40, 60, features=("temporary",))
        study = gw.read_study(Path(folder, "study"))
        gw.assess(study)  # loads the kernels
        logs(study, Path(folder))
        uncertainty(study)
        chances(Path(folder, "report"))


if __name__ == "__main__":
    main()
