"""The cache of kernels, tried on a small kernel in a folder of its own."""

import errno
import logging

import numba
import pytest

from gridworth import compiling
from gridworth.jit import kernel

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch, caplog):
    """Gives the same kernel anew at each call, as a new process would find it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "", raising=False)
    caplog.set_level(logging.WARNING, "gridworth")
    compiling._say_once.cache_clear()

    def make():
        def triple(number):
            return 3 * number

        return kernel(triple)

    return make


def flip_a_byte(content):
    middle = len(content) // 3
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: content[:40]),
        ("nbc", lambda content: b"junk"),
        ("nbc", flip_a_byte),
    ],
)
def test_a_damaged_cache_costs_one_recompile_and_a_note(fresh_kernel, tmp_path, caplog, suffix, damage):
    fresh_kernel()(1)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert fresh_kernel()(2) == 6
    assert caplog.text.count("damaged") == 1
    mended = fresh_kernel()
    assert (mended(3), sum(mended.stats.cache_hits.values())) == (9, 1)


def test_a_cache_that_cannot_be_written_costs_a_note(fresh_kernel, monkeypatch, caplog):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    triple = fresh_kernel()
    monkeypatch.setattr("os.replace", full)
    assert triple(2) == 6
    assert "NUMBA_CACHE_DIR" in caplog.text


def test_the_fingerprint_follows_only_what_shapes_the_code():
    assert compiling._IMPORT.findall(compiling._source("gridworth.jit")) == []
    assert "gridworth.jit" in compiling._IMPORT.findall(compiling._source("gridworth.structure.flows"))
