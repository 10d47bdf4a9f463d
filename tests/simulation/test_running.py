import socket
import sys

import pytest

import gridworth as gw
from gridworth.simulation import Estimate, workers
from tests.networks import study_of


@pytest.fixture(scope="module")
def study():
    return gw.read_study("example:rbts-bus2")


@pytest.mark.parametrize("options", [{"years": 100_001}, {"precision": 0.003}, {"years": 5000, "rare": True}])
def test_workers_change_nothing(study, options):
    one, three = (gw.simulate(study, seed=5, workers=count, **options).to_dict() for count in (1, 3))
    assert one == three
    assert one["system"] != gw.simulate(study, seed=6, **options).to_dict()["system"]


def test_precision_is_reached(command):
    result = command("simulate", "example:rbts-bus2", "--precision", "0.3%", "--seed", 1, "--json").json
    for name in ("saifi", "saidi", "interruption_cost"):
        assert (
            0.001 * (name != "saifi")
            < result["system"][name]["standard_error"] / result["system"][name]["mean"]
            <= 0.003
        )
    assert (
        set(result["loads"][0]["outage_hours"])
        == set(result["components"][0]["caused_cost"])
        == {"mean", "standard_error"}
    )


def test_ctrl_c_gives_the_result_so_far(study):
    def press(share):
        raise KeyboardInterrupt

    result = gw.simulate(study, 10**12, 1, progress=press)
    assert f"after {result.years:,} years" in result.notes[-1]
    assert result.system.saifi.mean == pytest.approx(0.248, rel=0.02)


def test_nothing_fails():
    result = gw.simulate(study_of("id,kind,from,to\nA,line,grid,load"), seed=1, precision=0.01).to_dict()
    assert (result["system"]["saifi"]["mean"], result["system"]["caidi"]["mean"], result["components"]) == (0, None, [])


def test_one_year_has_no_standard_error(command):
    assert (
        command("simulate", "example:urban", "--years", 1, "--json").json["system"]["saidi"]["standard_error"] is None
    )


@pytest.mark.parametrize(
    ("mean", "error", "text"),
    [
        (0.248211, 0.00123, "0.2482 ± 0.0012"),
        (110542.3, 870, "110,540 ± 870"),
        (3.14159, 0.0996, "3.14 ± 0.10"),
        (4.321e-9, 5.6e-11, "(4.321 ± 0.056)e-9"),
        (0, 0, "0"),
    ],
)
def test_only_supported_digits_are_printed(mean, error, text):
    assert str(Estimate(mean, error)) == text


@pytest.mark.parametrize(
    "options",
    [["--years", 0], ["--years", 1.5], ["--seed", -1], ["--precision", "5"], ["--workers", 0], ["--load", "x"]],
)
def test_bad_requests(command, options):
    finished = command("simulate", "example:rbts-bus2", *options)
    assert (finished.status, finished.out) == (2, "")


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        yield cluster


def test_a_cluster_that_loses_a_worker_gives_the_same_result(study, cluster):
    shares = []

    def lose_a_worker(share):
        shares.append(share)
        if len(shares) == 2:
            cluster.workers[0].process.process._process.kill()

    there = gw.simulate(study, 10**7, 3, scheduler=cluster.scheduler_address, progress=lose_a_worker)
    assert len(shares) > 10
    assert there.to_dict() == gw.simulate(study, 10**7, 3).to_dict()


def test_a_cluster_with_no_worker(study, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(workers, "WORKER_SECONDS", 0.5)
    empty = LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None)
    with empty, pytest.raises(gw.GridworthError, match="no worker"):
        gw.simulate(study, 100, 1, scheduler=empty.scheduler_address)


def test_an_unreachable_scheduler(command, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        finished = command("simulate", "example:urban", "--scheduler", address)
    assert finished.status == 2
    assert f"Cannot reach a Dask scheduler at {address}" in finished.err


def test_a_missing_extra_gives_the_install_command(study, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(gw.GridworthError, match=r"gridworth\[dask\]"):
        gw.simulate(study, 100, 1, scheduler="anywhere")
