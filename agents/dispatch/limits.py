"""Limits on waiting and riding, which the paper does not have."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.needs import EARLY_MIN, NO_NEEDS
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.space import Place

_LONGEST_DETOUR_MIN = 15.0  # that the window of a trip which arrives by a time makes room for
_PICKUPS_TRIED = 25


@dataclass(frozen=True)
class Limits:
    """What passengers are promised, for each ride in a vehicle."""

    wait_min: float = math.inf
    ride_min: float = math.inf
    ride_factor: float = math.inf
    ride_extra_min: float = 0.0
    late_min: float = math.inf  # past the quote, which `Bookings.keep_quote` sees to

    @functools.cached_property
    def any(self) -> bool:
        return min(self.wait_min, self.ride_min, self.ride_factor) < math.inf

    @property
    def early_min(self) -> float:
        """How long before their time someone who must arrive by it may be brought."""
        return self.wait_min if self.wait_min < math.inf else EARLY_MIN

    def on(self, leg: Leg, fleet: Fleet) -> Leg:
        """The leg, with these limits, or with those that its passenger asked for."""
        if leg.needs is not NO_NEEDS:
            return self._as_asked(leg, fleet)
        if not self.any:
            return leg
        return Leg(  # twice as quick as `_replace`
            id=leg.id,
            origin=leg.origin,
            dest=leg.dest,
            seats=leg.seats,
            ready_min=leg.ready_min,
            latest_pickup_min=leg.ready_min + self.wait_min,
            latest_dropoff_min=leg.latest_dropoff_min,
            max_ride_min=self._longest_ride_min(leg, fleet),
            barred=leg.barred,
            earliest_dropoff_min=leg.earliest_dropoff_min,
        )

    def told(self, leg: Leg, quoted_min: float) -> Leg:
        """The leg of someone who must arrive by a time, with a window around the pick-up that they
        are quoted. They must be ready from its start, so it is within the limit on waits."""
        start_min = min(quoted_min - self.wait_min / 2, leg.latest_pickup_min - self.wait_min)
        start_min = max(start_min, quoted_min - self.late_min, leg.ready_min)
        end_min = min(start_min + self.wait_min, quoted_min + self.late_min, leg.latest_pickup_min)
        needs = leg.needs._replace(earliest_pickup_min=start_min, latest_pickup_min=end_min)
        return leg._replace(ready_min=start_min, latest_pickup_min=end_min, needs=needs)

    def _longest_ride_min(self, leg: Leg, fleet: Fleet) -> float:
        if self.ride_factor == math.inf:
            return self.ride_min
        direct_min = fleet.space.minutes(leg.origin, leg.dest, leg.ready_min)
        own_stop_min = fleet.rules.own_stop_min(leg.needs)
        return min(
            self.ride_min, self.ride_factor * direct_min + self.ride_extra_min + own_stop_min
        )

    def _as_asked(self, leg: Leg, fleet: Fleet) -> Leg:
        needs, ready_min = leg.needs, leg.ready_min
        ride_min = needs.max_ride_min
        if ride_min == math.inf:
            ride_min = self._longest_ride_min(leg, fleet)
        earliest_min, latest_min = needs.earliest_arrival_min, needs.latest_arrival_min

        latest_pickup_min = needs.latest_pickup_min
        if latest_pickup_min == math.inf and not needs.arrives_by:  # who are `told` a window later
            latest_pickup_min = ready_min + self.wait_min

        latest_min = min(latest_min, leg.latest_dropoff_min)
        if latest_min < math.inf:  # any later, even the direct drive would be too late
            direct_min = _direct_ride_min(leg, latest_min, fleet)
            latest_pickup_min = min(latest_pickup_min, latest_min - direct_min)
        if needs.arrives_by:
            # A ride limit is often generous, and would let a van fetch someone an hour too soon.
            detour_min = ride_min - direct_min
            if earliest_min == -math.inf or ride_min == math.inf:
                detour_min = min(detour_min, _LONGEST_DETOUR_MIN)
            if earliest_min == -math.inf:
                earliest_min = latest_pickup_min + direct_min - self.early_min
            direct_from_min = min(earliest_min - direct_min, latest_pickup_min)
            ready_min = max(direct_from_min - detour_min, needs.earliest_pickup_min)
            if not fleet.space.steady:
                # Searches time a tour as early as they can, and would not wait out a rush hour.
                later = first_quick_pickup_min(leg, ready_min, latest_pickup_min, ride_min, fleet)
                ready_min = ready_min if later is None else max(later, ready_min)
        return leg._replace(
            ready_min=ready_min,
            latest_pickup_min=latest_pickup_min,
            earliest_dropoff_min=max(earliest_min, 0.0),
            latest_dropoff_min=latest_min,
            max_ride_min=ride_min,
        )


def first_quick_pickup_min(
    leg: Leg, first_min: float, last_min: float, ride_min: float, fleet: Fleet
) -> float | None:
    """The first pick-up time at which the direct ride is no longer than `ride_min`, or None. Where
    speeds change, a later pick-up may meet faster traffic, so times up to `last_min` are tried."""
    pickups_min = [first_min]
    if not fleet.space.steady:
        pickups_min = np.linspace(first_min, last_min, _PICKUPS_TRIED).tolist()
    for at in pickups_min:
        if soonest_arrival_min(leg, leg.origin, leg.dest, at, fleet) - at <= ride_min + EPS:
            return at
    return None


def soonest_arrival_min(
    leg: Leg, stop: Place, goal: Place, stop_begins_min: float, fleet: Fleet
) -> float:
    """The soonest that a vehicle can be at its next goal, after the leg's party gets in or out."""
    leaving_min = stop_begins_min + fleet.rules.boarding_of(leg.needs)
    if stop != goal:
        leaving_min += fleet.rules.stop_min
    return leaving_min + fleet.space.minutes(stop, goal, leaving_min)


def _direct_ride_min(leg: Leg, dropoff_min: float, fleet: Fleet) -> float:
    """The shortest ride that ends then, from the start of boarding."""
    if leg.origin == leg.dest:  # both stops then share one stop time
        return fleet.rules.boarding_of(leg.needs)
    leaving_min = fleet.space.leaving_min(leg.origin, leg.dest, dropoff_min)
    return dropoff_min - leaving_min + fleet.rules.own_stop_min(leg.needs)
