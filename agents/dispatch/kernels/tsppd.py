"""The paper's tour: drop-offs by Christofides and 2-opt, then each pick-up where it is cheapest."""

import math

import numpy as np

from bimodal.agents.dispatch.kernels.christofides import short_path
from bimodal.agents.fleet.arrays import TourArrays, most_people
from bimodal.agents.fleet.stops import DROPOFF, PICKUP
from bimodal.agents.support.arrays import EPS, Ints
from bimodal.agents.support.compiling import inner_allocating_kernel, inner_kernel
from bimodal.agents.support.travel import Metric, travel


@inner_allocating_kernel
def _order_dropoffs(metric: Metric, tours: TourArrays, v: int, count: int) -> int:
    row = tours.stops[v]
    points = tours.totals[v].dropoffs + 2  # with the vehicle and the new drop-off
    stop_of = np.empty(points, np.int64)
    found = 1
    for k in range(count):
        if row[k].kind == DROPOFF:
            stop_of[found] = k
            found += 1
    minutes = np.zeros((points, points))
    for b in range(1, points):
        minutes[0, b] = minutes[b, 0] = travel(metric, tours.anchor_records[v], row[stop_of[b]])
        for a in range(1, points):
            minutes[a, b] = travel(metric, row[stop_of[a]], row[stop_of[b]])
    path = short_path(minutes, points)
    for k in range(1, points):
        tours.order[k - 1] = stop_of[path[k]]
    return points - 1


@inner_kernel
def rebuild(metric: Metric, tours: TourArrays, v: int, count: int) -> bool:
    """Write the tour of a row's first `count` stops to `tours.order`. False if no place for
    some pick-up has a free seat, or if a stop is of a kind that the paper does not have."""
    row, order = tours.stops[v], tours.order
    placed = _order_dropoffs(metric, tours, v, count)
    # The seats taken on reaching each place in the order. A passenger counts once picked up.
    loads = tours.times
    load = tours.totals[v].load
    for k in range(placed):
        loads[k] = load
        aboard = True
        for other in range(order[k]):
            aboard &= row[other].leg != row[order[k]].leg
        if aboard:
            load += row[order[k]].seats

    for new in range(count):
        pickup = row[new]
        if pickup.kind == DROPOFF:
            continue
        if pickup.kind != PICKUP:
            return False
        leaves = 0
        while row[order[leaves]].leg != pickup.leg:
            leaves += 1
        least, place = math.inf, -1
        for k in range(leaves, -1, -1):
            if loads[k] + pickup.seats > most_people(tours.shifts[v], pickup):
                break
            detour = _detour(metric, tours, v, order, k, new)
            if detour < least - EPS:
                least, place = detour, k
        if place < 0:
            return False
        for k in range(placed, place, -1):
            order[k] = order[k - 1]
            loads[k] = loads[k - 1] + (pickup.seats if k - 1 <= leaves else 0)
        order[place] = new
        placed += 1
    return True


@inner_kernel
def _detour(metric: Metric, tours: TourArrays, v: int, order: Ints, k: int, new: int) -> float:
    row = tours.stops[v]
    before, after = row[order[k - 1]] if k else tours.anchor_records[v], row[order[k]]
    onward = travel(metric, row[new], after)
    return travel(metric, before, row[new]) + onward - travel(metric, before, after)
