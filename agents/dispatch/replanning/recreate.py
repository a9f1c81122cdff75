"""The kernel that puts one leg back, where it costs about the least."""

import math
from typing import Any

from bimodal.agents.dispatch.replanning.desk import (
    PLACINGS_KEPT,
    Desk,
    Draft,
    chance,
    first_not_before,
    retime,
)
from bimodal.agents.fleet.arrays import starts_in_time
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.stops import DROPOFF, has_room
from bimodal.agents.support.arrays import EPS, Ints, Records
from bimodal.agents.support.compiling import inline_kernel, inner_kernel
from bimodal.agents.support.travel import Metric, travel

_BLINK = 0.02  # the chance of overlooking a place, so that a ruin can be mended in several ways
_MOST_PASSED = 16  # other stops during one ride


@inner_kernel
def put_back(
    metric: Metric, rules: Rules, desk: Desk, trial: Draft, number: int, now: float
) -> bool:
    """False if the leg fits nowhere. Places are priced by their gaps, and only the best timed."""
    leg, placings = desk.legs[number], desk.placings
    for k in range(PLACINGS_KEPT):
        placings[k].cost = math.inf
    for s in range(desk.tally[0].stretches):
        stretch = desk.stretches[s]
        has_places = trial.totals[s].stops + 2 <= stretch.most_stops
        suits = starts_in_time(desk.shifts[s], desk.stops[leg.pickup])
        if has_places and suits and stretch.vehicle != leg.barred:
            _price_places(metric, rules, desk, trial, s, leg)

    for k in range(PLACINGS_KEPT):
        if placings[k].cost == math.inf:
            break
        s, i, j = placings[k].stretch, placings[k].i, placings[k].j
        order, totals = trial.orders[s], trial.totals[s]
        desk.stretches[s].touched = True
        _insert(order, totals.stops, j, leg.dropoff)
        _insert(order, totals.stops + 1, i, leg.pickup)
        totals.stops += 2
        if retime(metric, rules, desk, trial, s, i, now):
            return True
        totals.stops -= 2
        for position in range(i, totals.stops):
            order[position] = order[position + 1 + (position >= j)]
        retime(metric, rules, desk, trial, s, i, now)
    return False


@inline_kernel
def _insert(order: Ints, count: int, position: int, stop: int) -> None:
    for k in range(count, position, -1):
        order[k] = order[k - 1]
    order[position] = stop


@inline_kernel
def _price_places(metric: Metric, rules: Rules, desk: Desk, trial: Draft, s: int, leg: Any) -> None:
    stretch, order, steps, gaps = desk.stretches[s], trial.orders[s], trial.steps[s], trial.gaps[s]
    stops, count, placings = desk.stops, trial.totals[s].stops, desk.placings
    pickup, dropoff = stops[leg.pickup], stops[leg.dropoff]
    latest_pickup = desk.notes[leg.pickup].latest + EPS
    latest_dropoff = desk.notes[leg.dropoff].latest + EPS
    # What Eq. 3 asks for a minute of one passenger's time, and for one of driving.
    riding = 1 - rules.gamma
    driving = rules.gamma + riding * rules.beta * 2 * trial.totals[s].tour_min

    first_gap = first_not_before(gaps["latest"], count, leg.ready + pickup.duration - EPS)
    for i in range(first_gap, count + 1):
        if steps[i].leaves > latest_pickup:
            break
        if not has_room(steps[i], pickup):
            continue
        to_pickup = travel(metric, stops[order[i - 1] if i else stretch.start], pickup)
        time = max(steps[i].leaves + to_pickup, leg.ready)
        if time > latest_pickup:
            break
        # Go along the stretch with the passenger aboard. `detour` is what has been added in the
        # gap under way, and `cost` the price of the gaps before it.
        time, ride, here = time + pickup.duration, pickup.duration, pickup
        detour, cost = to_pickup + pickup.duration, 0.0
        for j in range(i, min(count, i + _MOST_PASSED) + 1):
            gap, after = gaps[j], stops[order[j]]
            to_dropoff = travel(metric, here, dropoff) if j > i else leg.direct
            arrives = max(time + to_dropoff, dropoff.ready)
            if arrives > latest_dropoff or ride + to_dropoff > dropoff.max_ride + EPS:
                break
            if arrives + dropoff.duration <= gap.latest + EPS:
                onward = travel(metric, dropoff, after) if j < count or stretch.has_goal else 0.0
                added = detour + to_dropoff + dropoff.duration + onward - gap.drive
                reached = arrives + dropoff.duration + onward
                if reached <= gap.latest + EPS and added <= gap.longest_detour + EPS:
                    delay = max(reached - steps[j + 1].time, 0.0) if j < count else 0.0
                    whole = cost + driving * added + riding * (arrives + delay * gap.delayed)
                    if whole < placings[-1].cost and chance(desk.tally[0]) > _BLINK:
                        _keep(placings, whole, s, i, j)

            if j == count or not has_room(steps[j + 1], pickup):
                break
            drive = gap.drive if j > i else travel(metric, pickup, after)
            added, time = detour + drive - gap.drive, max(time + drive, steps[j + 1].time)
            if time > gap.latest + EPS or added > gap.longest_detour + EPS:
                break
            cost += driving * added + riding * (time - steps[j + 1].time) * (after.kind == DROPOFF)
            if cost + riding * time >= placings[-1].cost:
                break
            time, ride = time + after.duration, ride + drive + after.duration
            here, detour = after, 0.0


@inline_kernel
def _keep(placings: Records, cost: float, s: int, i: int, j: int) -> None:
    k = PLACINGS_KEPT - 1
    while k and placings[k - 1].cost > cost:
        placings[k] = placings[k - 1]
        k -= 1
    placings[k].cost, placings[k].stretch, placings[k].i, placings[k].j = cost, s, i, j
