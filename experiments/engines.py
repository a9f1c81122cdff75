"""Runs scenarios on this machine's cores."""

import itertools
import os
import signal
import threading
import time
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from typing import Any

import loky

from bimodal.model import InputError, Scenario, simulate

Outcome = dict[str, Any]  # the summary's single values, and `error`
Outcomes = Generator[tuple[int, Outcome], None, None]
Tasks = Iterable[tuple[int, Scenario]]


def run_one(scenario: Scenario) -> Outcome:
    try:
        summary = simulate(scenario).summary
    except Exception as error:  # whatever it was, the other runs go on
        return failure(error)
    return {k: v for k, v in summary.items() if not isinstance(v, list | dict)} | {"error": None}


def failure(error: BaseException) -> Outcome:
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return {"error": kind + " ".join(str(error).split())}


def run_here(tasks: Tasks, workers: int) -> Outcomes:
    if workers == 1:
        yield from ((run, run_one(scenario)) for run, scenario in tasks)
        return
    waiting = iter(tasks)
    while suspects := (yield from _pool(waiting, workers)):
        # A worker died, and took its pool along. Each run under way is tried again alone.
        for task in suspects:
            if (yield from _pool(iter([task]), 1)):
                yield task[0], {"error": "Its process was killed, perhaps for lack of memory."}


def _pool(
    tasks: Iterable[tuple[int, Scenario]], workers: int
) -> Generator[tuple[int, Outcome], None, list[tuple[int, Scenario]]]:
    """Yields outcomes; returns the runs that were under way if the pool broke.

    loky starts workers afresh on every system, and without importing the user's script again.
    """
    pool = loky.ProcessPoolExecutor(workers, initializer=_follow_parent, initargs=(os.getpid(),))
    running: dict[Any, tuple[int, Scenario]] = {}
    task = None
    try:
        while True:
            for task in itertools.islice(tasks, workers + 1 - len(running)):
                running[pool.submit(run_one, task[1])] = task
            task = None
            if not running:
                return []
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                outcome = future.result()
                yield running.pop(future)[0], outcome
    except BrokenExecutor:
        return [*running.values(), *([task] if task else [])]
    finally:
        pool.shutdown(kill_workers=bool(running))


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
