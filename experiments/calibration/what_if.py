"""`what_if`: tries changes to a fitted scenario on many days of its records."""

import contextlib
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import loky
import pandas as pd

from bimodal.experiments.calibration.calibration import Calibration
from bimodal.experiments.calibration.days import LEFT_OUT
from bimodal.experiments.calibration.trials import run_all
from bimodal.experiments.running.engines import Pool
from bimodal.experiments.running.grid import Grid
from bimodal.model import InputError
from bimodal.model.precompiling import compile_kernels
from bimodal.model.support.progress import progress_bar
from bimodal.model.world import build_world


def what_if(
    calibration: Calibration | str | os.PathLike[str],
    vary: Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Any]],
    days: int = 28,
    *,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """A row for each setting on each day, as from `sweep`, with the day in `date`.

    The fitted scenario comes first, so `compare` gives each setting's difference from it. Each day
    has its own seed, so that differences are paired by day.

    Args:
        calibration: What `calibrate` returned, or its folder.
        vary: The values of each key, to be crossed; or a list of settings.
        days: How many of the records' latest days to run.
        workers: How many processes. The default is one for each core.
    """
    if not isinstance(calibration, Calibration):
        calibration = Calibration.load(calibration)
    for name, count in (("days", days), ("workers", workers)):
        if count is not None and count < 1:
            raise InputError(f"{name} is {count}. Give 1 or more.")
    fitted = calibration.scenario
    chosen = calibration.days[calibration.days.use != LEFT_OUT].tail(days)
    changes = Grid.of(fitted, vary, 1).settings
    if "demand.start" in changes[0]:
        raise InputError("demand.start cannot be varied here, since every setting runs each day.")
    as_fitted = {key: fitted.get(key) for key in changes[0]}
    settings = [as_fitted, *(change for change in changes if change != as_fitted)]
    grid = Grid.of(fitted, settings, len(chosen))
    compile_kernels(*(build_world(scenario).facts for scenario in grid.scenarios()))

    runs = pd.concat([chosen[["date", "start"]]] * len(settings), ignore_index=True)
    scenarios = [
        grid.scenario(run).with_values({"demand.start": start}) for run, start in runs.start.items()
    ]
    with (
        contextlib.closing(Pool(workers or loky.cpu_count())) as pool,
        progress_bar(progress, total=len(grid), unit=" runs", mininterval=1) as bar,
    ):
        summaries = run_all(pool, scenarios, bar.update)
    labels = pd.DataFrame(map(grid.labels, range(len(grid))))
    return pd.concat([labels, runs.date, pd.DataFrame(summaries)], axis=1)
