"""One tab's runs, and the thread that plays them.

Commands only join a queue, so the page never waits for the model. A frame is sent when the page
has drawn the one before, so a slow or hidden tab is never flooded.
"""

import contextlib
import gc
import logging
import math
import queue
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from bimodal.agents.support.compiling import on_compile
from bimodal.model import InputError, Scenario
from bimodal.model.cautions import unused_keys
from bimodal.viz.dashboard import controls, explanations, frames, launch
from bimodal.viz.dashboard.exchange import MAX_UPLOAD_BYTES, Exchange
from bimodal.viz.dashboard.watched_run import WatchedRun

FRAME_S = 1 / 40
LONGEST_STRIDE_S = 0.15  # after a slow epoch the clock goes on, and does not leap


class _Pick(NamedTuple):
    """What the page is explaining."""

    side: int
    kind: str
    number: int


class Session:
    def __init__(self, send: Callable[..., None]) -> None:
        self.runs: list[WatchedRun] = []
        self._send = send
        self._commands: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self._open = True
        self._playing = self._changed = False
        self._page_ready = True
        self._speed = 2.0  # simulated minutes a second
        self._framed_s = 0.0
        self._epoch = 0  # the last command that the page's play button has heard of
        self._views: Sequence[Sequence[float]] = ()
        self._picked: _Pick | None = None
        self._history_sent = [0, 0]

    def start(self) -> None:
        self._thread = threading.Thread(target=self._work, name="bimodal-tab", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._open = False
        self._commands.put({"do": "close"})

    def receive(self, command: dict[str, Any], buffers: Sequence[Any] = ()) -> None:
        self._commands.put(command | ({"content": bytes(buffers[0])} if buffers else {}))

    def _work(self) -> None:
        self._exchange = Exchange()
        try:
            with on_compile(lambda news: self._say(news, "busy")):
                while self._open:
                    self._turn()
        finally:
            self.runs = []
            self._exchange.close()
            gc.collect()  # a model's agents refer to each other

    def _turn(self) -> None:
        due = self._page_ready and (self._playing or self._changed)
        wait_s = max(self._framed_s + FRAME_S - time.monotonic(), 0) if due else None
        try:
            with contextlib.suppress(queue.Empty):
                command = self._commands.get(timeout=wait_s)
                self._epoch = command.pop("epoch", self._epoch)
                self._changed |= command["do"] != "drawn" and bool(self.runs)
                return getattr(self, f"_do_{command.pop('do')}")(**command)
            stride_s, self._framed_s = time.monotonic() - self._framed_s, time.monotonic()
            if self._playing:
                self._advance(self._now + self._speed * min(stride_s, LONGEST_STRIDE_S))
            self._send_frame()
        except InputError as error:
            self._say(str(error), "error")
            self._send({"kind": "values", "sides": self._values()})
        except Exception as error:  # the thread must outlive it, or the page would freeze
            logging.getLogger("bimodal").exception("The dashboard failed")
            self._playing = self._changed = False
            self._say(f"Something went wrong ({error!r}). Press Reset.", "error")

    @property
    def _now(self) -> float:
        return self.runs[0].model.now_min

    @property
    def _running(self) -> bool:
        return any(run.model.running for run in self.runs)

    def _advance(self, time_min: float) -> None:
        playing, self._playing = self._playing, False  # it stays paused if a policy fails
        self._changed = True
        for run in self.runs:
            run.advance_to(time_min)
        self._playing = playing and self._running

    def _restart(self, scenarios: list[Scenario], news: str) -> None:
        """The runs in hand are replaced only once the new ones are built."""
        self.runs = [WatchedRun(scenario) for scenario in scenarios]
        self._picked = None
        self._send_setup()
        self._say(news)

    def _say(self, text: str, tone: str = "news") -> None:
        self._send({"kind": "say", "text": text, "tone": tone})

    def _values(self) -> list[dict[str, Any]]:
        return [
            {
                "values": controls.shown_values(run.model.settings),
                "unused": list(unused_keys(run.scenario)),
                "preset": controls.preset_of(run.scenario),
                "label": controls.label_of(run.scenario, other.scenario),
            }
            for run, other in zip(self.runs, self.runs[::-1], strict=True)
        ]

    def _send_setup(self) -> None:
        self._history_sent, self._changed, self._page_ready = [0, 0], True, True
        self._send({"kind": "values", "sides": self._values()})
        self._send({"kind": "scenery", "sides": [frames.scenery(run) for run in self.runs]})

    def _send_frame(self) -> None:
        self._changed = False
        sides, buffers = [], []
        for k, run in enumerate(self.runs):
            numbers, tables = frames.frame(run, self._views[k] if k < len(self._views) else None)
            numbers |= {
                "history": run.history[self._history_sent[k] :],
                "news": explanations.news(run),
            }
            if self._picked and self._picked.side == k:
                numbers["explanation"] = explanations.explain(
                    run, self._picked.kind, self._picked.number
                )
            self._history_sent[k] = len(run.history)
            sides.append(numbers)
            buffers += tables
        state = {"time": self._now, "playing": self._playing, "finished": not self._running}
        self._page_ready = False
        self._send({"kind": "frame", "epoch": self._epoch, "sides": sides, **state}, buffers)

    # Commands from the page

    def _do_hello(self) -> None:
        about = {
            "form": controls.form(),
            "presets": list(controls.PRESETS),
            "limit": MAX_UPLOAD_BYTES,
        }
        self._send({"kind": "form", **about})
        self._restart([run.scenario for run in self.runs] or [launch.scenario], "")

    def _do_close(self) -> None:
        self._open = False

    def _do_drawn(self, views: Sequence[Sequence[float]]) -> None:
        self._page_ready, self._views = True, views

    def _do_look(self, views: Sequence[Sequence[float]]) -> None:
        self._views = views

    def _do_play(self, on: bool) -> None:
        if on and not self._running:
            self._do_reset()
        self._playing, self._framed_s = on, time.monotonic()

    def _do_speed(self, value: float) -> None:
        self._speed = min(max(float(value), 0.01), 60)

    def _do_step(self) -> None:
        self._playing = False
        self._advance(math.floor(self._now + 1e-9) + 1)

    def _do_next(self, side: int) -> None:
        self._playing, arrivals = False, self.runs[side].model.arrivals
        if arrivals.next_min == math.inf:
            return self._say("No request is left. Add one, or press Reset.")
        self._picked = _Pick(side, "passenger", arrivals.next_passenger)
        self._advance(arrivals.next_min)

    def _do_reset(self) -> None:
        self._playing = False
        self._restart([run.scenario for run in self.runs], "Back at minute 0.")

    def _do_set(self, side: int, key: str, value: Any) -> None:
        change = {key: controls.typed_value(key, value)}
        self._change(side, change, controls.is_shared(key), f"{controls.LABELS[key]} changed")

    def _do_preset(self, side: int, name: str) -> None:
        self._change(side, controls.PRESETS[name], False, name)

    def _change(self, side: int, values: dict[str, Any], shared: bool, what: str) -> None:
        scenarios = [run.scenario for run in self.runs]
        for k in range(len(scenarios)) if shared else [side]:
            scenarios[k] = scenarios[k].with_values(values)
        self._restart(scenarios, f"{what}: restarted from minute 0.")

    def _do_compare(self, on: bool) -> None:
        first = self.runs[0].scenario
        rival = "1. No transit" if controls.preset_of(first) == "2. Transit" else "2. Transit"
        scenarios = [first, first.with_values(controls.PRESETS[rival])] if on else [first]
        news = "Both sides get the same passengers. Settings now change B." if on else "Restarted."
        self._restart(scenarios, news)

    def _do_pick(self, side: int = 0, kind: str = "", number: int = 0) -> None:
        self._picked = _Pick(side, kind, number) if kind else None

    def _do_add(self, side: int, origin: Sequence[float], dest: Sequence[float]) -> None:
        try:
            numbers = [run.model.add_request(origin, dest) for run in self.runs]
        except InputError:
            raise InputError("Both ends of a request must be inside the region.") from None
        self._picked = _Pick(side, "passenger", numbers[side])
        time_min, *_ = self.runs[0].model.settings.demand.extra[-1]
        self._advance(time_min)
        self._playing, self._framed_s = True, time.monotonic()
        self._say(f"Passenger {numbers[side]} has called. Follow the ring on the map.")

    def _do_upload(self, name: str, content: bytes = b"") -> None:
        with self._exchange.opened(name, content, self.runs[0].scenario) as scenario:
            self._restart([scenario], "")
        model, self._playing = self.runs[0].model, False
        skipped = [f"Skipped {count:,} {why}." for why, count in model.world.skipped.items()]
        news = [f"Opened {name}: {model.arrivals.total:,} requests.", *skipped, *model.world.notes]
        self._say(" ".join(news), "notice" if len(news) > 1 else "news")

    def _do_download(self, side: int, what: str) -> None:
        models = [run.model for run in self.runs]
        if what == "results":
            name, content = "results.zip", self._exchange.results_zip(models)
        else:
            name, content = "scenario.toml", self._exchange.scenario_text(models[side]).encode()
        self._send({"kind": "file", "name": name}, [content])
        self._say(
            "The results are those of the whole run."
            if what == "results"
            else "To repeat the run: bimodal run scenario.toml"
        )
