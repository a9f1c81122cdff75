"""Runs every setting on every seed."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from bimodal.experiments.running.grid import Grid
from bimodal.experiments.running.runner import Runner
from bimodal.model import Scenario


def sweep(
    scenario: Scenario | str | os.PathLike[str],
    vary: Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Any]],
    seeds: int | Iterable[int] = 10,
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """A row for each run: the varied keys, `seed`, the summary's fields and `error`.

    Args:
        scenario: A Scenario, a built-in name or a TOML file.
        vary: The values of each key, to be crossed; or a list of settings. A policy may be
            a function or a class, in place of its name.
        seeds: How many, counted from the scenario's seed; or the seeds themselves.
        out: A folder in which each run is saved as it ends. The same call resumes it.
        workers: How many processes. The default is one for each core.
        scheduler: The address of a Dask cluster, in place of this machine.
    """
    grid = Grid.of(loaded(scenario), vary, seeds)
    with Runner.opened(grid, out, workers, scheduler) as runner:
        runner.finish(progress)
    return runner.table()


def loaded(scenario: Scenario | str | os.PathLike[str]) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else Scenario.load(scenario)
