"""A journey as the parts that it is made of, in order."""

import math
from typing import NamedTuple

from bimodal.agents.support.record import Journey

WAYS = {
    "direct": "door to door",
    "bimodal": "by train",
    "train": "by train and on foot",
    "transit": "transit on foot",
    "walk": "on foot",
    "car": "own car",
    "stay": "stay away",
}


class Part(NamedTuple):
    kind: str  # "waiting", "riding", "train" or "walking"
    what: str
    start_min: float
    end_min: float

    @property
    def minutes(self) -> float:
        return self.end_min - self.start_min


def parts_of(row: Journey, station_min: float, now_min: float = math.inf) -> list[Part]:
    """Up to now. The last may be under way."""
    parts, start_min = [], row.request_min
    for kind, what, end_min in _plan(row, station_min) if row.mode else ():
        over = end_min <= now_min  # which a time that has not come, being NaN, is not
        if not over and row.reason:  # the trip was cut short
            break
        if (end_min := end_min if over else now_min) > start_min + 1e-7:
            parts.append(Part(kind, what, start_min, end_min))
            start_min = end_min
        if not over:
            break
    return parts


def _plan(row: Journey, station_min: float) -> list[tuple[str, str, float]]:
    """Each part that the journey has or may have, with its end."""
    by_train, ends = row.entry_station >= 0, [("walking", "walking to the stop", row.ready_min)]
    if row.vehicle_id >= 0 or (row.status in ("booked", "waiting") and math.isnan(row.entry_min)):
        ends.append(("waiting", "waiting for the vehicle", row.pickup_min))
        out_min = row.dropoff_min if math.isnan(row.entry_min) else row.entry_min
        ends.append(("riding", "in the vehicle", out_min))
    elif by_train:
        ends = [("waiting", "waiting for the batch", row.ready_min)]
        ends.append(("walking", "walking to the station", row.entry_min))
    if row.rides:
        ends.append(("walking", "going to the platform", row.entry_min + station_min))
        for ride in row.rides:
            ends.append(("waiting", "waiting for the train", ride.board_min))
            ends.append(("train", "on the train", ride.alight_min))
        ends.append(("walking", "leaving the station", row.rides[-1].alight_min + station_min))
    if row.second_vehicle_id >= 0 or (row.status == "waiting" and by_train):
        dropped = row.dropoff_min >= row.second_pickup_min and row.status != "riding"
        ends.append(("waiting", "waiting for the second vehicle", row.second_pickup_min))
        ends.append(("riding", "in the second vehicle", row.dropoff_min if dropped else math.nan))
    return [*ends, ("walking", "walking", row.arrival_min)]
