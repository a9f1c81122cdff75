"""Runs scenarios on this machine's cores."""

import contextlib
import itertools
import os
import signal
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from typing import Any

import loky

from bimodal.experiments.running.functions import Pickled, unpickled
from bimodal.model import InputError, Scenario, simulate
from bimodal.model.policies import POLICY_KEYS

Outcome = dict[str, Any]  # the summary's single values, and `error`
Outcomes = Generator[tuple[int, Outcome], None, None]
Task = tuple[int, Scenario, Pickled]
Tasks = Iterable[Task]


def run_one(scenario: Scenario, functions: Pickled) -> Outcome:
    try:
        given: dict[str, Any] = {
            POLICY_KEYS[k].argument: f for k, f in unpickled(functions).items()
        }
        summary = simulate(scenario, **given).summary
    except Exception as error:  # whatever it was, the other runs go on
        return failure(error)
    return {k: v for k, v in summary.items() if not isinstance(v, list | dict)} | {"error": None}


def failure(error: BaseException) -> Outcome:
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return {"error": kind + " ".join(str(error).split())}


class Pool:
    """Worker processes, which are kept from one call of `run` to the next with what they have read.

    loky starts them afresh on every system, and without importing the user's script again.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._executor: Any = None

    def run(self, tasks: Tasks) -> Outcomes:
        if self.workers == 1:
            yield from ((run, run_one(scenario, functions)) for run, scenario, functions in tasks)
            return
        waiting = iter(tasks)
        while suspects := (yield from self._until_broken(waiting)):
            # A worker died, and took its pool along. Each run under way is tried again alone.
            for task in suspects:
                with contextlib.closing(Pool(1)) as alone:
                    if (yield from alone._until_broken(iter([task]))):
                        yield (
                            task[0],
                            {"error": "Its process was killed, perhaps for lack of memory."},
                        )

    def close(self, kill: bool = False) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=kill)
            self._executor = None

    def _until_broken(
        self, tasks: Iterator[Task]
    ) -> Generator[tuple[int, Outcome], None, list[Task]]:
        """Yields outcomes; returns the runs that were under way if the pool broke."""
        self._executor = self._executor or loky.ProcessPoolExecutor(
            self.workers, initializer=_follow_parent, initargs=(os.getpid(),)
        )
        running: dict[Any, Task] = {}
        task = None
        try:
            while True:
                for task in itertools.islice(tasks, self.workers + 1 - len(running)):
                    running[self._executor.submit(run_one, *task[1:])] = task
                task = None
                if not running:
                    return []
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    outcome = future.result()
                    yield running.pop(future)[0], outcome
        except BrokenExecutor:
            return [*running.values(), *([task] if task else [])]
        finally:
            if running or task:
                self.close(kill=True)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
