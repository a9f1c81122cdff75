"""Mode and stations by what they would really cost the fleet, on both legs."""

import collections
import functools
import math

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.plans import Leg, Plan
from bimodal.agents.trips.option import NO_WAY, Option
from bimodal.agents.trips.trip import Trip

OPTIONS_TRIED = 6  # of each kind: with each end driven or walked


def marginal(trip: Trip, fleet: Fleet) -> Option:
    """The option with the least Eq. 3, counting time on trains and on foot as passengers' time.

    The second leg is priced on the fleet as it is now, for when the train would arrive.
    """
    if not trip.by_train:
        return trip.direct
    weight = 1 - fleet.rules.gamma

    def price(plan: Plan | None, ready_min: float) -> float:
        """Eq. 2 from when the passenger is ready."""
        return plan.cost - weight * (ready_min - fleet.now_min) if plan else math.inf

    @functools.cache
    def to_station(leg: Leg, start_min: float) -> tuple[float, float]:
        plan = fleet.cheapest(leg)
        return price(plan, start_min), fleet.dropoff_min(plan, leg) if plan else math.inf

    def from_stop(option: Option) -> float:
        return weight * option.dropoff.walk_min if option.dropoff else 0.0

    best, least = trip.direct, math.inf
    if best is not NO_WAY:
        least = price(fleet.cheapest(trip.first_leg(best)), trip.start_min(best)) + from_stop(best)
    tried: dict[tuple[bool, bool], int] = collections.defaultdict(int)
    for option in trip.by_train:
        if weight * option.total_min >= least:
            break
        tried[kind := (option.walks_first, option.walks_last)] += 1
        if tried[kind] > OPTIONS_TRIED:
            continue
        start_min = trip.start_min(option)
        cost, entry_min = weight * option.access_min, start_min + option.access_min
        if not option.walks_first:
            cost, entry_min = to_station(trip.first_leg(option), start_min)
        cost += weight * (option.train_min + option.exit_wait_min)
        if entry_min == math.inf or cost + weight * option.egress_min >= least:
            continue
        if option.walks_last:
            cost += weight * option.egress_min
        else:
            leg = trip.second_leg(option, entry_min + option.train_min)
            cost += price(fleet.cheapest(leg), leg.ready_min) + from_stop(option)
        if cost < least:
            best, least = option, cost
    return best
