"""The kernel that finds the groups of legs that one vehicle could take, a leg at a time."""

import math
from typing import NamedTuple

import numpy as np

from bimodal.agents.dispatch.batches.ordering import (
    HOME,
    LONGEST_TOUR,
    MOST_OFFERS,
    START,
    Pool,
    cheapest_order,
)
from bimodal.agents.fleet.arrays import TourArrays, starts_in_time, take_anchor
from bimodal.agents.fleet.cost import Rules, eq3
from bimodal.agents.fleet.stops import set_out
from bimodal.agents.fleet.timing import current_terms
from bimodal.agents.support.arrays import Floats, Ints, Records, record_type
from bimodal.agents.support.compiling import inline_kernel, inner_kernel, kernel
from bimodal.agents.support.travel import Metric, travel

# The limits on work, for each vehicle.
MOST_GROUPS = 150
MOST_TRIES = 600
MOST_COMBINED = 12  # of the legs new to it, the cheapest so many are tried together
_LEAST_GAIN = 1e-6  # for the same legs to be put in another order

# `legs` has a bit for each leg on offer, and `cost` is the whole of Eq. 3.
_GROUP = record_type(("legs", "i8"), ("stops", "i8"), ("cost", "f8"), ("riders", "f8"))
_TALLY = record_type(("found", "i8"), ("tried", "i8"))


class Found(NamedTuple):
    """The first group is the vehicle's present tour."""

    groups: Records
    orders: np.ndarray  # for each group, places in the pool
    tally: Records
    tried: Ints  # sets of legs
    clashes: Ints  # for each leg, those that cannot go with it
    detours: Floats  # for each leg, its cost alone, less its direct drive

    @classmethod
    def empty(cls) -> "Found":
        return cls(
            groups=np.zeros(MOST_GROUPS, _GROUP),
            orders=np.zeros((MOST_GROUPS, LONGEST_TOUR), np.uint8),
            tally=np.zeros(1, _TALLY),
            tried=np.zeros(MOST_TRIES, np.int64),
            clashes=np.zeros(MOST_OFFERS, np.int64),
            detours=np.zeros(MOST_OFFERS),
        )


@kernel
def grow_groups(
    metric: Metric,
    rules: Rules,
    tours: TourArrays,
    v: int,
    now: float,
    offers: Records,
    owned: int,
    pool: Pool,
    found: Found,
) -> int:
    """Fill `found`, and return the number of groups. `offers` has a row of two stops for each leg;
    the first `owned` are in the vehicle's tour. `found.clashes` has those of one passenger."""
    size = _fill_pool(tours, v, offers, owned, pool)
    groups, tally, own = found.groups, found.tally[0], (1 << owned) - 1
    tour_min, riders_min = current_terms(tours, v, now)
    groups[0].legs, groups[0].stops = own, tours.totals[v].stops
    groups[0].cost, groups[0].riders = eq3(rules, tour_min, riders_min), riders_min
    for k in range(groups[0].stops):
        found.orders[0, k] = k
    tally.found, tally.tried = 1, 0

    # The same legs in a better order; none of them; and all of them but one.
    if _try(metric, rules, pool, size, found, now, 0, own) > groups[0].cost - _LEAST_GAIN:
        tally.found = 1
    _try(metric, rules, pool, size, found, now, 0, 0)
    for leg in range(owned):
        _try(metric, rules, pool, size, found, now, 0, own ^ 1 << leg)

    for leg in range(len(offers)):
        pickup, dropoff, cost = offers[leg, 0], offers[leg, 1], math.inf
        if starts_in_time(tours.shifts[v], pickup):
            cost = _try(metric, rules, pool, size, found, now, 0, 1 << leg)
        found.detours[leg] = cost - travel(metric, pickup, dropoff) if cost < math.inf else cost
    combined = own | _least_detours(found.detours, owned, len(offers))

    parent = 0
    while parent < tally.found:
        legs = groups[parent].legs
        for leg in range(0 if legs & ~combined else len(offers)):
            if (combined & ~legs) >> leg & 1 and not found.clashes[leg] & legs:
                cost = _try(metric, rules, pool, size, found, now, parent, legs | 1 << leg)
                if cost == math.inf and legs & (legs - 1) == 0:  # a pair that does not go
                    found.clashes[leg] |= legs
        parent += 1
    return tally.found


@inner_kernel
def _try(
    metric: Metric,
    rules: Rules,
    pool: Pool,
    size: int,
    found: Found,
    now: float,
    parent: int,
    legs: int,
) -> float:
    """Keep a set of legs as a group if it is possible, starting from the order of another.
    Returns its cost; or NaN if it was tried before, or the limit on work is reached."""
    tally, count = found.tally[0], 0
    if tally.found == MOST_GROUPS or tally.tried == MOST_TRIES:
        return math.nan
    for k in range(tally.tried):
        if found.tried[k] == legs:
            return math.nan
    found.tried[tally.tried] = legs
    tally.tried += 1

    for k in range(found.groups[parent].stops):
        if not pool.bits[found.orders[parent, k]] & ~legs:
            pool.wanted[count] = found.orders[parent, k]
            count += 1
    kept, new = count, legs & ~found.groups[parent].legs
    for place in range(size):
        if pool.bits[place] & new:
            pool.wanted[count] = place
            count += 1
    if count > LONGEST_TOUR:
        return math.inf
    cost, riders_min = cheapest_order(
        metric, rules, pool, now, count, kept, found.orders[tally.found]
    )
    if cost < math.inf:
        group = found.groups[tally.found]
        group.legs, group.stops, group.cost, group.riders = legs, count, cost, riders_min
        tally.found += 1
    return cost


@inline_kernel
def _least_detours(detours: Floats, first: int, end: int) -> int:
    chosen = 0
    for leg in range(first, end):
        better = 0
        for other in range(first, end):
            better += (detours[other], other) < (detours[leg], leg)
        if detours[leg] < math.inf and better < MOST_COMBINED:
            chosen |= 1 << leg
    return chosen


@inline_kernel
def _fill_pool(tours: TourArrays, v: int, offers: Records, owned: int, pool: Pool) -> int:
    """The vehicle's stops in their order, and then two for each other leg. Returns how many."""
    size = tours.totals[v].stops
    for k in range(size):
        pool.stops[k] = tours.stops[v, k]
        pool.pickups[k], pool.bits[k] = -1, 0
        for earlier in range(k):
            if pool.stops[earlier].leg == pool.stops[k].leg:
                pool.pickups[k] = earlier
        for leg in range(owned):
            if offers[leg, 0].leg == pool.stops[k].leg:
                pool.bits[k] = 1 << leg
    for leg in range(owned, len(offers)):
        for end in range(2):
            pool.stops[size] = offers[leg, end]
            pool.pickups[size], pool.bits[size] = size - 1 if end else -1, 1 << leg
            size += 1

    pool.stops[START], pool.stops[HOME] = take_anchor(tours, v), tours.depots[v]
    set_out(pool.steps[0], pool.stops[START], tours.shifts[v])
    for a in range(size):
        pool.drives[START, a] = pool.drives[a, HOME] = -1.0
        for b in range(size):
            pool.drives[a, b] = -1.0
    return size
