"""A timer that leaves out compiling."""

import time
from typing import Any

import numba.core.event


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
numba.core.event.register("numba:compiler_lock", _STOPWATCH)


def working_s() -> float:
    """A timer that stands still while kernels are compiled or loaded."""
    return -_STOPWATCH.spent_s if _STOPWATCH.depth else time.perf_counter() - _STOPWATCH.spent_s
