"""Measuring, for all the benchmarks."""

import os
import subprocess
import sys
import time


def fastest(work, repeats=5):
    """The seconds of the fastest of a few runs, and the last result."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result


# A child's ru_maxrss starts at its parent's, so the child reports its own peak.
_REPORTING = """
import atexit, sys
from gridworth.cli import main
atexit.register(lambda: print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], file=sys.stderr))
main()
"""


def whole_command(*arguments, output=os.devnull):
    """The seconds, peak gigabytes and exit status of `gridworth` in a process of its own. Needs Linux."""
    start = time.perf_counter()
    with open(output, "w") as out:
        command = [sys.executable, "-c", _REPORTING, *map(str, arguments)]
        finished = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True)
    return time.perf_counter() - start, int(finished.stderr.split()[-1]) / 1e6, finished.returncode
