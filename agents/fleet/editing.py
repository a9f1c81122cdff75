"""Kernels that change a tour: adopting an order, timing it again, and making its first stop."""

import math

from bimodal.agents.fleet.arrays import TourArrays, take_anchor
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.stops import DROPOFF, PICKUP, set_out, visit
from bimodal.agents.fleet.timing import check
from bimodal.agents.support.arrays import Ints
from bimodal.agents.support.compiling import inner_kernel, kernel
from bimodal.agents.support.travel import Metric, arrival, travel

# The fields of `plans.Heading`. Numba is slow to hand Python a named tuple.
HeadingFields = tuple[int, int, float, float, int, int, int, int, float, float]


@kernel
def try_adopt(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, now: float, order: Ints, leg: int
) -> tuple[bool, HeadingFields]:
    """Make an order with the new leg the vehicle's tour, if it passes `check`."""
    allowed = check(metric, tours, v, now, order)[1] < math.inf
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
    row, totals, state = tours.stops[v], tours.totals[v], tours.state[0]
    before = tours.anchor_records[v]
    set_out(state, before, tours.shifts[v].seats)
    for k in range(totals.stops):
        stop = row[k]
        stop.arrive = arrival(metric, state.leaves, before, stop)
        visit(state, stop, stop.arrive, math.inf, 0.0, 0.0)
        stop.time, before = state.time, stop
    _summarise(metric, rules, tours, v)
    at = row[0]
    place, what = (at.x, at.y, at.node), (at.kind, at.seats, at.leg, at.time, at.duration)
    return (totals.stops, totals.load) + place + what  # noqa: RUF005 (numba cannot unpack here)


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
        summary.soonest_end[v] += rules.boarding_min * (pickups + totals.dropoffs + 1)
        pairs = totals.dropoffs * (totals.dropoffs - 1) / 2
        summary.slack[v] -= rules.boarding_min * (pickups + pairs)
    elif totals.stops and not totals.timed:
        summary.soonest_end[v] += rules.boarding_min * 2 * metric.carried_share
