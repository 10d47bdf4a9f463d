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


def whole_command(*arguments, output=os.devnull):
    """The seconds, peak gigabytes and exit status of `gridworth` in a process of its own."""
    start = time.perf_counter()
    with open(output, "w") as out:
        command = [sys.executable, "-m", "gridworth", *map(str, arguments)]
        process = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - start, usage.ru_maxrss / 1e6, os.waitstatus_to_exitcode(status)
