"""Keeping compiled kernels on disk, and telling the user while they compile. Nothing here shapes the compiled code.

Numba offers no public way to survive a bad cache, so `_ForgivingCache` stands in for a dispatcher's private `_cache`.
"""

import logging
import pickle
import re
import time
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, serialize
from numba.core.runtime import rtsys
from numba.experimental import function_type as function_type  # tells Numba the type of a linked kernel

from gridworth.optimising import KernelCompiler
from gridworth.optimising import PartCompiler as PartCompiler

F = TypeVar("F", bound=Callable[..., Any])

_WITHOUT_KERNELS = "study|tables|arrays|errors|results|files|compiling|interrupts"
_IMPORT = re.compile(rf"^from (gridworth\.(?!(?:{_WITHOUT_KERNELS})\b)[\w.]+) import", re.MULTILINE)
_SECONDS_BETWEEN_LINES = 5.0
_DAMAGED = "note: The cache of compiled kernels was damaged, so they are compiled again."
_UNWRITABLE = (
    "note: Compiled kernels cannot be saved, so the next run compiles them again. "
    "Set NUMBA_CACHE_DIR to a folder that can be written and has room."
)

_log = logging.getLogger("gridworth")
_uncached: set[Callable[..., Any]] = set()


def cached(function: F, options: Mapping[str, Any]) -> F:
    """`function` as a kernel that is compiled on first use and kept on disk."""
    # Numba's cache watches a kernel's own file only, and would keep old code when a file that it calls into changes.
    function.__qualname__ += f"_{_fingerprint(function.__module__):x}"
    try:
        dispatcher = numba.njit(cache=True, pipeline_class=KernelCompiler, **options)(function)
    except (RuntimeError, OSError):  # no folder can be written to
        _uncached.add(function)
        dispatcher = numba.njit(pipeline_class=KernelCompiler, **options)(function)
    else:
        with suppress(AttributeError):  # with NUMBA_DISABLE_JIT it is the plain function
            dispatcher._cache = _ForgivingCache(dispatcher._cache)
    return cast(F, dispatcher)


@cache
def _source(module: str) -> str:
    path = Path(__file__).parent.parent.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""


@cache
def _fingerprint(module: str) -> int:
    """A checksum of the module and of all that it imports from modules with kernels or their constants."""
    modules = [module]
    for name in modules:
        modules += [other for other in dict.fromkeys(_IMPORT.findall(_source(name))) if other not in modules]
    return zlib.crc32("".join(map(_source, modules)).encode())


@cache
def _say_once(message: str) -> None:
    _log.warning(message)


class _CheckedFiles:
    """Numba's cache files, with a checksum: damaged machine code would load, and then crash or miscalculate."""

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def save(self, key: Any, compiled: Any) -> None:
        packed = serialize.dumps((key, compiled))
        self._files.save(key, (zlib.crc32(packed), packed))

    def load(self, key: Any) -> Any:
        if (stored := self._files.load(key)) is None:
            return None
        checksum, packed = stored
        if zlib.crc32(packed) != checksum:
            raise ValueError("wrong checksum")
        saved_key, compiled = pickle.loads(packed)
        return compiled if saved_key == key else None  # two processes may have given one file to two signatures


class _ForgivingCache:
    """A kernel's cache, in which any failure costs a recompile and a note. Unpickling can raise anything."""

    def __init__(self, strict: Any) -> None:
        strict._cache_file = _CheckedFiles(strict._cache_file)
        self._strict = strict

    def __getattr__(self, name: str) -> Any:
        return getattr(self._strict, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Numba's own `load_overload` first imports its whole compiler. Finished code needs only the runtime.
            rtsys.initialize(context)
            return self._strict._load_overload(signature, context)
        except Exception:
            _say_once(_DAMAGED)
            with suppress(OSError):
                self._strict.flush()  # saving reads the index first
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            self._strict.save_overload(signature, compiled)
        except Exception:
            _say_once(_UNWRITABLE)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says that kernels are being compiled, and how far that has come. The event comes only where the cache fails."""

    def __init__(self) -> None:
        self._done = 0
        self._last_line: float | None = None

    def on_start(self, compiling: Any) -> None:
        function = compiling.data["dispatcher"].py_func
        if function in _uncached:
            _say_once(_UNWRITABLE)
        if self._last_line is None and function.__module__.startswith("gridworth."):
            self._last_line = time.monotonic()
            _log.warning("Compiling kernels, on the first run only.")

    def on_end(self, compiling: Any) -> None:
        module = compiling.data["dispatcher"].py_func.__module__
        if self._last_line is None or not module.startswith("gridworth."):
            return
        self._done += 1
        if time.monotonic() - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            _log.warning("Compiling kernels: %d done.", self._done)


event.register("numba:compile", _Announcer())
