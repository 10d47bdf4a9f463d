"""Compiling kernels with Numba. Only modules that hold kernels import this one."""

import logging
import re
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.types.misc import unliteral

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_IMPORT = re.compile(r"^from (gridworth\.(?!study|tables|arrays|errors|results)[\w.]+) import", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile `function` on first use, and cache it on disk."""
    return _compile(function)


def inner(function: F) -> F:
    """A kernel that allocates nothing. It counts no references, which in a tight loop cost more than the work."""
    return _compile(function, _nrt=False)


def step(function: F) -> F:
    """A part of larger kernels, compiled into them alone, which saves much compile time. It allocates nothing."""
    return _part(function)


def short_step(function: F) -> F:
    """A `step` so short that calling it would cost more than running it."""
    return _part(function, forceinline=True)


def layer(function: F) -> F:
    """A `step` that calls large ones. Its text goes into its caller, as Numba optimises all callees at each level."""
    return _part(function, inline="always")


def _part(function: F, **options: Any) -> F:
    part = numba.njit(**_OPTIONS | {"cache": False, "no_cpython_wrapper": True, "_nrt": False} | options)(function)
    if template := getattr(part, "get_call_template", None):  # else each constant argument gets a copy of its own
        part.get_call_template = lambda arguments, named: template(tuple(map(unliteral, arguments)), named)
    return cast(F, part)


@cache
def _source(module: str) -> str:
    path = Path(__file__).parent.parent.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""


@cache
def _fingerprint(module: str) -> int:
    """A checksum of the module and of all that it imports from modules with kernels or their constants."""
    modules = [module]
    for name in modules:
        imported = re.findall(
            r"^from (gridworth\.(?!study|tables|arrays|errors|results)[\w.]+) import", _source(name), re.MULTILINE
        )
        modules += [other for other in imported if other not in modules]
    return zlib.crc32("".join(map(_source, modules)).encode())


def _compile(function: F, **options: Any) -> F:
    # Numba's cache watches a kernel's own file only, and would keep old code when a file that it calls into changes.
    function.__qualname__ += f"_{_fingerprint(function.__module__):x}"
    try:
        return cast(F, numba.njit(**_OPTIONS | options)(function))
    except RuntimeError:  # no folder can be written to, so there is nowhere to cache
        return cast(F, numba.njit(**_OPTIONS | options | {"cache": False})(function))


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says once that kernels are being compiled. Numba raises the event only where the cache has no answer."""

    said = False

    def on_start(self, compiling: Any) -> None:
        if not self.said and compiling.data["dispatcher"].py_func.__module__.startswith("gridworth."):
            self.said = True
            logging.getLogger("gridworth").warning("Compiling kernels. This can take a minute, on the first run only.")

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
