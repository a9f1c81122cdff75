"""Kernels that time a tour, check it and price it by Eq. 3."""

import math

from bimodal.agents.fleet.arrays import TourArrays, leg_on_offer, take_anchor
from bimodal.agents.fleet.cost import Rules, eq3
from bimodal.agents.fleet.schedule import minutes_to_spare, put_off, start_afresh, time_stops
from bimodal.agents.fleet.stops import DROPOFF, PICKUP, set_out
from bimodal.agents.support.arrays import EPS, Ints
from bimodal.agents.support.compiling import inline_kernel, inner_kernel, kernel
from bimodal.agents.support.travel import Metric


@inner_kernel
def try_offer(tours: TourArrays, v: int) -> int:
    """Put the new leg into the spare places of a vehicle's row; return the row's new length."""
    count = tours.totals[v].stops
    pickup, dropoff = leg_on_offer(tours)
    tours.stops[v, count] = pickup
    tours.stops[v, count + 1] = dropoff
    return count + 2


@kernel
def current_terms(tours: TourArrays, v: int, now: float) -> tuple[float, float]:
    """T and the sum of Y for the tour that a vehicle has. Standing for a passenger is not in T."""
    totals = tours.totals[v]
    if totals.stops == 0:
        return 0.0, 0.0
    tour_min, riders_min = totals.end - now, 0.0
    for k in range(totals.stops):
        stop = tours.stops[v, k]
        tour_min -= max(0.0, stop.time - max(stop.arrive, tours.anchor_records[v].time))
        if stop.kind == DROPOFF:
            riders_min += stop.time - now
    return tour_min, riders_min


@inline_kernel
def tour_left_min(tours: TourArrays, v: int, now: float) -> float:
    """T alone, which is mostly known without walking the tour."""
    totals = tours.totals[v]
    if totals.timed:
        tour_min, _ = current_terms(tours, v, now)
        return tour_min
    return totals.end - now if totals.stops else 0.0


@inner_kernel
def order_terms(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, now: float, order: Ints, count: int
) -> tuple[float, float]:
    """T and the sum of Y for an order, with its earliest schedule in `tours.steps`.

    T is infinite if the order breaks a limit, or leaves the vehicle no time to reach its depot.
    """
    row, steps, anchor = tours.stops[v], tours.steps, tours.anchor_records[v]
    if count == 0:
        return 0.0, 0.0
    set_out(steps[0], anchor, tours.shifts[v])
    start_afresh(steps, 0, count)
    if not time_stops(metric, anchor, row, order, 0, count, steps, now, rules.puts_off, False):
        return math.inf, math.inf
    last = steps[count]
    if minutes_to_spare(metric, last, row[order[count - 1]], tours.depots[v]) < -EPS:
        return math.inf, math.inf
    return last.time - now - last.standing, last.riders


@inner_kernel
def added_cost(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, now: float, order: Ints, count: int
) -> float:
    """Eq. 2: what an order costs beyond the present tour; infinity if it is not allowed."""
    tour_min, riders_min = order_terms(metric, rules, tours, v, now, order, count)
    if tour_min == math.inf:
        return math.inf
    old_tour_min, old_riders_min = current_terms(tours, v, now)
    return eq3(rules, tour_min, riders_min) - eq3(rules, old_tour_min, old_riders_min)


@kernel
def check(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, now: float, order: Ints
) -> tuple[bool, float, float, float, float]:
    """Whether an order with the new leg is well formed; its `order_terms`; and the times of the
    leg's pick-up and drop-off."""
    anchor, count = take_anchor(tours, v), try_offer(tours, v)
    if not _well_formed(tours, v, order, count):
        return False, math.inf, math.inf, math.inf, math.inf
    tour_min, riders_min = order_terms(metric, rules, tours, v, now, order, count)
    if rules.puts_off and tour_min < math.inf:
        put_off(metric, anchor, tours.depots[v], tours.stops[v], order, count, tours.steps)
    for k in range(count):
        tours.times[order[k]] = tours.steps[k + 1].time
    return True, tour_min, riders_min, tours.times[count - 2], tours.times[count - 1]


@inner_kernel
def _well_formed(tours: TourArrays, v: int, order: Ints, count: int) -> bool:
    """Whether an order has each stop once, and each pick-up before its drop-off."""
    row, position = tours.stops[v], tours.times
    for k in range(count):
        position[k] = -1
    for k in range(count):
        if not 0 <= order[k] < count or position[order[k]] >= 0:
            return False
        position[order[k]] = k
    for k in range(count):
        if row[k].kind == PICKUP:
            # The present tour is well formed, so the drop-off is further along the row.
            later = k + 1
            while row[later].leg != row[k].leg:
                later += 1
            if position[later] < position[k]:
                return False
    return True


@kernel
def cost_without(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, now: float, leg: int
) -> float:
    """Eq. 2 for taking a leg out of a tour."""
    take_anchor(tours, v)
    count = 0
    for k in range(tours.totals[v].stops):
        if tours.stops[v, k].leg != leg:
            tours.best_order[count] = k
            count += 1
    return added_cost(metric, rules, tours, v, now, tours.best_order, count)
