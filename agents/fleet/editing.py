"""Kernels that change a tour: adopting an order, serving a stop, withdrawing a leg."""

import math

from bimodal.agents.fleet.arrays import TourArrays, take_anchor
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.timing import check
from bimodal.agents.support.arrays import Ints
from bimodal.agents.support.compiling import inner_kernel, kernel
from bimodal.agents.support.travel import Metric, arrival, travel

# The fields of `plans.Heading`. Numba is slow to hand Python a named tuple.
HeadingFields = tuple[int, int, float, float, int, int, int, float]


@kernel
def try_adopt(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, now: float, order: Ints, leg: int
) -> tuple[bool, HeadingFields]:
    """Make an order with the new leg the vehicle's tour, if it passes `check`."""
    _, tour_min, _ = check(metric, rules, tours, v, now, order)
    if tour_min == math.inf:
        return False, _summarise(metric, rules, tours, v)
    for k in (len(order) - 2, len(order) - 1):
        tours.stops[v, k].leg = leg
    return True, adopt(metric, rules, tours, v, order, len(order))


@inner_kernel
def adopt(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, order: Ints, count: int
) -> HeadingFields:
    """Make an order the vehicle's tour."""
    row, spare, anchor = tours.stops[v], tours.stops[-1], tours.anchor_records[v]
    for k in range(count):
        spare[k] = row[order[k]]
    for k in range(count):
        row[k] = spare[k]
        stop = row[k]
        if k == 0:
            stop.arrive = arrival(metric, anchor.time, anchor, stop)
        else:
            stop.arrive = arrival(metric, row[k - 1].time + rules.boarding_min, row[k - 1], stop)
        stop.time = max(stop.arrive, stop.ready)
    tours.totals[v].stops = count
    return _summarise(metric, rules, tours, v)


@kernel
def retime(metric: Metric, rules: Rules, tours: TourArrays, v: int, count: int) -> HeadingFields:
    """Adopt the first stops of the vehicle's row, in their order."""
    take_anchor(tours, v)
    for k in range(count):
        tours.order[k] = k
    return adopt(metric, rules, tours, v, tours.order, count)


@kernel
def serve_first(metric: Metric, rules: Rules, tours: TourArrays, v: int) -> HeadingFields:
    """Take the first stop off a tour, at its time."""
    row, totals, anchor = tours.stops[v], tours.totals[v], tours.anchor_records[v]
    anchor.x, anchor.y, anchor.node = row[0].x, row[0].y, row[0].node
    anchor.time = row[0].time + rules.boarding_min
    anchor.dwell = rules.stop_min
    tours.anchors.time[v] = totals.boarded = anchor.time
    totals.closes = anchor.time + rules.stop_min
    leg, time = row[0].leg, row[0].time
    totals.load += row[0].seats
    totals.stops -= 1
    for k in range(totals.stops):
        row[k] = row[k + 1]
        if row[k].leg == leg:
            row[k].latest = min(row[k].latest, time + row[k].max_ride)
            row[k].max_ride = math.inf
    return _summarise(metric, rules, tours, v)


@inner_kernel
def _summarise(metric: Metric, rules: Rules, tours: TourArrays, v: int) -> HeadingFields:
    """Refresh what is kept about a tour. As the vehicle drives on, `soonest` only rises, so the
    bounds that read it still hold."""
    row, totals, anchor = tours.stops[v], tours.totals[v], tours.anchor_records[v]
    summary = tours.summaries
    totals.dropoffs = totals.timed = 0
    summary.end[v] = summary.soonest_end[v] = summary.slack[v] = 0.0
    for k in range(totals.stops):
        stop = row[k]
        stop.soonest = stop.time
        if rules.rebuild:
            stop.soonest = anchor.time + travel(metric, anchor, stop)
            for before in range(k):
                if row[before].leg == stop.leg:
                    stop.soonest = row[before].soonest + travel(metric, row[before], stop)
        totals.end = summary.end[v] = stop.time
        summary.soonest_end[v] = max(summary.soonest_end[v], stop.soonest)
        if stop.seats < 0:
            totals.dropoffs += 1
            summary.slack[v] += stop.time - stop.soonest
        if stop.time > stop.arrive or stop.max_ride < math.inf:
            totals.timed = 1
    # Time spent boarding, which no order can avoid.
    if rules.rebuild and totals.stops:
        summary.soonest_end[v] += rules.boarding_min * (totals.stops + 1)
        pickups, pairs = totals.stops - totals.dropoffs, totals.dropoffs * (totals.dropoffs - 1) / 2
        summary.slack[v] -= rules.boarding_min * (pickups + pairs)
    elif totals.stops and not totals.timed:
        summary.soonest_end[v] += rules.boarding_min * 2 * metric.carried_share
    first = row[0]
    return (
        totals.stops,
        totals.load,
        first.x,
        first.y,
        first.node,
        first.seats,
        first.leg,
        first.time,
    )


@kernel
def withdraw(metric: Metric, rules: Rules, tours: TourArrays, v: int) -> HeadingFields:
    """Adopt the order that `cost_without` left."""
    return adopt(metric, rules, tours, v, tours.best_order, tours.totals[v].stops - 2)
