"""The decorators of Numba kernels. Only modules that hold kernels import this one.

This file shapes the compiled code, so a change to it recompiles everything. Caching, progress and the compiler of
parts are in `compiling.py`. The options `_nrt` and `no_*_wrapper`, and `get_call_template`, are private to Numba: see
the upper bound in pyproject.toml.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from gridworth.compiling import PartCompiler, cached

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile `function` on first use, and cache it on disk."""
    return cached(function, _OPTIONS)


def inner(function: F) -> F:
    """A kernel that allocates nothing. It counts no references, which in a tight loop cost more than the work."""
    return cached(function, _OPTIONS | {"_nrt": False})


def entry(function: F) -> F:
    """An `inner` kernel that others get as an argument, through `linking.link`, so that it is compiled only once."""
    return cached(function, _OPTIONS | {"_nrt": False, "no_cfunc_wrapper": False})


def step(function: F) -> F:
    """A part of larger kernels, compiled into them alone, which saves much compile time. It allocates nothing."""
    return _part(function)


def short_step(function: F) -> F:
    """A `step` so short that calling it would cost more than running it."""
    return _part(function, forceinline=True)


def _part(function: F, **options: Any) -> F:
    part = numba.njit(pipeline_class=PartCompiler, **_OPTIONS | {"no_cpython_wrapper": True, "_nrt": False} | options)(
        function
    )
    if template := getattr(part, "get_call_template", None):  # else each constant argument gets a copy of its own
        part.get_call_template = lambda arguments, named: template(tuple(map(numba.types.unliteral, arguments)), named)
    return cast(F, part)
