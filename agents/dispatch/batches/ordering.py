"""The kernel that finds the cheapest order of a few stops, by depth-first search."""

import math
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.fleet.cost import Rules, eq3
from bimodal.agents.fleet.stops import (
    ALLOWED,
    DROPOFF,
    STATE_FIELDS,
    STOP,
    TOO_LATE,
    TOO_LONG,
    visit,
)
from bimodal.agents.support.arrays import EPS, Floats, Ints, Records, record_type
from bimodal.agents.support.compiling import inline_kernel, inner_kernel
from bimodal.agents.support.travel import Metric, arrival

LONGEST_TOUR = 30  # stops
EXACT_STOPS = 8  # in a longer tour, new stops are inserted and the rest keep their order
MOST_OFFERS = 60  # legs for one vehicle: each is a bit of a whole number
START = LONGEST_TOUR + 2 * MOST_OFFERS  # the anchor's place in the pool
HOME = START + 1  # the depot's
_GRACE = EPS / 2  # so that the tour still keeps its limits when it is timed again

# The vehicle after each stop of the order being tried.
_STEP = record_type(
    ("stop", "i8"),
    ("dropoffs_left", "i8"),
    ("served", "i8"),  # a bit for each of `wanted`
    ("tried", "i8"),  # how many of them have been tried as the next
    *STATE_FIELDS,
)


class Pool(NamedTuple):
    """One vehicle's stops, those of the legs on offer to it, and working space."""

    stops: Records
    pickups: Ints  # for each stop, the place of the pick-up that must come before it, or -1
    bits: Ints  # for each stop, the bit of its leg; 0 for someone aboard
    drives: Floats  # minutes between stops, below 0 until they are looked up
    wanted: Ints  # the stops to put in order
    needs: Ints  # for each of those, the bits of those that must come first
    steps: Records  # the first is the vehicle at its anchor

    @classmethod
    def empty(cls) -> "Pool":
        size = HOME + 1
        return cls(
            stops=np.zeros(size, STOP),
            pickups=np.zeros(size, np.int64),
            bits=np.zeros(size, np.int64),
            drives=np.zeros((size, size)),
            wanted=np.zeros(size, np.int64),
            needs=np.zeros(size, np.int64),
            steps=np.zeros(LONGEST_TOUR + 1, _STEP),
        )


@inner_kernel
def cheapest_order(
    metric: Metric,
    rules: Rules,
    pool: Pool,
    now: float,
    count: int,
    kept: int,
    order: np.ndarray,
) -> tuple[float, float]:
    """The least Eq. 3 for the first `count` of `pool.wanted`, and its sum of Y, with the order in
    `order`; infinity if none keeps the limits. The first `kept` are already in an order.
    """
    steps, least, riders_min, depth = pool.steps, math.inf, 0.0, 0
    start = steps[0]
    start.stop, start.served, start.tried = START, 0, 0
    start.dropoffs_left = _set_needs(pool, count, kept)
    while depth >= 0 and count:
        here, there = steps[depth], steps[depth + 1]
        k = here.tried
        here.tried += 1
        if k == count:
            depth -= 1
            continue
        if here.served >> k & 1 or pool.needs[k] & ~here.served:
            continue
        place = pool.wanted[k]
        stop, pickup = pool.stops[place], pool.pickups[place]
        arrives = _arrival(metric, pool, here.leaves, here.stop, place)
        boarded = pool.stops[pickup].time if pickup >= 0 else math.inf
        steps[depth + 1] = here
        verdict = visit(there, stop, arrives, boarded, now, _GRACE)
        if verdict in (TOO_LATE, TOO_LONG):  # and by way of other stops it would be later still
            depth -= 1
            continue
        there.dropoffs_left -= stop.kind == DROPOFF
        riders_at_least = there.riders + there.dropoffs_left * (there.time - now)
        bound = eq3(rules, there.time - now - there.standing, riders_at_least)
        if verdict != ALLOWED or bound >= least - EPS:
            continue
        stop.time, there.stop = there.time, place
        there.served, there.tried = here.served | 1 << k, 0
        if depth + 1 < count:
            depth += 1
        elif _gets_home(metric, pool, there, now):
            least, riders_min = bound, there.riders
            for position in range(count):
                order[position] = steps[position + 1].stop
    return least if count else 0.0, riders_min


@inline_kernel
def _set_needs(pool: Pool, count: int, kept: int) -> int:
    """Returns the number of drop-offs."""
    dropoffs = 0
    for k in range(count):
        pool.needs[k] = 1 << (k - 1) if count > EXACT_STOPS and 0 < k < kept else 0
        for earlier in range(k):
            if pool.wanted[earlier] == pool.pickups[pool.wanted[k]]:
                pool.needs[k] |= 1 << earlier
        dropoffs += pool.stops[pool.wanted[k]].kind == DROPOFF
    return dropoffs


@inline_kernel
def _arrival(metric: Metric, pool: Pool, leaves: float, a: int, b: int) -> float:
    if len(metric.factors):  # a drive's time then depends on when it starts
        return arrival(metric, leaves, pool.stops[a], pool.stops[b])
    if pool.drives[a, b] < 0:
        pool.drives[a, b] = arrival(metric, 0.0, pool.stops[a], pool.stops[b])
    return leaves + pool.drives[a, b]


@inline_kernel
def _gets_home(metric: Metric, pool: Pool, last: Any, now: float) -> bool:
    depot = pool.stops[HOME]
    if depot.latest == math.inf:
        return True
    arrives = _arrival(metric, pool, last.leaves, last.stop, HOME)
    return visit(last, depot, arrives, math.inf, now, _GRACE) == ALLOWED
