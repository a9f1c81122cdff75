"""The cheapest insertion of a leg into a tour whose order is kept."""

import math

from bimodal.agents.fleet.arrays import TourArrays, last_ready_min, leg_on_offer, most_people
from bimodal.agents.fleet.cost import Rules, eq3
from bimodal.agents.fleet.stops import DROPOFF
from bimodal.agents.fleet.timing import added_cost, tour_left_min, try_offer
from bimodal.agents.support.arrays import EPS, Records
from bimodal.agents.support.compiling import inline_kernel, inner_kernel
from bimodal.agents.support.travel import Metric, saved_by_standing, travel


@inline_kernel
def cheapest_insertion(
    metric: Metric,
    rules: Rules,
    tours: TourArrays,
    v: int,
    now: float,
    direct: float,
    cutoff: float,
) -> float:
    """The least cost by Eq. 2, with its order in `tours.order`; infinity unless below `cutoff`.

    A detour delays every later stop alike, or by less where the vehicle may stand for a passenger
    or speeds change. That bounds the cost of a pair of positions without walking the tour. Only
    the pairs whose bound could win are timed in full.
    """
    row, totals, anchor = tours.stops[v], tours.totals[v], tours.anchor_records[v]
    pickup, dropoff = leg_on_offer(tours)
    count, boarding, seats = totals.stops, pickup.duration, most_people(tours.shifts[v], pickup)
    timed = totals.timed > 0 or pickup.ready > now or dropoff.max_ride < math.inf
    tour_min = tour_left_min(tours, v, now)
    before = eq3(rules, tour_min, 0.0)
    # The shares of a detour that surely lengthen the tour, and that surely reach later stops.
    lasting = metric.carried_share
    carried = 0.0 if timed else lasting
    least_min = tour_min - saved_by_standing(metric, last_ready_min(tours), now)
    best, best_i, best_j = cutoff + EPS, -1, -1
    load, dropoffs = totals.load, totals.dropoffs
    # In a day of bookings, most positions are too early or too late to be worth timing.
    first_gap = _after_those_due(row, count, pickup.ready) if pickup.ready > now else 0
    latest_dropoff = min(dropoff.latest, pickup.latest + dropoff.max_ride + EPS)

    for i in range(count + 1):
        previous = row[i - 1] if i else anchor
        leaves, drive = previous.time + previous.duration, travel(metric, previous, pickup)
        if i:
            load += row[i - 1].seats
            dropoffs -= row[i - 1].kind == DROPOFF
        if leaves + drive > pickup.latest + EPS:
            break
        if i < first_gap or load + pickup.seats > seats:
            continue
        soonest = max(leaves + drive, pickup.ready) + boarding + direct
        detour = 0.0
        if i < count:
            planned = max(row[i].arrive - leaves, 0.0)
            detour = drive + boarding + travel(metric, pickup, row[i]) - planned
            delays = carried * detour * dropoffs
            longer = max(least_min + lasting * detour, 0.0)
            if eq3(rules, longer, soonest - now + delays) - before >= best - EPS:
                continue

        aboard, behind = load, dropoffs
        for j in range(i, count + 1):
            # `free` is when the vehicle would have left for stop j, `shift` the whole detour.
            if j == i:
                free, arrives, shift = leaves, soonest, drive + boarding + direct
            else:
                passed = row[j - 1]
                aboard += passed.seats
                behind -= passed.kind == DROPOFF
                late = passed.time + carried * detour > passed.latest + EPS
                if late or aboard + pickup.seats > seats:
                    break
                free, onward = passed.time + passed.duration, travel(metric, passed, dropoff)
                arrives, shift = max(free + carried * detour + onward, soonest), detour + onward
            if arrives > latest_dropoff + EPS:
                break
            if j < count:
                shift += boarding + travel(metric, dropoff, row[j]) - max(row[j].arrive - free, 0.0)
            else:
                shift += row[count - 1].duration if count else anchor.time - now
            delays = carried * (detour * (dropoffs - behind) + shift * behind)
            longer = max(least_min + lasting * shift, 0.0)
            cost = eq3(rules, longer, arrives - now + delays) - before
            if cost >= best - EPS or _makes_late(row, j, count, carried * shift):
                continue
            _write_order(tours, count, i, j)
            cost = added_cost(metric, rules, tours, v, now, tours.order, try_offer(tours, v))
            if cost < best - EPS:
                best, best_i, best_j = cost, i, j

    if best_i < 0:
        return math.inf
    _write_order(tours, count, best_i, best_j)
    return best


@inline_kernel
def _after_those_due(row: Records, count: int, time: float) -> int:
    """The first position after every stop that must be made before that time."""
    while count and row[count - 1].latest + EPS >= time:
        count -= 1
    return count


@inline_kernel
def _makes_late(row: Records, first: int, count: int, delay: float) -> bool:
    for k in range(first, count):  # noqa: SIM110 (numba compiles no generator here)
        if row[k].time + delay > row[k].latest + EPS:
            return True
    return False


@inner_kernel
def _write_order(tours: TourArrays, count: int, i: int, j: int) -> None:
    """The new pick-up before stop i, and its drop-off before stop j."""
    for k in range(count):
        tours.order[k + (k >= i) + (k >= j)] = k
    tours.order[i] = count
    tours.order[j + 1] = count + 1
