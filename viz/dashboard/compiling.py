"""Compiles kernels in the background, while the page opens and the user reads it."""

import functools
import threading

from bimodal.model.precompiling import compile_ahead
from bimodal.model.scenario.conditions import Facts
from bimodal.viz.dashboard import launch
from bimodal.viz.dashboard.lessons import LESSONS


@functools.cache
def start_compiling() -> None:
    """Once for all tabs: for the first page, then for the lessons, and then the rest."""

    def work() -> None:
        lessons = [side for lesson in LESSONS.values() for side in lesson.scenarios()]
        compile_ahead(*map(Facts, [launch.scenario, *lessons]))

    threading.Thread(target=work, name="bimodal-compiling", daemon=True).start()
