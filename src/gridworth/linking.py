"""Passing one kernel to another as an argument, by Numba's first-class functions.

A kernel that calls another by name gets a copy of its own, which is compiled again. The engine is too large for that.
"""

import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

warnings.filterwarnings("ignore", "First-class function type", numba.NumbaExperimentalFeatureWarning)


class _Linked(numba.types.WrapperAddressProtocol):  # type: ignore[misc]
    def __init__(self, compiled: Any) -> None:
        self._compiled = compiled
        self._address: int = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name)

    def __wrapper_address__(self) -> int:
        return self._address

    def signature(self) -> Any:
        return self._compiled.signature


def link(kernel: F, *arguments: Any) -> F:
    """The `jit.entry` kernel, for arguments of the types of these."""
    if numba.config.DISABLE_JIT:
        return kernel
    dispatcher: Any = kernel
    types = tuple(map(numba.typeof, arguments))
    dispatcher.compile(types)
    return cast(F, _Linked(dispatcher.overloads[types]))
