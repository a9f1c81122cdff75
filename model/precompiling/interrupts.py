"""Lets Ctrl-C stop the compiler.

LLVM calls back into Python, and frees its objects in `__del__`. A KeyboardInterrupt that is raised
in either is lost, and the compiling goes on.
"""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

import numba.core.event


class _Interrupter(numba.core.event.Listener):
    pressed = False

    def press(self, *_: Any) -> None:
        self.pressed = True

    def on_start(self, event: Any) -> None:
        if self.pressed and _in_main_thread():
            raise KeyboardInterrupt

    def on_end(self, event: Any) -> None:
        pass


@contextlib.contextmanager
def interruptible() -> Iterator[None]:
    """Within the context, Ctrl-C takes effect before numba's next pass over a function."""
    if not _in_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    interrupter = _Interrupter()
    signal.signal(signal.SIGINT, interrupter.press)
    try:
        with numba.core.event.install_listener("numba:run_pass", interrupter):
            yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if interrupter.pressed:
        raise KeyboardInterrupt


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
