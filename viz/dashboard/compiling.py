"""Compiles kernels in the background, while the page opens and the user reads it."""

import functools
import threading

from bimodal.model.precompiling import compile_ahead
from bimodal.model.scenario.conditions import Facts
from bimodal.viz.dashboard import launch
from bimodal.viz.dashboard.setting import offered_lessons


@functools.cache
def start_compiling() -> None:
    """Once for all tabs: for the first page, then for the lessons, and then the rest."""

    def work() -> None:
        lessons = [side for lesson in offered_lessons().values() for side in lesson.scenarios()]
        compile_ahead(*map(Facts, [launch.scenario, *lessons]))

    threading.Thread(target=work, name="bimodal-compiling", daemon=True).start()
