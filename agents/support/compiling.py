"""Compiles kernels with numba, and keeps them on disk for the next run."""

import functools
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from bimodal.agents.support.kernel_cache import KernelCache
from bimodal.agents.support.linking import KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
_CONFIG: Any = numba.config
CACHED_KERNELS: list[Any] = []


@functools.cache
def cache_root() -> Path | None:
    """The folder for what is slow to make, or None if it cannot be written to."""
    root = Path(_CONFIG.CACHE_DIR or platformdirs.user_cache_dir("bimodal"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return None
    return root


def _compile(function: Function, cache: bool = False, **options: Any) -> Function:
    if _CONFIG.DISABLE_JIT:
        return function
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    # Unless it is told, numba takes `forceinline` from whichever kernel calls this one first.
    options.setdefault("forceinline", False)
    compiled: Any = numba.njit(pipeline_class=KernelCompiler, **options)(function)
    # Or else a call with a constant, such as f(0), would compile the kernel again for that value.
    typed_call, plain = compiled.get_call_template, numba.types.unliteral
    compiled.get_call_template = lambda args, named: typed_call(tuple(map(plain, args)), named)
    if cache and (root := cache_root()):
        compiled._cache = KernelCache(compiled, root)  # numba has no public way to choose one
        CACHED_KERNELS.append(compiled)
    return cast(Function, compiled)


def in_python(function: Function) -> Function:
    """A kernel as it was written. Under NUMBA_DISABLE_JIT=1, kernels are left so."""
    return getattr(function, "py_func", function)


def kernel(function: Function) -> Function:
    """Compile a function for Python to call. It may make no array: reference counts, which
    would cost more than its arithmetic, are left out."""
    return _compile(function, _nrt=False, cache=True)


def inner_kernel(function: Function) -> Function:
    """The same for a function that only kernels may call, which compiles sooner."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inline_kernel(function: Function) -> Function:
    """An inner kernel that is copied into its callers, where a call would cost too much."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def bound_to(function: Function, *examples: Any) -> Function:
    """A kernel's machine code for arguments of just these types, which it then does not check.
    Checking takes longer than the work, for a small fleet."""
    if _CONFIG.DISABLE_JIT:
        return function
    dispatcher: Any = function
    return dispatcher.compile(tuple(map(numba.typeof, examples)))


def bound_on_first_call(function: Any) -> Callable[..., Any]:
    """`bound_to` the types of the first call, which every later call must have too."""
    bound = None

    def call(*arguments: Any) -> Any:
        nonlocal bound
        bound = bound or bound_to(function, *arguments)
        return bound(*arguments)

    return call


def allocating_kernel(function: Function) -> Function:
    """Compile a function that makes arrays."""
    return _compile(function, _nrt=True, cache=True)


def inner_allocating_kernel(function: Function) -> Function:
    """The same for a function that only kernels may call."""
    return _compile(function, _nrt=True, no_cpython_wrapper=True)
