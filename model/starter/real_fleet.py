"""Estimates how many vehicles a service had on one day, from its completed trips."""

import math

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from bimodal.agents.support.arrays import Floats
from bimodal.model.readers.demand.trip_columns import END_ROLES
from bimodal.model.space.projection import inside
from bimodal.model.starter.service import usual_trip
from bimodal.model.world import World

_PEAK_MIN = 120
_MOST_TRIPS = 750  # for comparing each stop with every other
_MOST_SPARE = 1.3  # times the fewest vehicles that could have made the stops
# Real drives vary, and drivers record their stops early or late. Neither should add a vehicle.
_QUICKEST_DRIVE, _SLACK_MIN = 0.7, 1


def vehicles_seen(trips: pd.DataFrame) -> int:
    """The most that were at work at once. One that takes over from another does not add to it."""
    trips = trips[trips.vehicle != ""]
    pickups = _pickup_min(trips)
    first = pickups.groupby(trips.vehicle).min().to_numpy()
    last = (pickups + trips.ride_min.fillna(0)).groupby(trips.vehicle).max().to_numpy()
    return int(((first[:, None] >= first) & (first[:, None] <= last)).sum(axis=1).max(initial=0))


def vehicles_needed(trips: pd.DataFrame, kind: str, world: World) -> int:
    """Enough for the work of the busiest two hours, and to be at every stop at its time."""
    trip = usual_trip(world)
    pickups = np.sort(_pickup_min(trips))
    in_peak = (pickups.searchsorted(pickups + _PEAK_MIN) - np.arange(len(pickups))).max()
    busy = math.ceil(in_peak * trip.vehicle_min / min(_PEAK_MIN, max(world.minutes, 1)))

    timed = trips[trips.pickup_after_min.notna() & trips.ride_min.notna()]
    if kind == "zones" or len(timed) < len(trips) / 2:
        return busy
    min_per_km = _QUICKEST_DRIVE / max(trip.km_per_min, 1e-9)
    stop_times, stop_points = _stops(_busiest(timed), kind, world)
    fewest = fewest_to_visit(stop_times, stop_points, min_per_km)
    # `busy` assumes little pooling, and so is far too many for a dense service.
    return min(max(busy, fewest), math.floor(_MOST_SPARE * fewest))


def fewest_to_visit(time_min: Floats, points_km: Floats, min_per_km: float) -> int:
    """The fewest vehicles that could be at each point at its time.

    Each stop that a vehicle reaches from an earlier one saves a vehicle. The most such links, with
    at most one into and one out of each stop, are a maximum matching.
    """
    order = time_min.argsort()
    time_min, (x, y) = time_min[order], points_km[order].T
    drive_min = min_per_km * np.hypot(x[:, None] - x, y[:, None] - y)
    can_follow = np.triu(time_min - time_min[:, None] + _SLACK_MIN >= drive_min, k=1)
    # SciPy's maximum_bipartite_matching can take many minutes on graphs of this shape.
    links = can_follow[linear_sum_assignment(can_follow, maximize=True)].sum()
    return len(time_min) - int(links)


def _pickup_min(trips: pd.DataFrame) -> pd.Series:
    time_min = (trips.time - trips.time.min()).dt.total_seconds() / 60
    return time_min + trips.pickup_after_min.fillna(0)


def _busiest(trips: pd.DataFrame) -> pd.DataFrame:
    """As many trips in a row as can be compared, from where they come closest together."""
    took = trips.time.diff(min(_MOST_TRIPS, len(trips)) - 1)
    return trips.iloc[: int(took.argmin()) + 1].tail(_MOST_TRIPS)


def _stops(trips: pd.DataFrame, kind: str, world: World) -> tuple[Floats, Floats]:
    """The minute and the place, in km, of each pick-up and drop-off in the region."""
    pickups = _pickup_min(trips)
    time_min = np.column_stack([pickups, pickups + trips.ride_min]).ravel()
    points = trips[END_ROLES[kind]].to_numpy(float).reshape(-1, 2)
    assert world.scenario.region.bounds is not None  # a world's scenario has them filled in
    kept = inside(points, world.scenario.region.bounds)
    points = points[kept]
    return time_min[kept], world.projection.to_km(points) if world.projection else points
