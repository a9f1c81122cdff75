"""How processes share the stages: each locks the one that it compiles, and marks it when done.

The locks and marks are files in the cache. So two runs that start at once share the work too, and
the system frees the lock of a process that dies.
"""

import contextlib
import functools
import gc
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import numba
from llvmlite.binding import get_host_cpu_name

from bimodal.agents.support import compiling
from bimodal.agents.support.fingerprints import fingerprint
from bimodal.model.precompiling.interrupts import interruptible
from bimodal.model.precompiling.stages import Stage

_done: set[str] = set()  # all that there is to go by, if the cache cannot be written


def kernels_fingerprint() -> str:
    """It changes whenever some kernel would have to be compiled again."""
    kernels = sorted(compiling.CACHED_KERNELS, key=lambda each: (each.__module__, each.__name__))
    # Numba also compiles a kernel again after any edit to its own file.
    files = sorted({Path(each.py_func.__code__.co_filename) for each in kernels})
    sources = [(str(file), file.read_bytes()) for file in files if file.is_file()]
    return fingerprint([*kernels, *sources, numba.__version__, sys.version, get_host_cpu_name()])


@functools.cache
def marks_folder() -> Path | None:
    root = compiling.cache_root()
    return root / "kernels" / f"stages-{kernels_fingerprint()}" if root else None


def missing(stages: Iterable[Stage]) -> list[Stage]:
    """Those that no process has compiled yet."""
    folder, left = marks_folder(), [stage for stage in stages if stage.name not in _done]
    return [stage for stage in left if not (folder and (folder / stage.name).exists())]


@contextlib.contextmanager
def claim(name: str, patience_s: float = 0) -> Iterator[bool]:
    """Hold a lock, and say so; or say False if someone else keeps it for longer than this."""
    import filelock  # late, since few runs compile

    with contextlib.ExitStack() as held:
        claimed = True
        try:
            if folder := marks_folder():
                folder.mkdir(parents=True, exist_ok=True)
                held.enter_context(filelock.FileLock(folder / f"{name}.lock", patience_s))
        except filelock.Timeout:
            claimed = False
        except (OSError, NotImplementedError):
            pass  # this disk has no locks, so at worst some work is done twice
        yield claimed


def compile_stage(stage: Stage) -> None:
    if not missing([stage]):
        return
    collecting = gc.isenabled()
    gc.disable()  # numba makes millions of objects, which Python would keep searching for garbage
    try:
        with interruptible():
            stage.compile()
    finally:
        if collecting:
            gc.enable()
    _done.add(stage.name)
    if folder := marks_folder():
        with contextlib.suppress(OSError):
            (folder / stage.name).touch()
