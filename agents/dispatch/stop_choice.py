"""Which of the fixed stops near a trip's ends to use: those that cost least by Eq. 3, with the
walks counted as passengers' time. That draws people to stops that a vehicle passes anyway."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from bimodal.agents.dispatch.limits import Limits
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.trips.option import Option
from bimodal.agents.trips.territory import Territory
from bimodal.agents.trips.trip import Trip


@dataclass(frozen=True)
class StopChoice:
    territory: Territory
    limits: Limits
    fleet: Fleet

    def __call__(self, trip: Trip, option: Option) -> Option:
        """The option, through its best stops."""
        whole = trip.door_to_door
        if not option.by_train:
            return self._cheapest(self.territory.direct_ways(whole), trip.first_leg) or option
        if option.pickup:
            points = self.territory.rivals(option.pickup, whole.origin)
            ways = [self._retimed(trip, option._replace(pickup=each)) for each in points]
            option = self._cheapest(ways, trip.first_leg) or option
        if option.dropoff:
            ready_min = trip.start_min(option) + option.access_min + option.train_min
            points = self.territory.rivals(option.dropoff, whole.dest)
            ways = [self._retimed(trip, option._replace(dropoff=each)) for each in points]
            option = self._cheapest(ways, lambda way: trip.second_leg(way, ready_min)) or option
        return option

    def _cheapest(self, ways: list[Option], leg_of: Callable[[Option], Leg]) -> Option | None:
        best, least = None, math.inf
        for way in ways:
            leg = self.limits.on(leg_of(way), self.fleet)
            # The walk to a pick-up is already in Eq. 3, which counts from now.
            on_foot = (1 - self.fleet.rules.gamma) * (way.dropoff.walk_min if way.dropoff else 0)
            if leg.origin != leg.dest and (plan := self.fleet.cheapest(leg, least - on_foot)):
                best, least = way, plan.cost + on_foot
        return best

    def _retimed(self, trip: Trip, way: Option) -> Option:
        minutes, access, egress = self.fleet.space.minutes, way.access_min, way.egress_min
        if way.pickup:
            access = way.pickup.walk_min + minutes(way.pickup.place, trip.kerbs[way.entry])
        if way.dropoff:
            egress = minutes(trip.kerbs[way.exit], way.dropoff.place) + way.dropoff.walk_min
        total = access + way.train_min + way.exit_wait_min + egress
        return way._replace(total_min=total, access_min=access, egress_min=egress)
