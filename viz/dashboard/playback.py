"""The thread that runs a page's models, as far ahead as the page asks.

Commands only join a queue, so the page never waits for a model. It plays and rewinds by itself.
"""

import contextlib
import gc
import logging
import queue
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from bimodal.model import BimodalModel, InputError
from bimodal.model.precompiling.news import on_compile
from bimodal.viz.dashboard.explain import counts, explain
from bimodal.viz.dashboard.samples.recording import Recording, Sample, tick_for
from bimodal.viz.dashboard.samples.summary import end_summary

MOST_MARKS = 6_000_000  # vehicles and people in all samples, which the page keeps
_SLICE_S = 0.08  # of simulating, between two looks at the commands


class Pick(NamedTuple):
    """What the page is explaining."""

    side: int
    kind: str
    number: int


class Playback:
    """A subclass says what is shown, in `_do_hello`, and may take more commands."""

    _idle_s: float | None = None  # how often to call `_when_idle`

    def __init__(self, send: Callable[..., None]) -> None:
        self.runs: list[Recording] = []
        self._send = send
        self._commands: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self._open, self._ended = True, False
        self._needed_min = 0.0
        self._picked: Pick | None = None
        self._explained: dict[str, Any] = {}

    def start(self) -> None:
        self._thread = threading.Thread(target=self._work, name="bimodal-page", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._open = False
        self._commands.put({"do": "close"})

    def receive(self, command: dict[str, Any], buffers: Sequence[Any] = ()) -> None:
        self._commands.put(command | ({"content": bytes(buffers[0])} if buffers else {}))

    def _work(self) -> None:
        try:
            with on_compile(lambda news: self._say(news, "busy")):
                while self._open:
                    self._turn()
        finally:
            self.runs = []
            self._clean_up()
            gc.collect()  # a model's agents refer to each other

    def _turn(self) -> None:
        try:
            with contextlib.suppress(queue.Empty):
                command = self._commands.get(timeout=0 if self._behind else self._idle_s)
                return getattr(self, f"_do_{command.pop('do')}")(**command)
            self._record() if self._behind else self._when_idle()
        except InputError as error:
            self._refuse(str(error))
        except Exception as error:  # the thread must outlive it, or the page would freeze
            logging.getLogger("bimodal").exception("The dashboard failed")
            self._refuse(f"Something went wrong ({error!r}). Change a setting, or reload.")

    @property
    def _behind(self) -> bool:
        if self._ended or not self.runs:
            return False
        return (self.runs[0].ticks - 1) * self.runs[0].tick_min < self._needed_min

    def _show(self, models: Sequence[BimodalModel], **more: Any) -> None:
        """The runs in hand are replaced only once the new ones are built."""
        tick_min = tick_for(models, MOST_MARKS)
        self.runs = [Recording(model, tick_min) for model in models]
        self._needed_min, self._ended, self._picked = 0.0, False, None
        self._send(setup_message(self.runs) | more)

    def _record(self) -> None:
        started, ticks = time.monotonic(), []
        try:
            while self._behind and time.monotonic() - started < _SLICE_S:
                self._ended = True  # and stays so if a policy fails
                ticks.append([run.next_sample() for run in self.runs])
                self._ended = not any(run.model.running for run in self.runs)
        finally:
            self._send(samples_message(self.runs, ticks, self._ended))
        self._send_explanation()

    def _send_explanation(self) -> None:
        if self._picked:
            side, kind, number = self._picked
            explanation = explain(self.runs[side].history, kind, number)
            if explanation != self._explained:
                self._explained = explanation
                self._send({"kind": "explanation", "side": side, "explanation": explanation})

    def _say(self, text: str, tone: str = "news") -> None:
        self._send({"kind": "say", "text": text, "tone": tone})

    def _refuse(self, text: str) -> None:
        self._say(text, "error")

    def _when_idle(self) -> None:
        pass

    def _clean_up(self) -> None:
        pass

    # Commands from the page

    def _do_close(self) -> None:
        self._open = False

    def _do_need(self, until: float) -> None:
        self._needed_min = float(until)

    def _do_pick(self, side: int = 0, kind: str = "", number: int = 0) -> None:
        known = kind and 0 <= number < counts(self.runs[side].history)[kind]
        self._picked, self._explained = Pick(side, kind, number) if known else None, {}
        self._send_explanation()


def setup_message(runs: Sequence[Recording]) -> dict[str, Any]:
    sides = [run.scenery() | {"counts": counts(run.history)} for run in runs]
    return {"kind": "setup", "tick": runs[0].tick_min, "sides": sides, "working": _working(runs)}


def _working(runs: Sequence[Recording]) -> str:
    """What the page says until the first sample comes, which may take seconds."""
    if any(run.model.settings.dispatch.replan for run in runs):
        return "Answering the first bookings, and planning the vans' tours\u2026"
    return "Simulating the first moment\u2026"


def samples_message(
    runs: Sequence[Recording], ticks: list[list[Sample]], ended: bool
) -> dict[str, Any]:
    """`ended` says that no more will come. Only runs that have finished have a summary."""
    models = [run.model for run in runs]
    summary = None if any(model.running for model in models) else end_summary(models)
    return {"kind": "samples", "ticks": ticks, "ended": ended, "summary": summary}
