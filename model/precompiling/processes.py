"""Extra processes that fill the cache, since numba compiles only one thing at a time in each.

Each is a new Python that runs `__main__.py`, so it never imports the user's script. No run depends
on them: it compiles by itself whatever they leave undone.
"""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from bimodal.agents.support import compiling
from bimodal.model.precompiling.claims import claim
from bimodal.model.precompiling.stages import Stage

MOST_PROCESSES = 3  # each takes about 0.4 GB


def spare_cores() -> int:
    import loky  # late, since few runs compile

    return min(loky.cpu_count() - 1, MOST_PROCESSES)


@contextlib.contextmanager
def extra_processes(
    stages: Sequence[Stage], count: int, patience_s: float = 0
) -> Iterator[list[subprocess.Popen[bytes]]]:
    """Up to `count` processes, which take the stages in turn. None outlives the context."""
    with contextlib.ExitStack() as stack:
        started = []
        for number in range(count if _can_start() else 0):
            # The workers of a sweep may all get here at once, and must share the spare cores.
            if stack.enter_context(claim(f"spare core {number}", patience_s)):
                with contextlib.suppress(OSError):
                    started.append(process := stack.enter_context(_start(stages)))
                    stack.callback(process.kill)
        yield started


def _can_start() -> bool:
    """In a program that has Python inside it, such as QGIS, `sys.executable` is that program."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and compiling.cache_root() is not None


def _start(stages: Sequence[Stage]) -> subprocess.Popen[bytes]:
    # It must find the same bimodal and the same cache. -P keeps the working folder off its path.
    settings = {
        "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
        "NUMBA_CACHE_DIR": str(compiling.cache_root()),
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "bimodal.model.precompiling", *(it.name for it in stages)],
        env=os.environ | settings,
        stdin=subprocess.PIPE,  # the process ends when this closes
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,  # a stage that fails there fails here too, and is reported
    )
