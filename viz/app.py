"""The dashboard: `solara run viz/app.py`, or `bimodal dashboard`."""

from collections.abc import Callable
from typing import Any

import solara
import solara.checks
from solara.server import settings

from bimodal.viz.dashboard import guard
from bimodal.viz.dashboard.compiling import start_compiling
from bimodal.viz.dashboard.session import Session
from bimodal.viz.dashboard.widget import PageWidget

guard.install()
settings.telemetry.mixpanel_enable = False
# Outside production, Solara reports its first start to its own site.
solara.checks.should_perform_solara_check = lambda: False
settings.theme.show_banner = False
# A tab that goes without saying so, in a crash for one, is freed after this long.
settings.kernel.cull_timeout = "30s"


class Dashboard(PageWidget):
    def __init__(self, **options: Any) -> None:
        super().__init__(Session, place="dashboard", **options)
        setattr(self.comm, guard.PAGE_CHANNEL, True)


@solara.component
def Page() -> None:
    solara.Title("bimodal")
    element = Dashboard.element()

    def run_while_open() -> Callable[[], None]:
        widget = solara.get_widget(element)
        start_compiling()
        widget.session.start()
        return widget.session.close

    solara.use_effect(run_while_open, [])
