"""Eq. 2 over the fleet. Lower bounds skip the vehicles that cannot win, so the result is exact."""

import math

from bimodal.agents.compiling import inner_kernel, kernel
from bimodal.agents.dispatch.insertion import cheapest_insertion
from bimodal.agents.dispatch.records import EPS, Record, Rules, Tours, eq3, travel
from bimodal.agents.dispatch.schedule import added_cost, current_terms, offer
from bimodal.agents.dispatch.tsppd import rebuild
from bimodal.agents.world import Metric


@kernel
def cheapest_vehicle(
    metric: Metric, rules: Rules, tours: Tours, now: float, only: int, barred: int, cutoff: float
) -> tuple[int, float, int]:
    """The vehicle that takes the new leg at the least cost below `cutoff` (-1 if none), that
    cost, and the length of its order in `tours.best_order`. Ties go to the lowest id.

    If `only` is a vehicle's id, that one alone is priced, with no bound.
    """
    direct = travel(metric, tours.new[0], tours.new[1])
    first, others = only, 0
    if only < 0:
        first, others = _bound_fleet(metric, rules, tours, now, direct, barred), len(tours.heads)
    else:
        tours.bounds[only] = -math.inf
    winner, best, length = -1, cutoff, 0
    # The vehicle with the least bound goes first, since it often rules out the rest.
    for turn in range(-1, others):
        v = first if turn < 0 else turn
        to_beat = best + EPS if v < winner else best - EPS
        if tours.bounds[v] >= to_beat or turn == first:
            continue
        cost = _quote(metric, rules, tours, v, now, direct, to_beat)
        if cost < to_beat:
            winner, best, length = v, cost, tours.heads[v].count + 2
            for k in range(length):
                tours.best_order[k] = tours.order[k]
    return winner, best, length


@inner_kernel
def _quote(
    metric: Metric, rules: Rules, tours: Tours, v: int, now: float, direct: float, cutoff: float
) -> float:
    if rules.rebuild and tours.heads[v].count > 0:
        if _no_order_beats(metric, rules, tours, v, now, direct, cutoff):
            return math.inf
        count = offer(tours, v)
        if rebuild(metric, rules, tours, v, count):
            cost = added_cost(metric, rules, tours, v, now, tours.order, count)
            if cost < math.inf:
                return cost
    return cheapest_insertion(metric, rules, tours, v, now, direct, cutoff)


@inner_kernel
def _bound_fleet(
    metric: Metric, rules: Rules, tours: Tours, now: float, direct: float, barred: int
) -> int:
    """Fill in a lower bound on each vehicle's cost; return the vehicle with the least."""
    pickup = tours.new[0]
    least, first = math.inf, 0
    for v in range(len(tours.heads)):
        head, anchor = tours.heads[v], tours.anchors[v]
        reach = anchor.time + travel(metric, anchor, pickup)
        tour_min = max(head.time - now, 0.0) if head.count else 0.0
        bound = eq3(
            rules,
            max(tour_min - head.tour_slack, reach - now + direct),
            max(reach, pickup.ready) - now + direct - head.rider_slack,
        ) - eq3(rules, tour_min, 0.0)
        if reach > pickup.latest + EPS or v == barred or head.skip:
            bound = math.inf
        tours.bounds[v] = bound
        if bound < least:
            least, first = bound, v
    return first


@inner_kernel
def _no_order_beats(
    metric: Metric, rules: Rules, tours: Tours, v: int, now: float, direct: float, cutoff: float
) -> bool:
    """Try each planned drop-off with the new leg alone, as if all others cost their least."""
    head, anchor = tours.heads[v], tours.anchors[v]
    reach = anchor.time - now + travel(metric, anchor, tours.new[0])
    tour_min = current_terms(tours, v, now)[0] if head.timed else head.time - now
    shortest = head.time - now - head.tour_slack
    limit = cutoff + eq3(rules, tour_min, head.rider_slack)
    if _pair_bound(metric, rules, tours, head, now, reach, direct, shortest) >= limit:
        return True
    for k in range(head.count - 1):
        stop = tours.stops[v, k]
        if (
            stop.seats < 0
            and _pair_bound(metric, rules, tours, stop, now, reach, direct, shortest) >= limit
        ):
            return True
    return False


@inner_kernel
def _pair_bound(
    metric: Metric,
    rules: Rules,
    tours: Tours,
    stop: Record,
    now: float,
    reach: float,
    direct: float,
    shortest: float,
) -> float:
    """The least of the three orders of one planned drop-off and the new leg's two stops."""
    pickup, dropoff = tours.new[0], tours.new[1]
    soonest = stop.soonest - now
    end = soonest + travel(metric, stop, pickup) + direct
    before = eq3(rules, max(end, shortest), end)
    passed = max(soonest, reach + travel(metric, pickup, stop))
    end = passed + travel(metric, stop, dropoff)
    between = eq3(rules, max(end, shortest), end + passed - soonest)
    end = max(soonest, reach + direct + travel(metric, dropoff, stop))
    after = eq3(rules, max(end, shortest), reach + direct + end - soonest)
    return min(before, between, after)
