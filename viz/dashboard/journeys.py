"""A journey as the parts that it was made of, in order."""

import math
from typing import NamedTuple

from bimodal.agents.support.record import Journey


class Part(NamedTuple):
    kind: str  # "waiting", "riding", "train" or "walking"
    what: str
    start_min: float
    end_min: float


def parts_of(row: Journey, station_min: float) -> list[Part]:
    """Those that are over. A time that has not come is NaN, and so is left out."""
    ends = [("walking", "walking to the stop", row.ready_min)]
    if row.vehicle_id >= 0:
        ends.append(("waiting", "waiting for the vehicle", row.pickup_min))
        dropped_min = row.entry_min if row.entry_station >= 0 else row.dropoff_min
        ends.append(("riding", "in the vehicle", dropped_min))
    else:
        ends.append(("walking", "walking to the station", row.entry_min))
    if row.rides:
        ends.append(("walking", "going to the platform", row.entry_min + station_min))
    if not math.isnan(row.alight_min):
        for ride in row.rides:
            ends.append(("waiting", "waiting for the train", ride.board_min))
            ends.append(("train", "on the train", ride.alight_min))
        ends.append(("walking", "leaving the station", row.alight_min + station_min))
    if row.second_vehicle_id >= 0:
        ends.append(("waiting", "waiting for the second vehicle", row.second_pickup_min))
        second_min = row.dropoff_min if row.dropoff_min >= row.second_pickup_min else math.nan
        ends.append(("riding", "in the second vehicle", second_min))
    ends.append(("walking", "walking", row.arrival_min))

    parts, start_min = [], row.request_min
    for kind, what, end_min in ends:
        if end_min > start_min + 1e-7:
            parts.append(Part(kind, what, start_min, end_min))
            start_min = end_min
    return parts
