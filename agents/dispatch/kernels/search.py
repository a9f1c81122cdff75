"""Eq. 2 over the fleet. Lower bounds skip the vehicles that cannot win, so the result is exact."""

import math

from bimodal.agents.dispatch.kernels.bounds import (
    bound_fleet,
    no_insertion_beats,
    no_order_beats,
    standing_allowance,
)
from bimodal.agents.dispatch.kernels.insertion import cheapest_insertion
from bimodal.agents.dispatch.kernels.tsppd import rebuild
from bimodal.agents.fleet.arrays import TourArrays, leg_on_offer, starts_in_time, take_anchor
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.timing import added_cost, try_offer
from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.compiling import inline_kernel, kernel
from bimodal.agents.support.travel import Metric, travel

EVERY_VEHICLE = -1


@kernel
def cheapest_vehicle(
    metric: Metric,
    rules: Rules,
    tours: TourArrays,
    now: float,
    only: int,
    barred: int,
    cutoff: float,
    tsppd: bool | None,
) -> tuple[int, float, int]:
    """The vehicle that takes the new leg at the least cost below `cutoff` (-1 if none), that
    cost, and the length of its order in `tours.best_order`. Ties go to the lowest id.

    If `only` is a vehicle's id, that one alone is priced, with no bound. `tsppd` is None, and not
    False, for insertion: numba then compiles none of TSPPD's code.
    """
    pickup, dropoff = leg_on_offer(tours)
    direct, bounds = travel(metric, pickup, dropoff), tours.bounds
    first, others = only, 0
    if only == EVERY_VEHICLE:
        bound_fleet(metric, rules, tours, now, direct)
        first, others = _likely_winner(tours), len(bounds)
    else:
        bounds[only] = -math.inf
    winner, best, length = -1, cutoff, 0
    for turn in range(-1, others):
        v = first if turn < 0 else turn
        if bounds[v] > best + EPS:
            continue
        to_beat = best + EPS if v < winner else best - EPS
        if bounds[v] >= to_beat or turn == first or v == barred or tours.totals[v].skip:
            continue
        cost = _quote(metric, rules, tours, v, now, direct, to_beat, tsppd)
        if cost < to_beat:
            winner, best, length = v, cost, tours.totals[v].stops + 2
            for k in range(length):
                tours.best_order[k] = tours.order[k]
    return winner, best, length


@inline_kernel
def _likely_winner(tours: TourArrays) -> int:
    """The vehicle to price first, since a low cost rules out most of the rest. A bound is nearer
    the truth with the slack put back."""
    least, likeliest = math.inf, 0
    for v in range(len(tours.bounds)):
        if tours.bounds[v] < least and tours.bounds[v] + tours.summaries.slack[v] < least:
            least, likeliest = tours.bounds[v] + tours.summaries.slack[v], v
    return likeliest


@inline_kernel
def _quote(
    metric: Metric,
    rules: Rules,
    tours: TourArrays,
    v: int,
    now: float,
    direct: float,
    cutoff: float,
    tsppd: bool | None,
) -> float:
    anchor, shift, pickup = take_anchor(tours, v), tours.shifts[v], tours.offer[0]
    soonest_dropoff = max(anchor.time, pickup.ready) + direct
    if not starts_in_time(shift, pickup) or soonest_dropoff > shift.end + EPS:
        return math.inf
    if tsppd is not None and tours.totals[v].stops > 0:
        for exact in (False, True):  # by bounds on the times first, which on roads are quicker
            if no_order_beats(metric, rules, tours, v, now, direct, cutoff, exact):
                return math.inf
        count = try_offer(tours, v)
        if rebuild(metric, tours, v, count):
            cost = added_cost(metric, rules, tours, v, now, tours.order, count)
            if cost < math.inf:
                return cost
    if tours.totals[v].stops:
        beyond = cutoff + EPS + standing_allowance(metric, rules, tours, v, now)
        if no_insertion_beats(metric, rules, tours, v, now, direct, beyond):
            return math.inf
    return cheapest_insertion(metric, rules, tours, v, now, direct, cutoff)
