"""A journey as the parts that it is made of, in order."""

import math
from typing import NamedTuple

from bimodal.agents.support.record import Journey
from bimodal.agents.trips.option import Option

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


def parts_of(
    row: Journey, station_min: float, now_min: float = math.inf, way: Option | None = None
) -> list[Part]:
    """Up to now. The last may be under way. For someone who has not arrived, give the `way` that
    they were sent, since their row does not say what they were going to do."""
    parts, start_min = [], row.request_min
    walks_first = way.walks_first if way else row.vehicle_id < 0
    for kind, what, end_min in _plan(row, station_min, walks_first) if row.mode else ():
        until_min = now_min
        if row.cancelled_min <= now_min:  # the trip was cut short, but a ride goes on to its end
            aboard = kind in ("riding", "train") and start_min <= row.cancelled_min
            until_min = now_min if aboard else row.cancelled_min
        over = end_min <= until_min  # which a time that has not come, being NaN, is not
        if (end_min := end_min if over else until_min) > start_min + 1e-7:
            parts.append(Part(kind, what, start_min, end_min))
            start_min = end_min
        if not over:
            break
    return parts


def _plan(row: Journey, station_min: float, walks_first: bool) -> list[tuple[str, str, float]]:
    """Each part that the journey has or may have, with its end."""
    by_train, ends = row.entry_station >= 0, [("walking", "walking to the stop", row.ready_min)]
    if not walks_first:
        ends.append(("waiting", "waiting for the vehicle", row.pickup_min))
        out_min = row.dropoff_min if math.isnan(row.entry_min) else row.entry_min
        ends.append(("riding", "in the vehicle", out_min))
    elif by_train:
        ends = [("waiting", "waiting for the batch", row.ready_min)]
        ends.append(("walking", "walking to the station", row.entry_min))
    cut_short = not math.isnan(row.cancelled_min)
    if row.exit_station >= 0:
        ends.append(("walking", "going to the platform", row.entry_min + station_min))
        for ride in row.rides:
            ends.append(("waiting", "waiting for the train", ride.board_min))
            ends.append(("train", "on the train", ride.alight_min))
        if cut_short and math.isnan(row.alight_min):  # the row has only the trains that were taken
            ends.append(("waiting", "waiting for the train", math.nan))
        ends.append(("walking", "leaving the station", row.alight_min + station_min))
    if row.second_vehicle_id >= 0 or (by_train and (row.status == "waiting" or cut_short)):
        dropped = row.dropoff_min >= row.second_pickup_min and row.status != "riding"
        ends.append(("waiting", "waiting for the second vehicle", row.second_pickup_min))
        ends.append(("riding", "in the second vehicle", row.dropoff_min if dropped else math.nan))
    return [*ends, ("walking", "walking", row.arrival_min)]
