"""What the trips say of the number of vehicles, where the records have no vehicle ids."""

import numpy as np
import pandas as pd

from bimodal.experiments.calibration.driving import Drives
from bimodal.experiments.calibration.requests import ENDS, PlacedRecords, in_km
from bimodal.experiments.calibration.vehicles import timed_trips
from bimodal.model.starter.real_fleet import fewest_to_visit

_PEAK_MIN, _FETCHING_MIN, _POOLING = 120, 3, 1.2
_DAYS, _MOST_TRIPS = 9, 500  # the busiest days, and the trips of each that are compared
_QUICKEST_DRIVE = 0.7  # of its usual time


def first_guess_at_size(rows: pd.DataFrame, drives: Drives) -> int:
    """Enough vehicles for the work in the busiest two hours of a usual day."""
    trips = timed_trips(rows)
    peaks = []
    for _, day in trips.groupby("date"):
        pickups = np.sort(day.pickup_min)
        peaks.append((pickups.searchsorted(pickups + _PEAK_MIN) - np.arange(len(day))).max())
    each_min = trips.drive_min.mean() / drives.speed_up + 2 * drives.own_stop_min + _FETCHING_MIN
    return max(round(np.median(peaks) * each_min / _POOLING / _PEAK_MIN), 1)


def fewest_vehicles(rows: pd.DataFrame, drives: Drives, placed: PlacedRecords) -> int:
    """How many it takes to be at every stop at its recorded time, on most busy days. This holds
    for any dispatcher, whereas ours may need fewer vehicles than the operator's did."""
    trips = timed_trips(rows).sort_values("pickup_min")

    def points_km(some: pd.DataFrame) -> list[np.ndarray]:
        return [in_km(some[end].to_numpy(), placed.world) for end in (ENDS[:2], ENDS[2:])]

    total_km = np.hypot(*np.subtract(*points_km(trips)).T).sum()
    if placed.records.kind == "zones" or not total_km:
        return 1
    min_per_km = _QUICKEST_DRIVE * trips.drive_min.sum() / drives.speed_up / total_km
    counts = []
    for date in trips.groupby("date").size().nlargest(_DAYS).index:
        day = trips[trips.date == date]
        first = max((len(day) - _MOST_TRIPS) // 2, 0)
        day = day.iloc[first : first + _MOST_TRIPS]
        time_min = np.concatenate([day.pickup_min, day.dropoff_min])
        counts.append(fewest_to_visit(time_min, np.vstack(points_km(day)), min_per_km))
    # A low quantile, since one stop that was recorded at a wrong time adds a vehicle to its day.
    return int(np.quantile(counts, 0.25, method="lower"))
