"""Runs the fitted scenario on each day, just as a user would, and sets it beside the records."""

import datetime as dt
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from bimodal.experiments.calibration import measures
from bimodal.experiments.calibration.days import FIT, HELD_OUT, LEFT_OUT, spread_sample
from bimodal.experiments.calibration.requests import PlacedRecords, clock_text
from bimodal.experiments.calibration.trials import run_all
from bimodal.experiments.calibration.vehicles import has_vehicle_ids, vehicles_by_date
from bimodal.experiments.running.engines import Pool
from bimodal.model import Scenario, simulate
from bimodal.model.results.counting import CARRIED

SIDES = ("observed", "simulated")
_COMPARED = (*measures.MAIN, "declined", "cancelled", "no_show", "rejected")
_MOST_REQUESTS, _MOST_DAYS = 60_000, 120  # on each side; beyond that, a sample of days is run
_FEWEST_FOR_A_MEAN = 5  # the mean of fewer trips would come close to showing one person's
_BINS = 20


def run_days(
    scenario: Scenario,
    rows: pd.DataFrame,
    days: pd.DataFrame,
    placed: PlacedRecords,
    pool: Pool,
    after_each_run: Callable[[], Any],
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The table of days.csv, and the distributions on the held-out days."""
    observed = measures.observed_days(rows).reindex(days.index)

    def runs(use: str) -> dict[dt.date, Scenario]:
        dates = spread_sample(observed.requests[days.use == use], _MOST_REQUESTS, _MOST_DAYS)
        return {
            d: scenario.with_values({"demand.start": str(placed.days.start_of(d))}) for d in dates
        }

    fitting, held_out = runs(FIT), runs(HELD_OUT)
    summaries = dict(zip(fitting, run_all(pool, [*fitting.values()], after_each_run), strict=True))
    passengers = []
    for date, day in held_out.items():  # here, since workers send back only a summary
        result = simulate(day)
        summaries[date] = result.summary
        passengers.append(_like_records(result.passengers))
        after_each_run()

    table = _days_table(days, observed, measures.simulated_days(summaries), placed)
    if has_vehicle_ids(rows):
        table["observed_vehicles"] = vehicles_by_date(rows, placed.days.minutes)
    sides = rows[rows.date.isin(held_out)], pd.concat(passengers)
    shapes = {
        "wait_min": _histograms(sides, "wait_min"),
        "ride_min": _histograms(sides, "ride_min"),
        "course": _course(sides, placed, len(held_out)),
    }
    return table.reset_index(drop=True), shapes


def _like_records(passengers: pd.DataFrame) -> pd.DataFrame:
    carried = passengers.outcome == CARRIED
    return pd.DataFrame(
        {
            "minute": passengers.request_min.mask(
                passengers.arrives_by, passengers.latest_arrival_min
            ),
            "outcome": np.where(carried, "completed", "other"),
            "wait_min": passengers.vehicle_wait_min.where(carried & ~passengers.arrives_by),
            "ride_min": passengers.ride_min.where(carried),
        }
    )


def _days_table(
    days: pd.DataFrame, observed: pd.DataFrame, simulated: pd.DataFrame, placed: PlacedRecords
) -> pd.DataFrame:
    not_run = (days.use != LEFT_OUT) & ~days.index.isin(simulated.index)
    table = pd.DataFrame(
        {
            "date": days.index.map(str),
            "start": days.index.map(lambda date: str(placed.days.start_of(date))),
            "use": days.use,
            "held_out": days.use == HELD_OUT,
            "note": days.why.mask(not_run, "not simulated, to save time"),
            "requests": observed.requests,
        },
        days.index,
    )
    observed = observed.copy()
    observed.loc[observed.trips < _FEWEST_FOR_A_MEAN, ["wait_min", "ride_min"]] = np.nan
    for name in _COMPARED:
        for side, figures in zip(SIDES, (observed, simulated), strict=True):
            column = figures[name].reindex(days.index)
            table[f"{side}_{name}"] = column.astype("Int64") if name in measures.COUNTS else column
    return table


def _histograms(sides: tuple[pd.DataFrame, ...], name: str) -> dict[str, Any]:
    """The share of trips in each bin. The last bin also has all that are longer."""
    minutes = [side[name].dropna() for side in sides]
    width = max(np.ceil(pd.concat(minutes).quantile(0.995) / _BINS), 1)
    found: dict[str, Any] = {"edges": (width * np.arange(_BINS + 1)).tolist()}
    for side, each in zip(SIDES, minutes, strict=True):
        counts = np.bincount((each // width).clip(0, _BINS - 1).astype(int), minlength=_BINS)
        found[side] = (counts / max(len(each), 1)).round(4).tolist()
    return found


def _course(sides: tuple[pd.DataFrame, ...], placed: PlacedRecords, days: int) -> dict[str, Any]:
    """The mean day, by the hour in which requests were made."""
    hours = range(-(-placed.days.minutes // 60))
    found: dict[str, Any] = {"clock": [clock_text(placed.days, 60 * hour) for hour in hours]}
    for side, rows in zip(SIDES, sides, strict=True):
        by_hour = rows.assign(trips=rows.outcome == "completed").groupby(rows.minute // 60)
        waits = by_hour.wait_min.mean().where(by_hour.wait_min.count() >= _FEWEST_FOR_A_MEAN)
        found[side] = {
            "requests": (by_hour.size().reindex(hours, fill_value=0) / days).round(2).tolist(),
            "trips": (by_hour.trips.sum().reindex(hours, fill_value=0) / days).round(2).tolist(),
            "wait_min": waits.reindex(hours).round(2).tolist(),
        }
    return found
