"""Kernels that choose the stretches to plan again, and lay them out on the desk."""

import math
from typing import Any

from bimodal.agents.dispatch.replanning.desk import (
    FIXED,
    LONGEST_STRETCH,
    Desk,
    Draft,
    chance,
    copy_stretch,
    first_not_before,
    retime,
)
from bimodal.agents.fleet.arrays import MAX_STOPS, TourArrays, take_anchor
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.stops import DROPOFF, PICKUP, set_out
from bimodal.agents.support.arrays import Floats, Ints, Records
from bimodal.agents.support.compiling import inline_kernel, inner_kernel, kernel
from bimodal.agents.support.travel import Metric, least_travel, travel

_ROOM_TO_GROW = 20  # stops
_UNSUITED_MIN = 30.0  # a vehicle with no space for the wheelchair counts as this much further away


@kernel
def measure_nearness(
    metric: Metric, tours: TourArrays, desk: Desk, focus: Records, span_min: float, far: Floats
) -> None:
    """For each vehicle, about how many minutes from a pick-up it is when that is ready; infinity
    if it is not on duty within the span. Chance has a part, so that others get their turn."""
    pickup = focus[0]
    for v in range(len(far)):
        row, count, shift = tours.stops[v], tours.totals[v].stops, tours.shifts[v]
        off_duty_min = max(shift.start - pickup.ready, pickup.ready - shift.end, 0.0)
        if off_duty_min >= span_min:  # or for ever, if it is retired
            far[v] = math.inf
            continue
        k = first_not_before(row["time"], count, pickup.ready)
        minutes, _ = least_travel(metric, row[k - 1] if k else take_anchor(tours, v), pickup)
        if k < count:
            minutes = min(minutes, least_travel(metric, row[k], pickup)[1])
        minutes += off_duty_min + _UNSUITED_MIN * (shift.wheelchairs < pickup.wheelchairs)
        far[v] = (minutes + 1) * (1 + chance(desk.tally[0]))


@kernel
def lay_out(
    metric: Metric,
    rules: Rules,
    tours: TourArrays,
    desk: Desk,
    trial: Draft,
    kept: Draft,
    vehicles: Ints,
    new_stops: Records,
    from_min: float,
    until_min: float,
    now: float,
) -> None:
    """Lay out the vehicles' stretches that cover those times. `new_stops` has a pick-up and a
    drop-off for each leg that is in no tour yet."""
    tally = desk.tally[0]
    tally.stretches = tally.stops = tally.legs = tally.absent = 0
    for k in range(0, len(new_stops), 2):
        pickup, dropoff = _add_stop(desk, new_stops[k]), _add_stop(desk, new_stops[k + 1])
        desk.absent[tally.absent] = _add_leg(metric, desk, pickup, dropoff)
        tally.absent += 1
    for v in vehicles:
        s, stops_before, legs_before = tally.stretches, tally.stops, tally.legs
        stretch = desk.stretches[s]
        _cut(tours, v, stretch, from_min, until_min)
        if stretch.end - stretch.first + _ROOM_TO_GROW > LONGEST_STRETCH:
            continue
        _add_stretch(metric, tours, desk, trial, s)
        if retime(metric, rules, desk, trial, s, 0, now):
            copy_stretch(trial, kept, s)
            tally.stretches += 1
        else:  # a late tour that keeps its limits only as it was put off
            tally.stops, tally.legs = stops_before, legs_before


@inline_kernel
def _cut(tours: TourArrays, v: int, stretch: Any, from_min: float, until_min: float) -> None:
    """Find where the vehicle is last empty before those times, and first empty after them."""
    row, count, load = tours.stops[v], tours.totals[v].stops, tours.totals[v].load
    stretch.vehicle, stretch.first, stretch.end, stretch.touched = v, 0, count, False
    for k in range(count):
        if load == 0 and row[k].time > until_min:
            stretch.end = k
            break
        load += row[k].seats
        if load == 0 and row[k].time < from_min:
            stretch.first = k + 1
    stretch.most_stops = min(LONGEST_STRETCH, MAX_STOPS - count + stretch.end - stretch.first)


@inner_kernel
def _add_stretch(metric: Metric, tours: TourArrays, desk: Desk, trial: Draft, s: int) -> None:
    stretch = desk.stretches[s]
    v, first, end = stretch.vehicle, stretch.first, stretch.end
    row, count, anchor = tours.stops[v], tours.totals[v].stops, take_anchor(tours, v)
    desk.shifts[s] = tours.shifts[v]
    stretch.start = _add_stop(desk, row[first - 1] if first else anchor)
    stretch.goal = _add_stop(desk, row[end] if end < count else tours.depots[v])
    stretch.has_goal = end < count or tours.shifts[v].has_depot
    start, goal = desk.stops[stretch.start], desk.stops[stretch.goal]
    if first:
        start.time, start.seats, start.wheelchairs = start.time + start.duration, 0, 0
    if end < count:  # if it is reached by the time planned, the rest of the tour can stay as it is
        goal.latest = goal.begins
    set_out(trial.steps[s, 0], start, desk.shifts[s])

    stretch.other_min, leaves = 0.0, anchor.time
    for k in range(count):
        if not first <= k < end:
            drive_min = max(row[k].arrive - leaves, 0.0) if k != end else 0.0
            stretch.other_min += drive_min + row[k].duration
        leaves = row[k].time + row[k].duration

    trial.totals[s].stops = end - first
    for k in range(end - first):
        place = trial.orders[s, k] = _add_stop(desk, row[first + k])
        for earlier in range(place - 1, place - k - 1, -1):
            is_pair = desk.stops[earlier].kind == PICKUP and desk.stops[place].kind == DROPOFF
            if is_pair and desk.stops[earlier].leg == desk.stops[place].leg:
                _add_leg(metric, desk, earlier, place)
                break


@inline_kernel
def _add_stop(desk: Desk, stop: Any) -> int:
    place = desk.tally[0].stops
    desk.stops[place] = stop
    desk.notes[place].leg, desk.notes[place].latest = FIXED, stop.latest
    desk.tally[0].stops += 1
    return place


@inner_kernel
def _add_leg(metric: Metric, desk: Desk, pickup_place: int, dropoff_place: int) -> int:
    number = desk.tally[0].legs
    leg, pickup, dropoff = desk.legs[number], desk.stops[pickup_place], desk.stops[dropoff_place]
    leg.pickup, leg.dropoff, leg.direct = (
        pickup_place,
        dropoff_place,
        travel(metric, pickup, dropoff),
    )
    leg.ready = max(pickup.ready, dropoff.ready - dropoff.max_ride)
    leg.barred, leg.misses, leg.is_out = -1, 0, False
    getting_in, getting_out = desk.notes[pickup_place], desk.notes[dropoff_place]
    getting_in.leg = getting_out.leg = number
    getting_out.latest = min(dropoff.latest, pickup.latest + dropoff.max_ride)
    getting_in.latest = min(pickup.latest, dropoff.latest - leg.direct - pickup.duration)
    desk.tally[0].legs += 1
    return number
