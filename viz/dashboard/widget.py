"""The widget that carries messages between a page and its session."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from bimodal.viz.dashboard.bundle import script_for, styles
from bimodal.viz.dashboard.playback import Playback


class PageWidget(anywidget.AnyWidget):
    _esm = script_for("main.js")
    _css = styles()
    place = traitlets.Unicode("notebook").tag(sync=True)

    def __init__(self, make_session: Callable[[Any], Playback], **options: Any) -> None:
        super().__init__(**options)
        self.session = make_session(self.send)
        self.on_msg(lambda _, command, buffers: self.session.receive(command, buffers))
