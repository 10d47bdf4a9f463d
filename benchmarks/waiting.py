"""How long `run` keeps a user waiting, beside the release. Run: python -m benchmarks.waiting [--warm-only]

Both are copied to a scratch folder and get an empty kernel cache there, as after a fresh install. That costs several
minutes. `--warm-only` keeps the caches in build/waiting and skips the first run's figure.
"""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

RELEASE = "8d5cb95"
ROOT = Path(__file__).parent.parent


def sources(folder, release):
    """The folder to import from: the release's from git, or a copy of today's."""
    if not release:
        shutil.rmtree(folder / "src", ignore_errors=True)
        shutil.copytree(ROOT / "src", folder / "src", ignore=shutil.ignore_patterns("__pycache__"))
    elif not folder.exists():
        archive = subprocess.run(["git", "archive", RELEASE, "src"], cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder / "src"], check=True)  # as pip does
    return folder


def waiting(folder, study):
    """The seconds of `gridworth run`, on the clock and of the processor."""
    environment = os.environ | {"PYTHONPATH": str(folder / "src"), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    line = [sys.executable, "-m", "gridworth", "run", study, "-o", folder / "out"]
    start, before = time.perf_counter(), os.times()
    finished = subprocess.run(line, env=environment, cwd=folder, capture_output=True, text=True)
    if finished.returncode:
        sys.exit(finished.stderr)
    seconds, processor = time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])
    return seconds, processor, "Compiling" in finished.stderr


def warm(folder, study):
    """A study may need kernels that the earlier ones did not."""
    measured = waiting(folder, study)
    return waiting(folder, study) if measured[2] else measured


def show(title, then, now):
    print(
        f"{title}: {now[0]:.1f} s, {now[0] / then[0]:.2f} of the release's {then[0]:.1f} s"
        f" (processor time: {now[1]:.1f} s, {now[1] / then[1]:.2f})",
        flush=True,
    )


def measure(scratch, first_run):
    both = [sources(scratch / "release", release=True), sources(scratch / "today", release=False)]
    if first_run:
        show("First run, example:rbts-bus2", *(waiting(folder, "example:rbts-bus2") for folder in both))
    studies = {"example:urban": "example:urban"}
    if reference := os.environ.get("GRIDWORTH_REFERENCE_DATA"):
        studies["cineldi"] = Path(reference).resolve() / "cases" / "cineldi"
    else:
        print("cineldi is skipped: GRIDWORTH_REFERENCE_DATA is not set.")
    for name, study in studies.items():
        show(f"Kernels compiled, {name}", *(warm(folder, study) for folder in both))


if __name__ == "__main__":
    if "--warm-only" in sys.argv:
        measure(ROOT / "build" / "waiting", first_run=False)
    else:
        with tempfile.TemporaryDirectory() as empty:
            measure(Path(empty), first_run=True)
