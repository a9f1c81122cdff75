"""Runs settings on the fitting days, and measures how far each is from the records."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bimodal.experiments.calibration import measures
from bimodal.experiments.calibration.requests import ENDS, PlacedRecords
from bimodal.experiments.running.engines import Outcome, Pool
from bimodal.model import InputError, Scenario
from bimodal.model.readers.demand.trip_columns import END_ROLES

_PLAIN_FILE = dict.fromkeys(
    f"demand.{name}" for name in ("columns", "statuses", "from_utc", "zone_shapes", "zone_id")
) | {"demand.swap_lon_lat": False}


class Match(NamedTuple):
    gaps: np.ndarray  # as `measures.gaps`
    errors: dict[str, float]  # as `measures.errors`


def run_all(
    pool: Pool, scenarios: Sequence[Scenario], after_each: Callable[[], Any]
) -> list[Outcome]:
    """The summary of each run, in order."""
    summaries = {}
    for number, summary in pool.run((k, each, {}) for k, each in enumerate(scenarios)):
        if summary["error"]:
            day = scenarios[number].demand.start
            raise InputError(f"The run of the day from {day} failed: {summary['error']}")
        summaries[number] = summary
        after_each()
    return [summaries[number] for number in range(len(scenarios))]


class Bench:
    """Each day's requests are put in a small file of their own, in `folder`. Otherwise each of a
    thousand runs would spend most of its time in looking through the whole export."""

    def __init__(
        self,
        rows: pd.DataFrame,
        placed: PlacedRecords,
        folder: Path,
        pool: Pool,
        after_each_run: Callable[[], Any],
    ) -> None:
        self._observed = measures.observed_days(rows)
        self._pool, self._after_each_run = pool, after_each_run
        self._days: dict[dt.date, dict[str, Any]] = {}
        roles = END_ROLES["lonlat" if placed.world.projection else "km"]
        for date, day in rows.groupby("date"):
            file = folder / f"{date}.parquet"
            requests = day[["minute", *ENDS, "party"]]
            requests.set_axis(["time_min", *roles, "party"], axis=1).to_parquet(file, index=False)
            start = str(placed.days.start_of(date))
            self._days[date] = _PLAIN_FILE | {"demand.file": file, "demand.start": start}

    def match(self, scenarios: Sequence[Scenario], one_seed: bool = False) -> list[Match]:
        """Each day has a seed of its own, so that the luck of one seed is not fitted. All scenarios
        meet the same seeds. With `one_seed`, every day has the scenario's, as in a user's runs."""
        runs = [
            scenario.with_values({**day, "seed": scenario.seed + (0 if one_seed else number)})
            for scenario in scenarios
            for number, day in enumerate(self._days.values())
        ]
        summaries = iter(run_all(self._pool, runs, self._after_each_run))
        return [self._compared({date: next(summaries) for date in self._days}) for _ in scenarios]

    def _compared(self, summaries: Mapping[dt.date, Outcome]) -> Match:
        simulated = measures.simulated_days(summaries)
        return Match(
            measures.gaps(simulated, self._observed), measures.errors(simulated, self._observed)
        )
