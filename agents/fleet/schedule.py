"""Kernels that work out when each stop of an order is made. Every plan is timed here.

The paper's vehicles make each stop as soon as they can. With bookings, a vehicle would then collect
someone only to stand with them aboard, until the next passenger is ready. So, under
`rules.puts_off`, a pick-up may be put off. That gives a tour two schedules:

- The *earliest*, from `time_stops`, puts a pick-up off only as far as its ride limit demands. It
  says whether an order is possible and what it costs, and a new stop can only make it later.
- The one that is *driven*, from `put_off`, also moves the standing to where the vehicle is empty.
"""

import math
from typing import Any

from bimodal.agents.fleet.stops import ALLOWED, DROPOFF, PICKUP, STATE_FIELDS, TOO_LONG, visit
from bimodal.agents.support.arrays import EPS, Ints, Records, record_type
from bimodal.agents.support.compiling import inline_kernel, inner_kernel
from bimodal.agents.support.travel import Metric, arrival

# `steps[0]` is the vehicle as it sets out, and `steps[k + 1]` after stop k of the order.
STEP = record_type(*STATE_FIELDS, ("arrives", "f8"), ("not_before", "f8"))
IN_HAND_MIN = 5.0  # someone who must arrive by a time is planned to be this early
_MOST_RETURNS = 8  # to an earlier pick-up, for each stop. Only changing speeds could need more.


@inline_kernel
def time_stops(
    metric: Metric,
    start: Any,
    stops: Records,
    order: Ints,
    first: int,
    end: int,
    steps: Records,
    now: float,
    may_put_off: bool,
    whatever_happens: bool,
) -> bool:
    """Fill in the steps for the positions from `first` up to `end`, and say whether they keep the
    limits. It gives up at the first that does not, unless it is to go on `whatever_happens`.

    No stop begins before its step's `not_before`, which the caller sets, as with `start_afresh`.
    """
    k, returns_left, kept = first, _MOST_RETURNS * (end - first) * may_put_off, True
    while k < end:
        stop, step = stops[order[k]], steps[k + 1]
        not_before = step.not_before
        steps[k + 1] = steps[k]
        step.not_before = not_before
        step.arrives = arrival(metric, step.leaves, stops[order[k - 1]] if k else start, stop)
        step.standing += max(not_before - step.arrives, 0.0)
        pickup = _own_pickup(stops, order, k) if stop.max_ride < math.inf else -1
        boarded = steps[pickup + 1].time if pickup >= 0 else math.inf
        verdict = visit(step, stop, max(step.arrives, not_before), boarded, now, EPS)
        if verdict == TOO_LONG and returns_left:
            # Only standing can be taken out of a ride, and only within the pick-up's window.
            too_long = step.time - boarded - stop.max_ride
            stood = step.standing - steps[pickup + 1].standing
            delay = min(too_long, stood, stops[order[pickup]].latest - boarded)
            if delay >= too_long - EPS or (whatever_happens and delay > EPS):
                steps[pickup + 1].not_before = boarded + delay
                k, returns_left = pickup, returns_left - 1
                continue
        kept &= verdict == ALLOWED
        if not (kept or whatever_happens):
            return False
        k += 1
    return kept


@inline_kernel
def start_afresh(steps: Records, first: int, end: int) -> None:
    """Forget which of these positions were put off."""
    for k in range(first, end):
        steps[k + 1].not_before = 0.0


@inline_kernel
def _own_pickup(stops: Records, order: Ints, dropoff: int) -> int:
    """Its position in the order, or -1 for someone who is aboard."""
    leg, k = stops[order[dropoff]].leg, dropoff - 1
    while k >= 0 and stops[order[k]].leg != leg:
        k -= 1
    return k


@inner_kernel
def put_off(
    metric: Metric, start: Any, depot: Any, stops: Records, order: Ints, count: int, steps: Records
) -> None:
    """Turn the times in `steps` from the earliest into those that are driven. No ride gets longer,
    no limit is broken, and no stop is delayed once the vehicle is empty again."""
    for k in range(count):
        if stops[order[k]].kind != PICKUP:
            continue
        delay, end = _useful_delay(metric, depot, stops, order, k, count, steps)
        if delay <= EPS:
            continue
        # Where speeds change with the hour, a later start may take longer. So it is checked.
        was_min, last_min = steps[k + 1].not_before, steps[end].time
        steps[k + 1].not_before = steps[k + 1].time + delay
        for _ in range(2):
            kept = time_stops(metric, start, stops, order, k, end, steps, 0.0, False, True)
            if end == count:
                kept &= minutes_to_spare(metric, steps[end], stops[order[end - 1]], depot) >= -EPS
            if kept and (end == count or steps[end].time <= last_min + EPS):
                break
            steps[k + 1].not_before = was_min


@inline_kernel
def _useful_delay(
    metric: Metric, depot: Any, stops: Records, order: Ints, pickup: int, count: int, steps: Records
) -> tuple[float, int]:
    """By how long to put a pick-up off, and the end of the positions that must be timed again.

    It looks ahead for as long as only those who get in from here on would be delayed.
    """
    spare = stops[order[pickup]].latest - steps[pickup + 1].time  # before any limit is reached
    stood, aboard, k = 0.0, stops[order[pickup]].seats, pickup + 1
    all_arrive_by = steps[pickup].load == 0
    while k < count and aboard:
        stop, step = stops[order[k]], steps[k + 1]
        stood += step.time - step.arrives
        if stop.kind != PICKUP and _own_pickup(stops, order, k) < pickup:
            return min(spare, stood), k + 1  # its passenger would ride for longer
        spare = min(spare, stood + stop.latest - step.time)
        all_arrive_by &= stop.kind != DROPOFF or (stop.arrives_by and stop.latest < math.inf)
        aboard, k = aboard + stop.seats, k + 1
    delay = min(spare, stood)
    if all_arrive_by:  # they would rather leave later, if the vehicle has nothing else to do
        if k < count:
            idle = steps[k + 1].time - steps[k + 1].arrives
        else:
            idle = minutes_to_spare(metric, steps[k], stops[order[k - 1]], depot)
        delay = max(delay, min(spare - IN_HAND_MIN, stood + idle))
    return delay, min(k + 1, count)


@inline_kernel
def minutes_to_spare(metric: Metric, step: Any, last: Any, depot: Any) -> float:
    """At the depot, for a vehicle that goes there after its last stop. Below 0 if it is late."""
    if depot.latest == math.inf:
        return math.inf
    return depot.latest - arrival(metric, step.leaves, last, depot)
