"""Has numba make machine code once for each kernel that Python calls.

Left to itself, it optimises every inner kernel and makes machine code of it, and then does both
again in each caller, and in each caller's caller.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Whole(JITCodeLibrary):
    """The code of a kernel that Python calls, with a copy of every kernel that it uses."""

    def _optimize_final_module(self) -> None:
        # The copies are its own, so LLVM may drop the arguments that they never read.
        for function in self._final_module.functions:
            if function.name.startswith("_ZN") and function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._optimize_final_module()


class _Part(JITCodeLibrary):
    """The code of an inner kernel, which is only ever copied into a whole."""

    codegen: Any = SimpleNamespace(set_env=lambda name, env: None)  # it has no place in memory

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        kind = _Part if self.state.flags.no_cpython_wrapper else _Whole
        self.state.library = kind(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)
