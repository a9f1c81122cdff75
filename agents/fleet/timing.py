"""Kernels that time a tour, check it and price it by Eq. 3."""

import math

from bimodal.agents.fleet.arrays import TourArrays, leg_on_offer, take_anchor
from bimodal.agents.fleet.cost import Rules, eq3
from bimodal.agents.fleet.stops import ALLOWED, DROPOFF, PICKUP, set_out, visit
from bimodal.agents.support.arrays import EPS, Ints
from bimodal.agents.support.compiling import inline_kernel, inner_kernel, kernel
from bimodal.agents.support.travel import Metric, arrival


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
    metric: Metric, tours: TourArrays, v: int, now: float, order: Ints, count: int
) -> tuple[float, float]:
    """T and the sum of Y for an order, with the times in `tours.times`, by position in the row.

    T is infinite if the order breaks a limit, or leaves the vehicle no time to reach its depot.
    """
    row, state, before = tours.stops[v], tours.state[0], tours.anchor_records[v]
    set_out(state, before, tours.shifts[v].seats)
    for k in range(count):
        stop, boarded = row[order[k]], math.inf
        if stop.max_ride < math.inf:
            for earlier in order[:k]:
                if row[earlier].leg == stop.leg:
                    boarded = tours.times[earlier]
        arrives = arrival(metric, state.leaves, before, stop)
        if visit(state, stop, arrives, boarded, now, EPS) != ALLOWED:
            return math.inf, math.inf
        tours.times[order[k]], before = state.time, stop
    tour_min, depot = state.time - now - state.standing if count else 0.0, tours.depots[v]
    if count and depot.latest < math.inf:
        arrives = arrival(metric, state.leaves, before, depot)
        if visit(state, depot, arrives, math.inf, now, EPS) != ALLOWED:
            return math.inf, math.inf
    return tour_min, state.riders


@inner_kernel
def added_cost(
    metric: Metric, rules: Rules, tours: TourArrays, v: int, now: float, order: Ints, count: int
) -> float:
    """Eq. 2: what an order costs beyond the present tour; infinity if it is not allowed."""
    tour_min, riders_min = order_terms(metric, tours, v, now, order, count)
    if tour_min == math.inf:
        return math.inf
    old_tour_min, old_riders_min = current_terms(tours, v, now)
    return eq3(rules, tour_min, riders_min) - eq3(rules, old_tour_min, old_riders_min)


@kernel
def check(
    metric: Metric, tours: TourArrays, v: int, now: float, order: Ints
) -> tuple[bool, float, float, float, float]:
    """Whether an order with the new leg is well formed; its `order_terms`; and the times of the
    leg's pick-up and drop-off."""
    take_anchor(tours, v)
    count = try_offer(tours, v)
    if not _well_formed(tours, v, order, count):
        return False, math.inf, math.inf, math.inf, math.inf
    tour_min, riders_min = order_terms(metric, tours, v, now, order, count)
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
