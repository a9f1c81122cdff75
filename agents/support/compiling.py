"""Compiles kernels with numba, and keeps them on disk for the next run."""

import contextlib
import functools
import logging
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.core.event
import platformdirs
from llvmlite.binding import get_host_cpu_name

from bimodal.agents.support.fingerprints import fingerprint
from bimodal.agents.support.kernel_cache import KernelCache
from bimodal.agents.support.linking import KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
_CONFIG: Any = numba.config
_CACHED_KERNELS: list[Any] = []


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
        _CACHED_KERNELS.append(compiled)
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


def inner_allocator(function: Function) -> Function:
    """The same for a function that only kernels may call."""
    return _compile(function, _nrt=True, no_cpython_wrapper=True)


class _Announcer(numba.core.event.Listener):
    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"].__module__.startswith("bimodal."):
            announce_compiling()

    def on_end(self, event: Any) -> None:
        pass


class _Stopwatch(numba.core.event.Listener):
    """Times the compiling and loading of kernels, during which numba holds a lock."""

    spent_s = 0.0
    depth = 0

    def on_start(self, event: Any) -> None:
        if not self.depth:
            self.spent_s -= time.perf_counter()
        self.depth += 1

    def on_end(self, event: Any) -> None:
        self.depth -= 1
        if not self.depth:
            self.spent_s += time.perf_counter()


_STOPWATCH = _Stopwatch()
_LISTENER: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)
numba.core.event.register("numba:compile", _Announcer())
numba.core.event.register("numba:compiler_lock", _STOPWATCH)


def announce(text: str) -> None:
    """Tell the user how compiling is getting on."""
    logging.getLogger("bimodal").warning(text)
    if tell := _LISTENER.get():
        tell(text)


@functools.cache
def announce_compiling() -> None:
    """Say, once, why nothing seems to happen."""
    later = "Later runs reuse them."
    if cache_root() is None:
        later = "To keep them, set NUMBA_CACHE_DIR to a folder that can be written."
    announce(f"Compiling kernels, which takes about a minute. {later}")


@contextlib.contextmanager
def on_compile(tell: Callable[[str], None]) -> Iterator[None]:
    """Within the context, this thread's announcements go to `tell` as well."""
    token = _LISTENER.set(tell)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def compiled_mark(kind: str) -> Path | None:
    """A file to stand for today's kernels of a kind being in the cache, if there is one."""
    kernels = sorted(_CACHED_KERNELS, key=lambda each: (each.__module__, each.__name__))
    # Numba also compiles a kernel again after any edit to its own file.
    files = sorted({Path(each.py_func.__code__.co_filename) for each in kernels})
    sources = [(str(file), file.read_bytes()) for file in files if file.is_file()]
    machine = (numba.__version__, sys.version, get_host_cpu_name())
    name = fingerprint([*kernels, *sources, *machine])
    return root / f"compiled-{kind}-{name}" if (root := cache_root()) else None


def working_s() -> float:
    """A timer that stands still while kernels are compiled or loaded."""
    return -_STOPWATCH.spent_s if _STOPWATCH.depth else time.perf_counter() - _STOPWATCH.spent_s
