"""Two changes to how Numba optimises, which halve the wait of a first run and speed up the kernels.

Both override private methods of Numba's code libraries: see the upper bound in pyproject.toml.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler


class _Unfinished(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of a part, as text for its callers. Numba would optimise it and all below it, and make machine code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None) if self._finalized else self._codegen


class PartCompiler(compiler.Compiler):  # type: ignore[misc]
    """Leaves a part to be optimised once, with the kernel that calls it."""

    def __init__(self, typing: Any, target: Any, library: Any, *more: Any) -> None:
        super().__init__(typing, target, library or _Unfinished(target.codegen(), "part"), *more)


class _Whole(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of a kernel. Its parts are made private to it, so that the arguments they do not use are dropped."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and "gridworth" in function.name:
                function.linkage = "internal"
        super()._optimize_final_module()


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, library: Any, *more: Any) -> None:
        if library is None:
            library = _Whole(target.codegen(), "kernel")
            library.enable_object_caching()
        super().__init__(typing, target, library, *more)
