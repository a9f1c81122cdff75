"""Stops, with a message that says what is missing, if the records are too thin to fit."""

import pandas as pd

from bimodal.experiments.calibration.days import FIT, HELD_OUT
from bimodal.model import InputError

FEWEST_TRIPS = 20  # with their times, on the fitting days; and half as many on those held out
_NEEDED = {
    "wait_min": (
        "the wait",
        "the time of the request and the actual pick-up time",
        "time and actual_pickup",
    ),
    "ride_min": (
        "the ride",
        "the actual pick-up and drop-off times",
        "actual_pickup and actual_dropoff",
    ),
}


def check_columns(rows: pd.DataFrame, name: str) -> None:
    """`name` is the file's."""
    completed = rows[rows.outcome == "completed"]
    if completed.empty:
        raise InputError(
            f"{name} has no completed trips, so there is no service to match. Export the completed "
            "trips too. If they are there, say which status marks them in demand.statuses."
        )
    if completed.arrives_by.all():
        raise InputError(
            f"Every completed trip in {name} was to arrive by a time, so there are no waits to "
            "match. Export the trips that asked for a pick-up time too, such as the trips home."
        )
    missing = [words for column, words in _NEEDED.items() if completed[column].isna().all()]
    if missing:
        what, times, roles = zip(*missing, strict=True)
        raise InputError(
            f"{name} does not say how long {' or '.join(what)} of any completed trip took. That "
            f"needs {', and '.join(times)}. If the file has them, name their columns in "
            f"demand.columns, as {'; and '.join(roles)}."
        )


def check_days(rows: pd.DataFrame, days: pd.DataFrame, name: str) -> None:
    if not {FIT, HELD_OUT} <= set(days.use):
        raise InputError(
            f"{name} has only one usable day of service. Calibration needs days to fit and other "
            "days to test the fit: at least two days, and better four weeks. Export more days."
        )
    timed = rows[rows.wait_min.notna() & rows.ride_min.notna()]
    counts = timed.date.map(days.use).value_counts()
    if counts.get(FIT, 0) < FEWEST_TRIPS or counts.get(HELD_OUT, 0) < FEWEST_TRIPS / 2:
        raise InputError(
            f"{name} has too few completed trips with a wait and a ride time: "
            f"{counts.get(FIT, 0)} on the days to fit, which need {FEWEST_TRIPS}, and "
            f"{counts.get(HELD_OUT, 0)} on the days to test, which need {FEWEST_TRIPS // 2}. "
            "Export more days."
        )
