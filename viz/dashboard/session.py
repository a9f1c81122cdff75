"""One tab of the dashboard: the commands that change what it shows, and its files."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from bimodal.model import InputError, Scenario
from bimodal.model.scenario.effects import unused_keys
from bimodal.model.transit.words import TransitWords, words_by_keys
from bimodal.viz.dashboard import controls, launch
from bimodal.viz.dashboard.exchange import MAX_UPLOAD_BYTES, Exchange
from bimodal.viz.dashboard.lesson import Lesson
from bimodal.viz.dashboard.messages import in_the_pages_words
from bimodal.viz.dashboard.playback import Playback
from bimodal.viz.dashboard.replays import replay_page
from bimodal.viz.dashboard.samples.recording import watched
from bimodal.viz.dashboard.setting import Setting, offered_lessons


class Session(Playback):
    def __init__(self, send: Callable[..., None]) -> None:
        super().__init__(send)
        self._exchange = Exchange()
        self._setting = Setting.of_lesson("")
        self._words = words_by_keys(self._setting.scenarios[0].transit)
        self._opened: dict[str, Lesson] = {}  # the lessons that were uploaded to this tab
        self._added: list[tuple[float, ...]] = []  # requests made by hand, until the next restart

    def _restart(
        self, setting: Setting, news: str, added: Sequence[tuple[float, ...]] = (), **more: Any
    ) -> None:
        models = [watched(_with_requests(each, added)) for each in setting.scenarios]
        lesson = setting.lesson
        is_new = lesson and lesson.uploaded and self._opened.get(lesson.name) is not lesson
        if lesson and is_new:
            self._opened[lesson.name] = lesson
        words = next((each for each in models if each.world.transit), models[0]).world.words
        if is_new or words.modes != self._words.modes:
            self._send_form(words)  # the menu must have a lesson before the page shows it as chosen
        about = {
            "labels": setting.labels(),
            "address": setting.address(),
            "lessonName": lesson.name if lesson else "",
        }
        self._show(models, lesson=setting.lesson_card(), **about, **more)
        self._setting, self._added = setting, list(added)
        self._send_values()
        self._say(news)

    def _send_form(self, words: TransitWords) -> None:
        self._words = words
        lessons = [(name, each.title) for name, each in (self._opened | offered_lessons()).items()]
        form = controls.form(words) | {"lessons": lessons}
        self._send({"kind": "form", "limit": MAX_UPLOAD_BYTES, **form})

    def _send_values(self) -> None:
        sides = [
            {
                "values": controls.shown_values(run.model.settings),
                "unused": list(unused_keys(run.model.world.facts)),
                "preset": controls.preset_of(scenario),
            }
            for run, scenario in zip(self.runs, self._setting.scenarios, strict=False)
        ]
        self._send({"kind": "values", "sides": sides})

    def _refuse(self, text: str) -> None:
        super()._refuse(text)
        self._send_values()

    @contextlib.contextmanager
    def _naming_fields(self) -> Iterator[None]:
        """A mistake in a field is told by the field's label. One in a file keeps its key."""
        try:
            yield
        except InputError as error:
            raise InputError(in_the_pages_words(str(error), self._words)) from None

    def _clean_up(self) -> None:
        self._exchange.close()

    # Commands from the page

    def _do_hello(self, address: str = "", **more: Any) -> None:
        self._send_form(self._words)
        try:
            self._restart(Setting.from_address(address), "", (), **more)
        except InputError as error:
            self._restart(Setting.of_lesson(""), "", (), **more)
            why = in_the_pages_words(str(error), self._words)
            self._say(f"The address was not followed. {why}", "error")

    def _do_reset(self) -> None:
        if self._added:
            self._restart(self._setting, "Back at minute 0, without the requests that you added.")

    def _do_lesson(self, name: str) -> None:
        setting = Setting.of_lesson(name, self._opened)
        elsewhere = launch.scenario.region.roads not in (None, setting.scenarios[0].region.roads)
        news = "This lesson has a town of its own. Leave the lesson to go back to yours."
        self._restart(setting, news * elsewhere)

    def _do_set(self, side: int, key: str, value: Any) -> None:
        with self._naming_fields():
            change = {key: controls.typed_value(key, value)}
            setting = self._setting.changed(None if controls.is_shared(key) else side, change)
            label = self._words(controls.LABELS[key])
            self._restart(setting, f"{label} changed: restarted from minute 0.")

    def _do_preset(self, side: int, name: str) -> None:
        with self._naming_fields():
            setting = self._setting.changed(side, controls.PRESETS[name])
            self._restart(setting, f"{name}: restarted from minute 0.")

    def _do_compare(self, on: bool) -> None:
        first = self._setting.scenarios[0]
        scenarios = (first, first) if on else (first,)
        news = (
            "B is a copy of A, with the same passengers. Change a setting for B."
            if on
            else "Restarted."
        )
        self._restart(replace(self._setting, scenarios=scenarios), news)

    def _do_add(
        self, side: int, time: float, origin: Sequence[float], dest: Sequence[float]
    ) -> None:
        """The models are ahead of the page, so they run again, with the request in its place."""
        model = self.runs[side].model
        west, south, east, north = model.world.bounds_km
        if not all(west <= x <= east and south <= y <= north for x, y in (origin, dest)):
            raise InputError("Both ends of a request must be inside the region.")
        tick_min, number = self.runs[0].tick_min, model.arrivals.total
        time = round(math.ceil(time / tick_min - 1e-6) * tick_min, 6)
        news = f"Passenger {number} has called. Follow the ring on the map."
        added = [*self._added, (time, *origin, *dest)]
        self._restart(self._setting, news, added, at=time, pick=[side, "passenger", number])

    def _do_upload(self, name: str, content: bytes = b"") -> None:
        with self._exchange.opened(name, content, self._setting.scenarios[0]) as setting:
            self._restart(setting, "")
        model = self.runs[0].model
        skipped = [f"Skipped {count:,} {why}." for why, count in model.world.skipped.items()]
        what = "a lesson, for this tab" if setting.lesson else f"{model.arrivals.total:,} requests"
        news = [f"Opened {name}: {what}.", *skipped, *model.world.notes]
        self._say(" ".join(news), "notice" if len(news) > 1 else "news")

    def _do_download(self, what: str) -> None:
        models, setting = [run.model for run in self.runs], self._setting
        if what == "results":
            name, content = "results.zip", self._exchange.results_zip(models)
            news = "The results are those of the whole run."
        elif what == "replay":
            page, thinned = replay_page(
                [each.settings for each in models], setting.labels(), setting.lesson_card()
            )
            name, content = "replay.html", page.encode()
            news = " ".join(
                ["The replay opens in any browser, with no Python or network.", *thinned]
            )
        elif len(models) > 1:
            name, content = "scenarios.zip", self._exchange.scenarios_zip(models)
            news = "To repeat the runs, unpack it: bimodal run A.toml, and bimodal run B.toml"
        else:
            name, content = "scenario.toml", self._exchange.scenario_text(models[0]).encode()
            news = "To repeat the run: bimodal run scenario.toml"
        self._send({"kind": "file", "name": name}, [content])
        self._say(news)


def _with_requests(scenario: Scenario, added: Sequence[tuple[float, ...]]) -> Scenario:
    return scenario.with_values({"demand.extra": (*scenario.demand.extra, *added)})
