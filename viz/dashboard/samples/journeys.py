"""A journey as the parts that it is made of, in order."""

import math
from typing import NamedTuple

from bimodal.agents.support.record import Journey
from bimodal.agents.trips.option import Option

WAYS = {
    "direct": "door to door",
    "bimodal": "van + train",
    "train": "walk + train",
    "transit": "train, no van",
    "walk": "on foot",
    "car": "own car",
    "stay": "stay away",
}


class Part(NamedTuple):
    kind: str  # "waiting", "riding", "train" or "walking"
    what: str
    start_min: float
    end_min: float
    line: str = ""  # of the train that it leads to, is on or comes from, where that is known

    @property
    def minutes(self) -> float:
        return self.end_min - self.start_min


def parts_of(
    row: Journey,
    station_min: float,
    now_min: float = math.inf,
    way: Option | None = None,
    held_min: float = 0.0,
) -> list[Part]:
    """Up to now. The last may be under way. For someone who has not arrived, give the `way` that
    they were sent, since their row does not say what they were going to do. Nor does it say for
    how long they were held for a batch: without `held_min`, that counts with the next wait."""
    parts, start_min = [], row.request_min
    steps = [*_first_steps(row, way, held_min), *_later_steps(row, way, station_min)]
    for step in steps if row.mode else ():
        until_min = now_min
        if row.cancelled_min <= now_min:  # the trip was cut short, but a ride goes on to its end
            aboard = step.kind in ("riding", "train") and start_min <= row.cancelled_min
            until_min = now_min if aboard else row.cancelled_min
        over = step.end_min <= until_min  # which a time that has not come, being NaN, is not
        if (end_min := step.end_min if over else until_min) > start_min + 1e-7:
            parts.append(Part(step.kind, step.what, start_min, end_min, step.line))
            start_min = end_min
        if not over:
            break
    return parts


class _Step(NamedTuple):
    """A part that a journey has or may have."""

    kind: str
    what: str
    end_min: float
    line: str = ""


def _first_steps(row: Journey, way: Option | None, held_min: float) -> list[_Step]:
    """As far as the entry station, or the end of the only ride."""
    if way.walks_first if way else row.vehicle_id < 0:
        # A walk starts late after a batch, or else so as not to arrive too early.
        why = "for the batch" if math.isnan(row.earliest_arrival_min) else "to set out"
        steps = [_Step("waiting", f"waiting {why}", row.ready_min)]
        if row.entry_station >= 0:
            line = row.rides[0].line if row.rides else ""
            steps.append(_Step("walking", "walking to the station", row.entry_min, line))
        return steps
    out_min = row.dropoff_min if math.isnan(row.entry_min) else row.entry_min
    return [
        _Step("waiting", "waiting for the batch", row.request_min + held_min),
        _Step("walking", "walking to the stop", row.ready_min + held_min),
        _Step("waiting", "waiting for the vehicle", row.pickup_min),
        _Step("riding", "in the vehicle", out_min),
    ]


def _later_steps(row: Journey, way: Option | None, station_min: float) -> list[_Step]:
    steps, cut_short = [], not math.isnan(row.cancelled_min)
    if row.exit_station >= 0:
        first, last = (row.rides[0].line, row.rides[-1].line) if row.rides else ("", "")
        steps.append(_Step("walking", "going to the platform", row.entry_min + station_min, first))
        for ride in row.rides:
            steps.append(_Step("waiting", "waiting for the train", ride.board_min, ride.line))
            steps.append(_Step("train", "on the train", ride.alight_min, ride.line))
        if cut_short and math.isnan(row.alight_min):  # the row has only the trains that were taken
            steps.append(_Step("waiting", "waiting for the train", math.nan))
        steps.append(_Step("walking", "leaving the station", row.alight_min + station_min, last))
    drives_on = row.entry_station >= 0 and not (way and way.walks_last)
    if row.second_vehicle_id >= 0 or (drives_on and (row.status == "waiting" or cut_short)):
        dropped = row.dropoff_min >= row.second_pickup_min and row.status != "riding"
        out_min = row.dropoff_min if dropped else math.nan
        steps.append(_Step("waiting", "waiting for the second vehicle", row.second_pickup_min))
        steps.append(_Step("riding", "in the second vehicle", out_min))
    return [*steps, _Step("walking", "walking", row.arrival_min)]
