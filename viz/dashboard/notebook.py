"""The live map of a model, in a notebook."""

import functools
from collections.abc import Callable
from typing import Any

from bimodal.model import BimodalModel, Scenario
from bimodal.viz.dashboard.playback import Playback
from bimodal.viz.dashboard.widget import PageWidget


class _Watcher(Playback):
    """Plays a twin of the user's model, so that watching changes nothing. It follows the model
    when that is stepped or given a request."""

    _idle_s = 0.2

    def __init__(self, model: BimodalModel, send: Callable[..., None]) -> None:
        super().__init__(send)
        self._model = model
        self._settings: Scenario | None = None
        self._now_min = 0.0

    def _do_hello(self, address: str = "") -> None:
        self._settings, self._now_min = self._model.settings, self._model.now_min
        self._show([self._model.from_the_start(explain=True)], labels=[""], at=self._now_min)
        self._say("")

    def _do_reset(self) -> None:
        """The page rewinds by itself."""

    def _when_idle(self) -> None:
        if self._settings is None:  # no page has opened
            return
        if self._settings is not self._model.settings:
            self._do_hello()
        elif self._now_min != self._model.now_min:
            self._now_min = self._model.now_min
            self._send({"kind": "go", "time": self._now_min})


def live_map(model: BimodalModel) -> Any:
    widget = PageWidget(functools.partial(_Watcher, model))
    widget.session.start()
    return widget
