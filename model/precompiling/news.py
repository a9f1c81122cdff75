"""Tells the user that kernels are being compiled, and how far that has got."""

import contextlib
import functools
import logging
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

import numba.core.event

from bimodal.agents.support.compiling import cache_root

_LISTENER: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def announce(text: str) -> None:
    logging.getLogger("bimodal").warning(text)
    if tell := _LISTENER.get():
        tell(text)


@functools.cache
def announce_compiling() -> None:
    """Say, once, why nothing seems to happen."""
    later = "Later runs reuse them."
    if cache_root() is None:
        later = "To keep them, set NUMBA_CACHE_DIR to a folder that can be written."
    announce(f"Compiling kernels, which usually takes under half a minute. {later}")


@contextlib.contextmanager
def on_compile(tell: Callable[[str], None]) -> Iterator[None]:
    """Within the context, this thread's announcements go to `tell` as well."""
    token = _LISTENER.set(tell)
    try:
        yield
    finally:
        _LISTENER.reset(token)


class _Announcer(numba.core.event.Listener):
    """For a kernel that no stage foresaw, as when a user's own policy solves P2."""

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"].__module__.startswith("bimodal."):
            announce_compiling()

    def on_end(self, event: Any) -> None:
        pass


numba.core.event.register("numba:compile", _Announcer())
