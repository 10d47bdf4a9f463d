import pytest

from gridworth.study import read_study
from tests.study.samples import save


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    return read_study(save(tmp_path_factory.mktemp("sample")))
