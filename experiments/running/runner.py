"""Makes the runs of a grid that are still missing, on either engine, and keeps their outcomes."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import loky
import pandas as pd

from bimodal.experiments.running.engines import Outcome, Pool
from bimodal.experiments.running.folder import SweepFolder, input_files, runs_table
from bimodal.experiments.running.grid import Grid
from bimodal.model import InputError
from bimodal.model.precompiling import compile_kernels
from bimodal.model.scenario.conditions import Facts
from bimodal.model.support.progress import progress_bar


@dataclass
class Runner:
    grid: Grid
    outcomes: dict[int, Outcome]  # by run
    folder: SweepFolder | None
    workers: int | None
    scheduler: str | None
    _pool: Pool | None = None

    @classmethod
    @contextlib.contextmanager
    def opened(
        cls,
        grid: Grid,
        out: str | os.PathLike[str] | None,
        workers: int | None,
        scheduler: str | None,
        keep_older: bool = True,
    ) -> Iterator["Runner"]:
        """Without `keep_older`, the runs of other versions of bimodal are made again."""
        if workers is not None and (workers < 1 or scheduler):
            raise InputError(f"workers is {workers}. Give 1 or more, and only without a scheduler.")
        grid.validate()
        if not scheduler:
            compile_kernels(*map(Facts, grid.scenarios()))  # here, and not in every worker
        claim = (
            SweepFolder.claimed(Path(out), grid, keep_older) if out else contextlib.nullcontext()
        )
        with claim as folder:
            runner = cls(grid, folder.outcomes if folder else {}, folder, workers, scheduler)
            try:
                yield runner
            finally:
                if runner._pool:
                    runner._pool.close()

    def add(self, setting: dict[str, Any]) -> None:
        """One more setting, with the same keys as the others."""
        self.grid = replace(self.grid, settings=[*self.grid.settings, setting])
        if self.folder:
            self.folder.grow(self.grid)

    def finish(self, progress: bool, again: bool = True) -> None:
        """With `again`, runs that failed are made once more."""
        grid, outcomes = self.grid, self.outcomes
        todo = [
            run
            for run in range(len(grid))
            if run not in outcomes or (again and outcomes[run]["error"])
        ]
        if not todo:
            return
        scenarios = ((run, grid.scenario(run)) for run in todo)
        tasks = ((run, scenario, grid.functions.of(scenario)) for run, scenario in scenarios)
        if self.scheduler:
            from bimodal.experiments.running.cluster import run_on_cluster

            finished = run_on_cluster(tasks, input_files(grid), self.scheduler)
        else:
            workers = self.workers or min(loky.cpu_count(), max(len(todo), len(grid.seeds)))
            self._pool = self._pool or Pool(workers)
            finished = self._pool.run(tasks)
        done = len(grid) - len(todo)
        bar = progress_bar(progress, total=len(grid), initial=done, unit=" runs", mininterval=1)
        with contextlib.closing(finished), bar:
            for run, outcome in finished:
                (self.folder.save if self.folder else outcomes.__setitem__)(run, outcome)
                bar.update()

    def table(self) -> pd.DataFrame:
        return runs_table(self.grid, self.outcomes)
