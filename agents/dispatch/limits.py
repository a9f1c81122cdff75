"""Limits on waiting and riding, which the paper does not have."""

import functools
import math
from dataclasses import dataclass

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.plans import Leg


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

    def on(self, leg: Leg, fleet: Fleet) -> Leg:
        """The leg, with these limits."""
        if not self.any:
            return leg
        ride_min = self.ride_min
        if self.ride_factor < math.inf:
            direct_min = fleet.space.minutes(leg.origin, leg.dest, leg.ready_min)
            own_stop_min = fleet.rules.boarding_min + fleet.rules.stop_min
            ride_min = min(
                ride_min, self.ride_factor * direct_min + self.ride_extra_min + own_stop_min
            )
        return Leg(  # twice as quick as `_replace`
            id=leg.id,
            origin=leg.origin,
            dest=leg.dest,
            seats=leg.seats,
            ready_min=leg.ready_min,
            latest_pickup_min=leg.ready_min + self.wait_min,
            latest_dropoff_min=leg.latest_dropoff_min,
            max_ride_min=ride_min,
            barred=leg.barred,
        )
