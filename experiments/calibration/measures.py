"""The figures of a day, the same for the records and for a run, and how they are compared."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

MAIN = ("trips", "wait_min", "ride_min")
# The field of a run's summary for each figure of a day.
_FIELDS = {
    "requests": "requests",
    "trips": "carried",
    "wait_min": "mean_leave_wait_min",  # as in the records, where arrive-by trips have no wait
    "ride_min": "mean_ride_min",
    "p90_wait_min": "p90_leave_wait_min",
    "late_min": "mean_late_min",
    "declined": "declined",
    "cancelled": "cancelled",
    "no_show": "no_show",
}
COUNTS = ("requests", "trips", "declined", "cancelled", "no_show", "rejected")
# How much of each gap between a simulation and the records is put down to chance, or to the
# operator's dispatcher being another than ours. The first three matter most, so they get least.
TOLERANCES = {
    "trips": 0.012,
    "wait_min": 0.018,
    "ride_min": 0.012,
    "p90_wait_min": 0.05,
    "late_min": 0.75,
    "rejected_share": 0.03,
    "busy_trips": 0.03,
    "busy_wait": 0.06,
}


def observed_days(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each date."""
    days = rows.assign(late_min=rows.wait_min - rows.quoted_wait_min).groupby("date")
    outcomes = pd.crosstab(rows.date, rows.outcome).rename(columns={"completed": "trips"})
    return outcomes.reindex(columns=COUNTS, fill_value=0).assign(
        requests=days.size(),
        wait_min=days.wait_min.mean(),
        ride_min=days.ride_min.mean(),
        p90_wait_min=days.wait_min.quantile(0.9),
        late_min=days.late_min.mean(),
    )


def simulated_days(summaries: Mapping[Any, Mapping[str, Any]]) -> pd.DataFrame:
    """The same, from the summary of each date's run."""
    rows = {
        date: {name: summary[field] for name, field in _FIELDS.items()}
        for date, summary in summaries.items()
    }
    days = pd.DataFrame.from_dict(rows, orient="index").astype(float).sort_index()
    others = days[["trips", "declined", "cancelled", "no_show"]].sum(axis=1)
    return days.assign(rejected=days.requests - others)


def overall(days: pd.DataFrame, name: str) -> float:
    """A count for the mean day, or minutes for the mean trip."""
    if name in COUNTS:
        return float(days[name].mean())
    trips = days.trips.where(days[name].notna(), 0)
    return float((days[name] * trips).sum() / trips.sum()) if trips.any() else np.nan


def errors(simulated: pd.DataFrame, observed: pd.DataFrame) -> dict[str, float]:
    """Of trips, waits and rides: 0.03 if the simulation gives 3% more."""
    return {name: _ratio(simulated, observed, name) - 1 for name in MAIN}


def gaps(simulated: pd.DataFrame, observed: pd.DataFrame) -> np.ndarray:
    """Simulated against observed, for each of `TOLERANCES` and in its units. What the records do
    not show has no gap."""
    busy = observed.requests > observed.requests.median()

    def log_ratio(name: str, days: Any = slice(None)) -> float:
        return np.log(max(_ratio(simulated[days], observed[days], name), 0.01))

    rejected = overall(simulated, "rejected") - overall(observed, "rejected")
    found = {name: log_ratio(name) for name in (*MAIN, "p90_wait_min")} | {
        "late_min": overall(simulated, "late_min") - overall(observed, "late_min"),
        "rejected_share": rejected / overall(observed, "requests"),
        # Many slow vehicles and a few fast ones differ in how they cope with a busy day.
        "busy_trips": log_ratio("trips", busy) - log_ratio("trips", ~busy),
        "busy_wait": log_ratio("wait_min", busy) - log_ratio("wait_min", ~busy),
    }
    return np.nan_to_num([found[name] / tolerance for name, tolerance in TOLERANCES.items()])


def _ratio(simulated: pd.DataFrame, observed: pd.DataFrame, name: str) -> float:
    real = overall(observed, name)
    return overall(simulated, name) / real if real else np.nan
