"""Restoration within limits, on generated utilities. Run: python -m benchmarks.restoration"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import gridworth as gw
from benchmarks.networks import paired_feeders, radial
from benchmarks.timing import fastest, whole_command
from benchmarks.utility import FEATURES, write_utility
from benchmarks.waiting import ROOT, sources

_ASSESSING = """
import sys, timeit
import gridworth as gw
study = gw.read_study(sys.argv[1])
def fastest(repeat):
    return min(timeit.repeat(lambda: gw.assess(study, int(sys.argv[2])), number=1, repeat=repeat))
print(fastest(max(8, int(3 / fastest(2)))))  # for three seconds at least, since a few short runs are mostly noise
"""


def utility(folder, feeders, sections, features=FEATURES):
    return write_utility(folder / f"{feeders}x{sections}-{len(features)}", feeders, sections, features=features)


def assessing(path):
    """The seconds of the function, and the seconds and gigabytes of the whole command."""
    study = gw.read_study(path)
    seconds, memory, status = whole_command("assess", path, "--json")
    assert status == 0
    return fastest(lambda: gw.assess(study), 2)[0], seconds, memory


def with_features(folder):
    plain, full = (assessing(utility(folder, 200, 100, features)) for features in ((), FEATURES))
    print(f"200 x 100 with all features, the command: {full[1]:.1f} s and {full[2]:.2f} GB")
    print(f"  {full[1] / plain[1]:.1f} times the {plain[1]:.1f} s with none")
    print(f"  the function alone: {full[0]:.1f} s, {full[0] / plain[0]:.1f} times the {plain[0]:.2f} s with none")
    tenth = assessing(utility(folder, 20, 100))
    print(f"Ten times the feeders: the command {full[1] / tenth[1]:.1f} times, the function {full[0] / tenth[0]:.1f}")


def small(folder):
    path = utility(folder, 10, 60)
    whole_command("simulate", path, "--years", 10)
    for line in (["assess"], ["simulate", "--years", 10]):
        print(f"10 x 60, {line[0]}: {whole_command(line[0], path, *line[1:])[0]:.1f} s")


def beside_the_release(folder):
    """The release's kernels are kept in build/waiting."""
    release = sources(ROOT / "build" / "waiting" / "release", release=True)
    then = os.environ | {"PYTHONPATH": str(release / "src"), "NUMBA_CACHE_DIR": str(release / "kernels")}
    cases = {"200 x 100": (utility(folder, 200, 100, ()), 2)}
    for name, tables, order in (("paired 100,000", paired_feeders(100_000), 2), ("radial 10,000", radial(10_000), 1)):
        (folder / name).mkdir()
        for table, frame in tables.items():
            frame.to_csv(folder / name / f"{table}.csv", index=False)
        cases[name] = folder / name, order
    for name, (path, order) in cases.items():
        line = [sys.executable, "-c", _ASSESSING, path, str(order)]
        before, now = (float(subprocess.check_output(line, env=env, cwd=folder)) for env in (then, os.environ))
        print(f"Plain, {name}, order {order}: {now:.3g} s, {now / before:.2f} of the release's {before:.3g} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        gw.assess(gw.read_study(utility(Path(scratch), 2, 10)))
        for measure in (small, with_features, beside_the_release):
            measure(Path(scratch))
