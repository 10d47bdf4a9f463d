"""Reading and checking a study, against pandas reading the same files without any check.

Run: python -m benchmarks.study
"""

import resource
import sys
import tempfile
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.networks import paired_feeders, radial
from gridworth.study import Study, read_study, write_study
from gridworth.tables.checked import Sheet
from gridworth.tables.schema import Column, Table

LOG = Table(
    "log",
    "Outages.",
    (
        Column("start", "date", "When.", required=True),
        Column("duration_hours", "number", "How long."),
        Column("customers", "whole", "How many."),
        Column("feeder", "text", "Where."),
    ),
)
DATE_FORM = "%m/%d/%Y %I:%M %p"


def _write(components, path):
    write_study(Study(**paired_feeders(components)), path)


def _read_with_pandas(path):
    if path.is_dir():
        return [pd.read_csv(file, low_memory=False) for file in path.iterdir()]
    return pd.read_excel(path, sheet_name=None, engine="calamine")


def _write_log(rows, path):
    draw = np.random.default_rng(0)
    start = pd.Timestamp("2005-01-01") + pd.to_timedelta(draw.integers(0, 10**7, rows), "min")
    columns = {"Duration (min)": draw.integers(1, 900, rows), "customers": draw.integers(1, 3000, rows)}
    pd.DataFrame({"start": start, **columns, "feeder": "F1"}).to_csv(path, index=False, date_format=DATE_FORM)


def _read_log_with_pandas(path):
    return pd.to_datetime(pd.read_csv(path)["start"], format=DATE_FORM)


def log(rows=1_000_000):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        _apart(_write_log, rows, path)
        seconds, peak = _apart(Sheet, path, LOG)
        baseline, _ = _apart(_read_log_with_pandas, path)
    print(
        f"A log of {rows:,} rows: read in {seconds:.1f} s and {peak:.0f} MB, "
        f"{seconds / baseline:.1f} times pandas that is told the form of the dates"
    )


def _measure(function, *arguments):
    start = time.process_time()
    function(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.process_time() - start, peak / 1e6


def _apart(function, *arguments):
    """CPU seconds and peak megabytes, in a process of its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measure, function, *arguments).result()


def main():
    for components, name in ((1_000_000, "folder"), (100_000, "workbook.xlsx")):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            writing, _ = _apart(_write, components, path)
            seconds, peak = _apart(read_study, path)
            baseline, _ = _apart(_read_with_pandas, path)
        print(
            f"{components:,} components, {name}: read and checked in {seconds:.1f} s and {peak:.0f} MB, "
            f"{seconds / baseline:.1f} times pandas; made and written in {writing:.1f} s"
        )
    log()
    tables = radial(10_000)
    seconds = min(timeit.repeat(lambda: Study(**tables), timer=time.process_time, number=1, repeat=10))
    print(f"{sum(map(len, tables.values())):,} rows in frames: checked in {1000 * seconds:.1f} ms")


if __name__ == "__main__":
    main()
