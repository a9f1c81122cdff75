"""Runs a model to its end."""

import contextlib
import gc
import math
import os
from collections.abc import Iterator
from typing import Any

from bimodal.model.model import BimodalModel
from bimodal.model.results.result import Result
from bimodal.model.scenario import Scenario
from bimodal.model.support.progress import progress_bar


def simulate(
    scenario: Scenario | str | os.PathLike[str] = "paper",
    rng: Any = None,
    *,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Run until the last passenger has arrived. The arguments are those of `BimodalModel`.

    With `progress`, a run that takes over a second shows a bar in a terminal or a notebook.
    """
    model = BimodalModel(scenario, rng, **options)
    model.unwatched = not (options.get("vehicle_class") or options.get("passenger_class"))
    record = model.record
    bar = progress_bar(progress, total=model.arrivals.total, unit=" trips", delay=1, leave=False)
    with bar, _fewer_collections():
        # No one will see this model, so its agents need no Mesa positions, nor its steps any data.
        while model.running:
            next_min = model.clock.next_min if model.clock.next_min < math.inf else 0
            model.advance_to(max(model.now_min + model.step_min, next_min))
            bar.update(len(record.passengers) - bar.n)
    return model.result()


@contextlib.contextmanager
def _fewer_collections() -> Iterator[None]:
    """The record grows all the time, and Python would keep searching it for garbage."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        if usual[0] != 100_000:  # or else another thread's run will restore it
            gc.set_threshold(*usual)
