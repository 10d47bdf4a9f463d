"""Compiling kernels with Numba. Only modules that hold kernels import this one."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile `function` on first use, and cache it on disk."""
    return _compile(function)


def inner(function: F) -> F:
    """A kernel that allocates nothing. It counts no references, which in a tight loop cost more than the work."""
    return _compile(function, _nrt=False)


def inline(function: F) -> F:
    """An `inner` kernel so short that calling it would cost more than running it."""
    return _compile(function, _nrt=False, forceinline=True)


def step(function: F) -> F:
    """A part of larger kernels, compiled into them alone, which saves much compile time. It allocates nothing."""
    return cast(F, register_jitable(_nrt=False, error_model="numpy")(function))


def short_step(function: F) -> F:
    """A `step` so short that calling it would cost more than running it."""
    return cast(F, register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function))


def _compile(function: F, **options: Any) -> F:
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
