"""Passing one kernel to another as an argument, by Numba's first-class functions.

A kernel that calls another by name gets a copy of its own, which is compiled again. The engine is too large for that.
"""

import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import typeof_impl

F = TypeVar("F", bound=Callable[..., Any])
_linked: dict[Any, Any] = {}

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
    """The `jit.entry` kernel, for arguments of the types of these. It may have no other signature."""
    if numba.config.DISABLE_JIT:
        return kernel
    if kernel not in _linked:
        dispatcher: Any = kernel
        types = tuple(map(numba.typeof, arguments))
        dispatcher.compile(types)
        _linked[kernel] = _Linked(dispatcher.overloads[types])
    return cast(F, _linked[kernel])


def typed_by_its_kernel(named_tuple: type) -> None:
    """For a class whose first field is a linked kernel, which fixes the types of the others.

    Numba would work them all out again for each call, which takes milliseconds.
    """
    known: dict[Any, Any] = {}

    def type_of(value: Any, context: Any) -> Any:
        if value[0] not in known:
            known[value[0]] = numba.types.NamedTuple(tuple(map(numba.typeof, value)), named_tuple)
        return known[value[0]]

    typeof_impl.register(named_tuple)(type_of)
