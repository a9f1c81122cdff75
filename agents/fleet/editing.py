"""Kernels that change a tour: adopting an order, timing it again, and making its first stop."""

import math

from bimodal.agents.fleet.arrays import TourArrays, take_anchor
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.schedule import put_off, time_stops
from bimodal.agents.fleet.stops import DROPOFF, PICKUP, set_out
from bimodal.agents.fleet.timing import check
from bimodal.agents.support.arrays import EPS, Ints
from bimodal.agents.support.compiling import inner_kernel, kernel
from bimodal.agents.support.travel import Metric, travel

# The fields of `plans.Heading`. Numba is slow to hand Python a named tuple.
HeadingFields = tuple[int, int, float, float, int, int, int, int, float, float]


@kernel
def try_adopt(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, now: float, order: Ints, leg: int
) -> tuple[bool, HeadingFields]:
    """Make an order with the new leg the vehicle's tour, if it passes `check`."""
    allowed = check(metric, rules, tours, v, now, order)[1] < math.inf
    if allowed:
        row, spare, count = tours.stops[v], tours.stops[-1], len(order)
        row[count - 2].leg = row[count - 1].leg = leg
        for k in range(count):
            spare[k] = row[order[k]]
        for k in range(count):
            row[k] = spare[k]
        tours.totals[v].stops = count
    return allowed, plan_times(metric, rules, tours, v)


@kernel
def retime(metric: Metric, rules: Rules, tours: TourArrays, v: int, count: int) -> HeadingFields:
    """Make the first stops of the vehicle's row its tour, in their order."""
    take_anchor(tours, v)
    tours.totals[v].stops = count
    return plan_times(metric, rules, tours, v)


@kernel
def serve_first(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, now: float
) -> HeadingFields:
    """The first stop really begins now, whatever was planned. Time the rest from there."""
    row, totals, anchor = tours.stops[v], tours.totals[v], tours.anchor_records[v]
    anchor.x, anchor.y, anchor.node, anchor.dwell = row[0].x, row[0].y, row[0].node, row[0].dwell
    tours.anchors.time[v] = totals.boarded = anchor.time = now + row[0].duration
    totals.closes = anchor.time + anchor.dwell
    totals.load = anchor.seats = totals.load + row[0].seats
    totals.wheelchairs = anchor.wheelchairs = totals.wheelchairs + row[0].wheelchairs
    totals.stops -= 1
    leg = row[0].leg
    for k in range(totals.stops):
        row[k] = row[k + 1]
        stop = row[k]
        if stop.leg == leg:  # the ride has begun, so its limit becomes a time
            stop.latest = min(stop.latest - stop.overdue, now + stop.max_ride - stop.overlong)
            stop.max_ride, stop.overdue, stop.overlong = math.inf, 0.0, 0.0
    return plan_times(metric, rules, tours, v)


@inner_kernel
def plan_times(metric: Metric, rules: Rules, tours: TourArrays, v: int) -> HeadingFields:
    """Write into each stop when it is planned for. The limits were checked before."""
    row, totals, steps, order = tours.stops[v], tours.totals[v], tours.steps, tours.order
    anchor, count = tours.anchor_records[v], totals.stops
    for k in range(count):
        order[k] = k
    set_out(steps[0], anchor, tours.shifts[v])
    if count and row[0].may_be_early:  # someone at their door gets out, rather than sit there
        row[0].ready = 0.0
    # Where speeds change with the hour, a ride may keep its limit only at the time that it was put
    # off to. So the old plan is tried too. If the vehicle is late, neither keeps the limits.
    for attempt in range(3 if rules.puts_off else 1):
        for k in range(count):
            steps[k + 1].not_before = row[k].begins if attempt == 1 else 0.0
        if time_stops(metric, anchor, row, order, 0, count, steps, 0.0, rules.puts_off, True):
            break
    for k in range(count):
        row[k].arrive, row[k].time = steps[k + 1].arrives, steps[k + 1].time
    if rules.puts_off:
        put_off(metric, anchor, tours.depots[v], row, order, count, steps)
    for k in range(count):
        row[k].begins = steps[k + 1].time
    _summarise(metric, rules, tours, v)
    at = row[0]
    place, what = (at.x, at.y, at.node), (at.kind, at.seats, at.leg, at.begins, at.duration)
    return (totals.stops, totals.load) + place + what  # noqa: RUF005 (numba cannot unpack here)


@kernel
def pass_time(metric: Metric, rules: Rules, tours: TourArrays) -> None:
    """While a vehicle stands for a stop that was put off, its earliest schedule moves on."""
    for v in range(len(tours.totals)):
        if tours.totals[v].stops and tours.stops[v, 0].time < tours.anchors.time[v] - EPS:
            take_anchor(tours, v)
            plan_times(metric, rules, tours, v)


@inner_kernel
def _summarise(metric: Metric, rules: Rules, tours: TourArrays, v: int) -> None:
    """Refresh what is kept about a tour. As the vehicle drives on, `soonest` only rises, so the
    bounds that read it still hold."""
    row, totals, anchor = tours.stops[v], tours.totals[v], tours.anchor_records[v]
    summary, pickups = tours.summaries, 0
    totals.dropoffs = totals.timed = 0
    summary.end[v] = summary.soonest_end[v] = summary.slack[v] = 0.0
    for k in range(totals.stops):
        stop = row[k]
        stop.soonest = stop.time
        if rules.rebuild:
            start, start_min = anchor, anchor.time
            for before in range(k):
                if row[before].leg == stop.leg:
                    start, start_min = row[before], row[before].soonest
            stop.soonest = start_min + travel(metric, start, stop)
        totals.end = summary.end[v] = stop.time
        summary.soonest_end[v] = max(summary.soonest_end[v], stop.soonest)
        pickups += stop.kind == PICKUP
        if stop.kind == DROPOFF:
            totals.dropoffs += 1
            summary.slack[v] += stop.time - stop.soonest
        if stop.time > stop.arrive or stop.max_ride < math.inf:
            totals.timed = 1
    # Time spent boarding, which no order can avoid.
    if rules.rebuild and totals.stops:
        summary.soonest_end[v] += rules.least_boarding_min * (pickups + totals.dropoffs + 1)
        pairs = totals.dropoffs * (totals.dropoffs - 1) / 2
        summary.slack[v] -= rules.least_boarding_min * (pickups + pairs)
    elif totals.stops and not totals.timed:
        summary.soonest_end[v] += rules.least_boarding_min * 2 * metric.carried_share
