"""`what_if`: tries changes to a fitted scenario on many days of its records."""

import contextlib
import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import loky
import pandas as pd

from bimodal.experiments.calibration.calibration import Calibration
from bimodal.experiments.calibration.days import LEFT_OUT
from bimodal.experiments.calibration.trials import run_all
from bimodal.experiments.running.engines import Outcome, Pool
from bimodal.experiments.running.grid import Grid
from bimodal.model import InputError, Scenario
from bimodal.model.precompiling import compile_kernels
from bimodal.model.scenario.effects import key_notes
from bimodal.model.support.progress import progress_bar
from bimodal.model.world import build_world

_SAME_DAY = 0.1  # points that are drawn in zones may leave a few more or fewer off the roads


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
    if isinstance(vary, Mapping) and "seed" in vary:
        raise InputError("seed cannot be varied here, since each day has a seed of its own.")
    changes = Grid.of(fitted, vary, 1).settings
    if "demand.start" in changes[0]:
        raise InputError("demand.start cannot be varied here, since every setting runs each day.")
    as_fitted = {key: fitted.get(key) for key in changes[0]}
    settings = [as_fitted, *(change for change in changes if change != as_fitted)]
    grid = Grid.of(fitted, settings, len(chosen))
    facts = [build_world(scenario).facts for scenario in grid.scenarios()]
    for note in dict.fromkeys(note for each in facts for note in key_notes(each)):
        logging.getLogger("bimodal").warning("Note: %s", note)
    compile_kernels(*facts)

    runs = pd.concat([chosen[["date", "start"]]] * len(settings), ignore_index=True)
    scenarios = [
        grid.scenario(run).with_values({"demand.start": start}) for run, start in runs.start.items()
    ]
    with (
        contextlib.closing(Pool(workers or loky.cpu_count())) as pool,
        progress_bar(progress, total=len(grid), unit=" runs", mininterval=1) as bar,
    ):
        summaries = run_all(pool, scenarios, bar.update)
    _check_requests(chosen, summaries, fitted)
    labels = pd.DataFrame(map(grid.labels, range(len(grid))))
    return pd.concat([labels, runs.date, pd.DataFrame(summaries)], axis=1)


def _check_requests(days: pd.DataFrame, summaries: list[Outcome], fitted: Scenario) -> None:
    """The first runs are those of the fitted scenario. Its file may have been replaced since."""
    for day, summary in zip(days.itertuples(), summaries, strict=False):
        if abs(summary["requests"] - day.requests) > _SAME_DAY * day.requests:
            raise InputError(
                f"{fitted.demand.file} now has {summary['requests']:,} requests on {day.date}, but "
                f"had {day.requests:,} when it was calibrated. Put the earlier export back, or "
                "calibrate again."
            )
