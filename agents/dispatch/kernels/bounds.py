"""Lower bounds on Eq. 2, which let the search skip vehicles without changing its result.

All rest on the triangle inequality. Times are minutes from now: `reach` is the drive straight to
the new pick-up, and `direct` the drive from there to its drop-off. They use `least_travel`, so that
on roads only the vehicles that could still win need exact times.
"""

import math
from typing import Any

import numpy as np

from bimodal.agents.fleet.arrays import TourArrays, last_ready_min, leg_on_offer, most_people
from bimodal.agents.fleet.cost import Rules, eq3
from bimodal.agents.fleet.stops import DROPOFF
from bimodal.agents.fleet.timing import tour_left_min
from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.compiling import inline_kernel, inner_kernel
from bimodal.agents.support.hierarchy import Hierarchy
from bimodal.agents.support.travel import (
    LEAST_MIN_PER_MS,
    Metric,
    crow_km,
    least_travel,
    saved_by_standing,
    travel,
)


@inline_kernel
def _any_order(
    rules: Rules,
    tour: float,
    shortest: float,
    slack: float,
    reach: float,
    ready: float,
    direct: float,
) -> float:
    """The new passenger rides straight there, and everyone else gains all that they could."""
    after = eq3(rules, max(shortest, reach + direct), max(reach, ready) + direct)
    return after - eq3(rules, tour, slack)


@inline_kernel
def _three_orders(
    rules: Rules,
    soonest: float,
    shortest: float,
    reach: float,
    direct: float,
    pickup_ways: tuple[float, float],
    dropoff_ways: tuple[float, float],
) -> float:
    """Eq. 3 for the new leg and one planned drop-off, made before it, during it or after it.

    The ways are the drives from that drop-off to the new stop, and back.
    """
    end = soonest + pickup_ways[0] + direct
    before = eq3(rules, max(end, shortest), end)
    passed = max(soonest, reach + pickup_ways[1])
    end = passed + dropoff_ways[0]
    during = eq3(rules, max(end, shortest), end + passed - soonest)
    end = max(soonest, reach + direct + dropoff_ways[1])
    after = eq3(rules, max(end, shortest), reach + direct + end - soonest)
    return min(before, during, after)


@inner_kernel
def bound_fleet(metric: Metric, rules: Rules, tours: TourArrays, now: float, direct: float) -> None:
    """Fill in `tours.bounds`, without reading any tour.

    The loops are short and free of branches, so that the compiler can run each on several
    vehicles at once.
    """
    pickup, _ = leg_on_offer(tours)
    ready, latest, ride = pickup.ready - now, pickup.latest - now + EPS, direct + pickup.duration
    (end, soonest_end, slack), bounds = tours.summaries, tours.bounds
    _fill_least_drives(metric.min_per_km, metric.roads, tours, pickup)
    share, saved = metric.least_share, saved_by_standing(metric, last_ready_min(tours), now)
    for v in range(len(bounds)):
        reach, tour = tours.anchors.time[v] - now + bounds[v] * share, max(end[v] - now, 0.0)
        bound = _any_order(rules, tour, soonest_end[v] - now - saved, slack[v], reach, ready, ride)
        bounds[v] = bound if reach <= latest else math.inf


@inline_kernel
def _fill_least_drives(
    min_per_km: float, roads: Hierarchy | None, tours: TourArrays, to: Any
) -> None:
    """`least_travel` from every anchor to a stop, into `tours.bounds`."""
    at, drives, x, y = tours.anchors, tours.bounds, to.x, to.y
    if roads is None:
        for v in range(len(drives)):
            drives[v] = crow_km(at.x[v] - x, at.y[v] - y) * min_per_km
    else:
        nodes, times, least = tours.landmarks
        for v in range(len(drives)):
            if nodes[v] != at.node[v]:
                nodes[v] = at.node[v]
                for k in range(len(times)):
                    times[k, v] = roads.landmarks[at.node[v], k]
        for v in range(len(drives)):
            least[v] = 0
        for k in range(len(times)):
            theirs, its = times[k], roads.landmarks[to.node, k]
            for v in range(len(drives)):
                least[v] = max(least[v], np.int32(its - theirs[v]))
        for v in range(len(drives)):
            drives[v] = least[v] * LEAST_MIN_PER_MS


@inline_kernel
def standing_allowance(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, now: float
) -> float:
    """The most that `saved_by_standing` could take off Eq. 3. It is 0 at steady speeds."""
    tour, saved = tours.totals[v].end - now, saved_by_standing(metric, last_ready_min(tours), now)
    return eq3(rules, tour, 0.0) - eq3(rules, max(tour - saved, 0.0), 0.0) if saved else 0.0


