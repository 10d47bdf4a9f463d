import pytest

from benchmarks.workbench import running
from tests.workbench.studies import two_feeders


@pytest.fixture
def bench(tmp_path):
    """A server of our own on the loopback address, with the two feeders open."""
    (tmp_path / "own").mkdir()
    with running(two_feeders(), tmp_path / "own") as client:
        yield client
