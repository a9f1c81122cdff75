"""Lower bounds on Eq. 2, which let the search skip vehicles without changing its result.

All rest on the triangle inequality. Times are minutes from now: `reach` is the drive straight to
the new pick-up, and `direct` the drive from there to its drop-off.
"""

import math

from bimodal.agents.compiling import inline_kernel, inner_kernel
from bimodal.agents.dispatch.glimpse import insertion_bounds
from bimodal.agents.dispatch.records import (
    EPS,
    Record,
    Rules,
    Tours,
    crow_km,
    eq3,
    take_anchor,
    travel,
)
from bimodal.agents.dispatch.schedule import current_terms
from bimodal.agents.world import Metric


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
def bound_fleet(metric: Metric, rules: Rules, tours: Tours, now: float, direct: float) -> None:
    """Fill in `tours.bounds`.

    On the plane the loops are short and free of branches, so that the compiler can run each on
    several vehicles at once.
    """
    pickup, dropoff, pace = tours.new[0], tours.new[1], metric.min_per_km
    px, py, dx, dy = pickup.x, pickup.y, dropoff.x, dropoff.y
    ready, latest = pickup.ready - now, pickup.latest - now + EPS
    at_x, at_y, free = tours.whereabouts[0], tours.whereabouts[1], tours.whereabouts[2]
    end, soonest_end, slack = tours.glance[0], tours.glance[1], tours.glance[2]
    stop_x, stop_y, stop_time = tours.glance[3], tours.glance[4], tours.glance[5]
    bounds = reaches = tours.bounds

    if pace == 0:
        for v in range(len(bounds)):
            reach = free[v] - now + travel(metric, take_anchor(tours, v), pickup)
            tour, shortest = max(end[v] - now, 0.0), soonest_end[v] - now
            bound = _any_order(rules, tour, shortest, slack[v], reach, ready, direct)
            bounds[v] = bound if reach <= latest else math.inf
        return
    for v in range(len(bounds)):
        reaches[v] = free[v] - now + crow_km(at_x[v] - px, at_y[v] - py) * pace
    if rules.rebuild:
        for v in range(len(bounds)):
            reach, tour, shortest = reaches[v], max(end[v] - now, 0.0), soonest_end[v] - now
            a = crow_km(stop_x[v] - px, stop_y[v] - py) * pace
            b = crow_km(stop_x[v] - dx, stop_y[v] - dy) * pace
            closer = _three_orders(
                rules, stop_time[v] - now, shortest, reach, direct, (a, a), (b, b)
            )
            closer -= eq3(rules, tour, slack[v])
            bound = _any_order(rules, tour, shortest, slack[v], reach, ready, direct)
            bounds[v] = _stronger(bound, closer, tour > 0, reach <= latest)
        return
    if rules.gamma <= 0.7:  # the new passenger's own time rules most vehicles out
        for v in range(len(bounds)):
            reach, tour = reaches[v], max(end[v] - now, 0.0)
            bound = _any_order(rules, tour, tour, 0.0, reach, ready, direct)
            bounds[v] = bound if reach <= latest else math.inf
        return
    # Single precision is a few times quicker. `noise` is far more than it can be out by.
    noise = 1e-5 * (now + direct + abs(ready) + (abs(px) + abs(py)) * pace)
    insertion_bounds(rules, tours, pace, now, direct, latest + noise + 1e-5 * abs(latest))
    glimpsed = tours.trials[3]
    for v in range(len(bounds)):
        reach, tour = reaches[v], max(end[v] - now, 0.0)
        bound = _any_order(rules, tour, tour, 0.0, reach, ready, direct)
        bounds[v] = _stronger(
            bound, glimpsed[v] - noise - 1e-5 * (reach + tour), True, reach <= latest
        )


@inline_kernel
def _stronger(bound: float, closer: float, busy: bool, in_time: bool) -> float:
    if not in_time:
        return math.inf
    return max(bound, closer) if busy else bound


@inline_kernel
def no_order_beats(
    metric: Metric, rules: Rules, tours: Tours, v: int, now: float, direct: float, cutoff: float
) -> bool:
    """Try each planned drop-off with the new leg alone, as if all others cost their least."""
    head, anchor = tours.heads[v], tours.anchors[v]
    pickup, dropoff = tours.new[0], tours.new[1]
    reach = anchor.time - now + travel(metric, anchor, pickup)
    tour = current_terms(tours, v, now)[0] if head.timed else head.time - now
    shortest = tours.glance[1, v] - now
    limit = cutoff + eq3(rules, tour, tours.glance[2, v])
    for k in range(head.count):
        stop: Record = tours.stops[v, k]
        if stop.seats < 0:
            pickup_ways = travel(metric, stop, pickup), travel(metric, pickup, stop)
            dropoff_ways = travel(metric, stop, dropoff), travel(metric, dropoff, stop)
            soonest = stop.soonest - now
            if (
                _three_orders(rules, soonest, shortest, reach, direct, pickup_ways, dropoff_ways)
                >= limit
            ):
                return True
    return False
