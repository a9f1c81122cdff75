"""Kernels that time a tour, price it by Eq. 3 and put it into effect."""

import math

from bimodal.agents.compiling import inner_kernel, kernel
from bimodal.agents.dispatch.records import EPS, Rules, Tours, eq3, travel
from bimodal.agents.world import Ints, Metric


@inner_kernel
def offer(tours: Tours, v: int) -> int:
    """Put the new leg into the spare places of a vehicle's row; return the row's new length."""
    count = tours.heads[v].count
    tours.stops[v, count] = tours.new[0]
    tours.stops[v, count + 1] = tours.new[1]
    return count + 2


@kernel
def current_terms(tours: Tours, v: int, now: float) -> tuple[float, float]:
    """T and the sum of Y for the tour that a vehicle has. Standing for a passenger is not in T."""
    head = tours.heads[v]
    if head.count == 0:
        return 0.0, 0.0
    tour_min, riders_min = head.time - now, 0.0
    for k in range(head.count):
        stop = tours.stops[v, k]
        tour_min -= max(0.0, stop.time - max(stop.arrive, tours.anchors[v].time))
        if stop.seats < 0:
            riders_min += stop.time - now
    return tour_min, riders_min


@inner_kernel
def order_terms(
    metric: Metric, rules: Rules, tours: Tours, v: int, now: float, order: Ints, count: int
) -> tuple[float, float]:
    """T and the sum of Y for an order, with each stop's time left in `tours.times`.

    T is infinite if the order overfills the vehicle or breaks a limit on time.
    """
    row, times = tours.stops[v], tours.times
    time, load = tours.anchors[v].time, tours.heads[v].load
    tour_min = riders_min = standing = 0.0
    for k in range(count):
        stop = row[order[k]]
        if k == 0:
            time += travel(metric, tours.anchors[v], stop)
        else:
            time = time + rules.dwell_min + travel(metric, row[order[k - 1]], stop)
        if time < stop.ready:
            standing += stop.ready - time
            time = stop.ready
        times[k] = time
        load += stop.seats
        if load > rules.capacity or time > stop.latest + EPS:
            return math.inf, math.inf
        if stop.max_ride < math.inf:
            for before in range(k):
                same = row[order[before]].rider == stop.rider
                if same and time - times[before] > stop.max_ride + EPS:
                    return math.inf, math.inf
        if stop.seats < 0:
            riders_min += time - now
        tour_min = time - now - standing
    return tour_min, riders_min


@inner_kernel
def added_cost(
    metric: Metric, rules: Rules, tours: Tours, v: int, now: float, order: Ints, count: int
) -> float:
    """Eq. 2: what an order costs beyond the vehicle's present tour; infinity if it is not allowed."""
    tour_min, riders_min = order_terms(metric, rules, tours, v, now, order, count)
    if tour_min == math.inf:
        return math.inf
    old_tour_min, old_riders_min = current_terms(tours, v, now)
    return eq3(rules, tour_min, riders_min) - eq3(rules, old_tour_min, old_riders_min)


@kernel
def check(
    metric: Metric, rules: Rules, tours: Tours, v: int, now: float, order: Ints
) -> tuple[bool, float, float]:
    """Whether an order with the new leg is well formed, and its `order_terms`."""
    count = offer(tours, v)
    if not _well_formed(tours, v, order, count):
        return False, math.inf, math.inf
    tour_min, riders_min = order_terms(metric, rules, tours, v, now, order, count)
    return True, tour_min, riders_min


@inner_kernel
def _well_formed(tours: Tours, v: int, order: Ints, count: int) -> bool:
    """Whether an order has each stop once, and each pick-up before its drop-off."""
    row, position = tours.stops[v], tours.times
    for k in range(count):
        position[k] = -1
    for k in range(count):
        if not 0 <= order[k] < count or position[order[k]] >= 0:
            return False
        position[order[k]] = k
    for k in range(count):
        if row[k].seats > 0:
            # The present tour is well formed, so the drop-off is further along the row.
            later = k + 1
            while row[later].rider != row[k].rider:
                later += 1
            if position[later] < position[k]:
                return False
    return True


@kernel
def adopt(metric: Metric, rules: Rules, tours: Tours, v: int, order: Ints, count: int) -> None:
    """Make an order the vehicle's tour."""
    row, spare = tours.stops[v], tours.stops[-1]
    for k in range(count):
        spare[k] = row[order[k]]
    for k in range(count):
        row[k] = spare[k]
        stop = row[k]
        if k == 0:
            stop.arrive = tours.anchors[v].time + travel(metric, tours.anchors[v], stop)
        else:
            stop.arrive = row[k - 1].time + rules.dwell_min + travel(metric, row[k - 1], stop)
        stop.time = max(stop.arrive, stop.ready)
    tours.heads[v].count = count
    _summarise(metric, rules, tours, v)


@kernel
def serve_first(metric: Metric, rules: Rules, tours: Tours, v: int) -> None:
    """Take the first stop off a tour, at its time."""
    row, head, anchor = tours.stops[v], tours.heads[v], tours.anchors[v]
    anchor.x, anchor.y, anchor.node = row[0].x, row[0].y, row[0].node
    anchor.time = row[0].time + rules.dwell_min
    rider, time = row[0].rider, row[0].time
    head.load += row[0].seats
    head.count -= 1
    for k in range(head.count):
        row[k] = row[k + 1]
        if row[k].rider == rider:
            row[k].latest = min(row[k].latest, time + row[k].max_ride)
            row[k].max_ride = math.inf
    _summarise(metric, rules, tours, v)


@inner_kernel
def _summarise(metric: Metric, rules: Rules, tours: Tours, v: int) -> None:
    """Refresh a vehicle's head. As it drives on, `soonest` only rises, so the bounds hold."""
    row, head, anchor = tours.stops[v], tours.heads[v], tours.anchors[v]
    head.dropoffs = head.timed = 0
    head.tour_slack = head.rider_slack = 0.0
    if head.count == 0:
        return
    soonest_end = 0.0
    for k in range(head.count):
        stop = row[k]
        stop.soonest = stop.time
        if rules.rebuild:
            stop.soonest = anchor.time + travel(metric, anchor, stop)
            for before in range(k):
                if row[before].rider == stop.rider:
                    stop.soonest = row[before].soonest + travel(metric, row[before], stop)
        soonest_end = max(soonest_end, stop.soonest)
        if stop.seats < 0:
            head.dropoffs += 1
            head.rider_slack += stop.time - stop.soonest
        if stop.time > stop.arrive or stop.max_ride < math.inf:
            head.timed = 1
    last = row[head.count - 1]
    head.x, head.y, head.node = last.x, last.y, last.node
    head.time, head.soonest = last.time, last.soonest
    head.tour_slack = last.time - soonest_end