@inline_kernel
def no_insertion_beats(
    metric: Metric,
    rules: Rules,
    tours: TourArrays,
    v: int,
    now: float,
    direct: float,
    cutoff: float,
) -> bool:
    """Go once along a tour, adding up the least that each new stop could cost in each gap."""
    row, totals, anchor = tours.stops[v], tours.totals[v], tours.anchor_records[v]
    pickup, dropoff = leg_on_offer(tours)
    boarding, riding = pickup.duration, 1 - rules.gamma
    # A minute of detour costs driving, and delays each later drop-off unless a wait absorbs it.
    timed = totals.timed > 0 or pickup.ready > now
    each_delay, behind = 0.0 if timed else riding, totals.dropoffs
    # With the pick-up in an earlier gap: the least for its detour, and for that with the ride.
    detoured, begun = math.inf, math.inf
    leaves, load, latest = anchor.time, totals.load, pickup.latest + EPS
    to_pickup, _ = least_travel(metric, anchor, pickup)
    room = most_people(tours.shifts[v], pickup)
    for k in range(totals.stops + 1):
        # The gap before stop k. After the last stop there is no way back to drive.
        last, seated = k == totals.stops, load + pickup.seats <= room
        planned, next_to_pickup, onward = 0.0, 0.0, 0.0
        if not last:
            planned = max(row[k].arrive - leaves, 0.0)
            next_to_pickup, onward = least_travel(metric, row[k], pickup)
        if not seated:
            detoured, begun = math.inf, math.inf
        per_minute = (rules.gamma + each_delay * behind) * metric.carried_share
        own = riding * (max(leaves + to_pickup, pickup.ready) + boarding + direct - now)
        detour = per_minute * (max(to_pickup + onward - planned, 0.0) + boarding)
        pickup_here = seated & (leaves + to_pickup <= latest) & (own + detour < cutoff)
        if pickup_here | (begun < cutoff):
            back = 0.0 if last else least_travel(metric, dropoff, row[k])[0]
            if begun < cutoff:
                there, _ = least_travel(metric, row[k - 1], dropoff)
                so_far = max(begun, detoured + riding * (leaves + there - now))
                if so_far + per_minute * (max(there + back - planned, 0.0) + boarding) < cutoff:
                    return False
            if pickup_here:
                both = max(to_pickup + direct + back - planned, 0.0) + 2 * boarding
                if own + per_minute * both < cutoff:
                    return False
                detoured, begun = min(detoured, detour), min(begun, own + detour)
        if not last:
            leaves, load = row[k].time + row[k].duration, load + row[k].seats
            to_pickup = next_to_pickup
            behind -= row[k].kind == DROPOFF
            if (leaves + to_pickup > latest) & (begun >= cutoff):
                break
    return True


@inline_kernel
def _ways(metric: Metric, a: Any, b: Any, exact: bool) -> tuple[float, float]:
    return (travel(metric, a, b), travel(metric, b, a)) if exact else least_travel(metric, a, b)


@inline_kernel
def no_order_beats(
    metric: Metric,
    rules: Rules,
    tours: TourArrays,
    v: int,
    now: float,
    direct: float,
    cutoff: float,
    exact: bool,
) -> bool:
    """Try each planned drop-off with the new leg alone, as if all others cost their least."""
    totals, anchor = tours.totals[v], tours.anchor_records[v]
    pickup, dropoff = leg_on_offer(tours)
    drive = travel(metric, anchor, pickup) if exact else least_travel(metric, anchor, pickup)[0]
    reach = anchor.time - now + drive
    tour = tour_left_min(tours, v, now)
    shortest = tours.summaries.soonest_end[v] - now
    # The new drop-off waits for its own pick-up, and it and each planned one for the other.
    boarding = rules.least_boarding_min * (1 + totals.dropoffs)
    limit = cutoff + eq3(rules, tour, tours.summaries.slack[v] - boarding)
    for k in range(totals.stops):
        stop = tours.stops[v, k]
        if stop.kind == DROPOFF:
            pickup_ways = _ways(metric, stop, pickup, exact)
            dropoff_ways = _ways(metric, stop, dropoff, exact)
            soonest = stop.soonest - now
            if (
                _three_orders(rules, soonest, shortest, reach, direct, pickup_ways, dropoff_ways)
                >= limit
            ):
                return True
    return False
