"""However a command is stopped, it says so in a line and leaves no half-written file."""

import json
import os
import signal
import subprocess
import sys

import pytest

from gridworth import GridworthError, __version__
from gridworth.simulation.workers import _task_for

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and /dev/full")

# Each stands in for a command's work, and prints a line once it is where Ctrl-C shall find it.
PROGRAM = """
import hashlib, signal, sys, time
import gridworth.cli.app
from gridworth.files import whole_file

def in_python():
    print(flush=True)
    time.sleep(600)

def in_native_code():  # like a kernel or HiGHS, it lets other threads run and looks at no signal
    print(flush=True)
    hashlib.pbkdf2_hmac("sha256", b"", b"", 2**31 - 1)

def swallowing():
    while True:
        try:
            in_python()
        except BaseException:
            pass

def execute(arguments):
    if arguments[1:]:
        with whole_file(arguments[1]) as temporary:
            temporary.write_text("half")
            globals()[arguments[0]]()
    globals()[arguments[0]]()

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
gridworth.cli.app.execute = execute
gridworth.cli.main()
"""


@posix_only
@pytest.mark.parametrize("writing", [False, True])
@pytest.mark.parametrize("work", ["in_python", "in_native_code", "swallowing"])
def test_ctrl_c(work, writing, tmp_path):
    (target := tmp_path / "result.csv").write_text("old")
    line = [sys.executable, "-c", PROGRAM, work, *[target] * writing]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            process.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.1)
            process.send_signal(signal.SIGINT)
            assert (process.wait(30), process.stderr.read()) == (130, "Interrupted.\n")
        finally:
            process.kill()
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")


SIMULATION = """
import contextlib, signal
import gridworth.cli.commands.simulate

signal.signal(signal.SIGINT, signal.default_int_handler)
gridworth.cli.commands.simulate.progress_bar = lambda name: contextlib.nullcontext(
    lambda share: signal.raise_signal(signal.SIGINT)
)
gridworth.interrupts._RESULT_SECONDS = 60  # the machine may be busy
gridworth.cli.main()
"""


@posix_only
def test_ctrl_c_in_a_simulation_gives_the_result_so_far(tmp_path):
    line = [sys.executable, "-c", SIMULATION, "simulate", "example:rbts-bus2", "--years", "1e9", "--json"]
    finished = subprocess.run([*line, "-o", tmp_path / "loads.csv"], capture_output=True, text=True)
    result = json.loads(finished.stdout)
    assert (finished.returncode, finished.stderr.splitlines()[-1]) == (130, "Interrupted.")
    assert f"Stopped by the user after {result['years']:,} years." in result["notes"]
    assert [len(path.read_text().splitlines()) for path in tmp_path.iterdir()] == [1 + 22]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_under_standard_output():
    with open("/dev/full", "w") as full:
        line = [sys.executable, "-m", "gridworth", "check", "example:two-transformers", "--json"]
        finished = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (finished.returncode, finished.stderr.count("\n"), "disk is full" in finished.stderr) == (2, 1, True)


@posix_only
@pytest.mark.parametrize("target", ["study", "study.xlsx"])
def test_a_write_that_the_system_cuts_short_leaves_nothing(target, tmp_path):
    limited = (
        "import resource, gridworth.cli; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); gridworth.cli.main()"
    )
    line = [sys.executable, "-B", "-c", limited, "convert", "example:urban", tmp_path / target]
    finished = subprocess.run(line, capture_output=True, text=True)
    assert (finished.returncode, list(tmp_path.iterdir())) == (2, [])
    assert finished.stderr.splitlines() == [
        f"error: Cannot write {tmp_path / target}: File too large. Choose another place."
    ]


@pytest.mark.parametrize(
    "line",
    [
        "simulate example:two-transformers --years 1e18",
        "compare a=example:urban b=example:urban --rate 5% --years 1000000000",
        "schedule example:rbts-bus2 --weights 1000000000",
    ],
)
def test_an_absurd_number_is_refused(command, line):
    finished = command(*line.split(), "--json")
    assert (finished.status, "memory" in finished.json["problems"][0]["message"]) == (2, False)


def test_a_worker_with_another_version_is_refused_by_name(monkeypatch):
    from distributed import LocalCluster

    from gridworth.simulation import workers

    monkeypatch.setattr(workers, "__version__", "99.0")
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        message = f"The worker '0' at {cluster.workers[0].address} has Gridworth {__version__}, not 99.0"
        with pytest.raises(GridworthError, match=message):
            next(workers.on_cluster(None, iter([(0, 1)]), cluster.scheduler_address))


def test_the_workers_task_loads_without_gridworth():
    import cloudpickle

    script = "import pickle, sys; sys.modules['gridworth'] = None; pickle.load(sys.stdin.buffer)"
    assert subprocess.run([sys.executable, "-c", script], input=cloudpickle.dumps(_task_for("1"))).returncode == 0
