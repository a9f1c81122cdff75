"""Runs settings on the fitting days, and measures how far each is from the records."""

import datetime as dt
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bimodal.experiments.calibration import measures
from bimodal.experiments.calibration.requests import ENDS, PlacedRecords
from bimodal.experiments.running.engines import Outcome, Pool
from bimodal.model import InputError, Scenario
from bimodal.model.readers.demand.booking_columns import STATED_MINUTES
from bimodal.model.readers.demand.trip_columns import END_ROLES
from bimodal.model.world import World

MOST_DAYS = 30  # so that half of them, end to end, are not too long for a run
_APART_MIN = 2 * 1440  # even a service that never closes is then done before the next day starts
_SQUEEZED = 1e-6  # a month of bookings then takes a few seconds
_PLAIN_FILE = dict.fromkeys(
    f"demand.{name}" for name in ("columns", "statuses", "from_utc", "zone_shapes", "zone_id")
) | {"demand.swap_lon_lat": False}


class Match(NamedTuple):
    gaps: np.ndarray  # as `measures.gaps`
    errors: dict[str, float]  # as `measures.errors`


class _Pack(NamedTuple):
    """Some days that are simulated in one run."""

    days: int
    demand: dict[str, Any]  # the keys that give a run their requests


def run_all(
    pool: Pool, scenarios: Sequence[Scenario], after_each: Callable[[], Any]
) -> list[Outcome]:
    """The summary of each run, in order."""
    summaries = {}
    for number, summary in pool.run((k, each, {}) for k, each in enumerate(scenarios)):
        if summary["error"]:
            day = scenarios[number].demand.start
            raise InputError(f"The run from {day} failed: {summary['error']}")
        summaries[number] = summary
        after_each()
    return [summaries[number] for number in range(len(scenarios))]


class Bench:
    """A run of one day spends most of its time on reading the export and setting up the city. So
    the days' requests are put into plain trip files in `folder`: if possible, all the quiet days
    end to end in one, and all the busy days in another.

    `world` is that of one day, with the shifts' hours that all trials will have.
    """

    def __init__(
        self,
        rows: pd.DataFrame,
        placed: PlacedRecords,
        world: World,
        folder: Path,
        pool: Pool,
        after_each_run: Callable[[], Any],
    ) -> None:
        self._world, self._pool, self._after_each_run = world, pool, after_each_run
        dates = list(rows.groupby("date").size().sort_values(kind="stable").index)
        groups = [[date] for date in dates]
        if len(dates) > 2 and _is_idle_between_days(world):
            groups = [dates[: len(dates) // 2], dates[len(dates) // 2 :]]
        self._packs = [
            _written(group, rows, placed, folder / f"{number}.parquet")
            for number, group in enumerate(groups)
        ]
        pack_of = {date: number for number, group in enumerate(groups) for date in group}
        self._observed = measures.observed_days(rows.assign(date=rows.date.map(pack_of)))

    def match(self, scenarios: Sequence[Scenario]) -> list[Match]:
        """Each run has a seed of its own, and all scenarios meet the same seeds."""
        runs = [
            scenario.with_values(
                pack.demand | self._fleet(scenario, pack.days) | {"seed": scenario.seed + number}
            )
            for scenario in scenarios
            for number, pack in enumerate(self._packs)
        ]
        summaries, matches = iter(run_all(self._pool, runs, self._after_each_run)), []
        for _ in scenarios:
            simulated = measures.simulated_days({k: next(summaries) for k in self._observed.index})
            sides = simulated, self._observed
            matches.append(Match(measures.gaps(*sides), measures.errors(*sides)))
        return matches

    def _fleet(self, scenario: Scenario, days: int) -> dict[str, Any]:
        """A shift is worked once, so each day needs its own."""
        if days == 1 or not scenario.fleet.shifts:
            return {}
        shifts = [
            {
                **shift,
                "start": day * _APART_MIN + hours.start_min,
                "end": day * _APART_MIN + min(hours.end_min, _APART_MIN),
            }
            for day in range(days)
            for shift, hours in zip(scenario.fleet.shifts, self._world.shifts, strict=True)
        ]
        return {"fleet.shifts": shifts}


def _is_idle_between_days(world: World) -> bool:
    """Whether days can be put end to end: nothing then goes on at night, or needs the real date."""
    scenario, shifts = world.scenario, world.scenario.fleet.shifts
    return (
        scenario.relocation.policy == "waiting"
        and not (world.transit or scenario.dispatch.batch_s or scenario.dispatch.reassign)
        and (not shifts or scenario.fleet.size == sum(shift["size"] for shift in shifts))
    )


def _written(dates: list[dt.date], rows: pd.DataFrame, placed: PlacedRecords, file: Path) -> _Pack:
    own = rows[rows.date.isin(dates)]
    roles = END_ROLES["lonlat" if placed.world.projection else "km"]
    requests = own[[*ENDS, "party"]].set_axis([*roles, "party"], axis=1)
    requests = requests.assign(time_min=own.minute).join(placed.records.stated)
    times = requests.columns.intersection(STATED_MINUTES)
    requests[times] = requests[times].add(own.minute, axis=0)
    if "booked_min" in requests:
        # As in a run of one day, earlier bookings are answered at its start, in their order.
        booked_min = requests.booked_min
        requests["booked_min"] = booked_min.mask(booked_min < 0, booked_min * _SQUEEZED)
    for name in ("time_min", *times):
        requests[name] += _APART_MIN * own.date.map(dates.index)
    requests.to_parquet(file, index=False)
    demand = {
        "demand.file": file,
        "demand.start": str(placed.days.start_of(dates[0])),
        "demand.minutes": _APART_MIN * (len(dates) - 1) + placed.days.minutes,
    }
    return _Pack(len(dates), _PLAIN_FILE | demand)
