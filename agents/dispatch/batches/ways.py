"""The ways between which a batch chooses for a request: door to door, and one by train."""

import math
from dataclasses import dataclass, field

from bimodal.agents.dispatch.batches.batch import Request, Way
from bimodal.agents.dispatch.mode_choice import checked_choice
from bimodal.agents.dispatch.planner import TRAINS_TRIED, Planner
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.plans import Leg, Plan
from bimodal.agents.trips.option import NO_WAY, Option
from bimodal.agents.trips.trip import Trip


@dataclass
class Ways:
    """Adds each request's legs to those of one batch.

    A group counts a passenger's time from now until the end of each leg. A way's own cost makes
    that up to the time until they arrive.
    """

    setup: DispatchSetup
    planner: Planner
    fleet: Fleet
    legs: list[Leg]
    likely: dict[int, int] = field(default_factory=dict)  # by leg, the vehicle that is best today

    def request(self, trip: Trip, held_min: float) -> Request:
        ways = [self._door_to_door(trip, held_min), self._by_train(trip, held_min)]
        return Request(trip, [way for way in ways if way], held_min)

    def _door_to_door(self, trip: Trip, held_min: float) -> Way | None:
        if trip.direct is NO_WAY:
            return None
        option = self.planner.at_best_stops(trip, trip.direct)
        legs, before_min = self._first(trip, option, held_min)
        return Way(option, legs, self._weighed(before_min + option.last_walk_min))

    def _by_train(self, trip: Trip, held_min: float) -> Way | None:
        """The mode-choice policy picks the stations."""
        if not trip.by_train:
            return None
        trains_only = trip._replace(direct=NO_WAY, by_train=[*trip.by_train])
        option = checked_choice(self.setup.choose_mode, trains_only, self.fleet)
        if option is NO_WAY:
            return None
        if self.setup.promises_to(trip.door_to_door.needs):
            options = [option, *trip.by_train[:TRAINS_TRIED]]
            return self._promised(trip._replace(direct=NO_WAY), options, held_min)
        legs, before_min = self._first(trip, option, held_min)
        cost = self._weighed(before_min + option.train_min + option.exit_wait_min)
        if option.walks_last:
            return Way(option, legs, cost + self._weighed(option.egress_min))
        # The second vehicle is booked later, so it is priced on the fleet as it is now.
        exit_min = trip.door_to_door.ready_min + option.access_min + option.train_min
        plan = self.fleet.cheapest(trip.second_leg(option, exit_min))
        onward = plan.cost - self._weighed(exit_min - self.fleet.now_min) if plan else math.inf
        return Way(option, legs, cost + onward)

    def _promised(self, trip: Trip, options: list[Option], held_min: float) -> Way | None:
        """No one may be turned down half way, so the trains are fixed and both legs assigned."""
        way, now = self.planner.promise(trip, options, held_min), self.fleet.now_min
        if way is None or way.transit is None:
            return None
        minutes = way.end_min - now if way.option.walks_last else way.option.last_walk_min
        # The time until the drop-off at the entry would count twice.
        minutes -= sum(drive.end_min - now for drive in way.drives if not drive.leg.after_train)
        legs = tuple(self._add(leg._replace(barred=-1), plan) for leg, plan in way.plans)
        return Way(way.option, legs, self._weighed(minutes), way.transit.rides)

    def _first(self, trip: Trip, option: Option, held_min: float) -> tuple[tuple[int, ...], float]:
        """The first leg; or none, and the minutes until the walk in its place is over."""
        if option.walks_first:
            return (), trip.door_to_door.ready_min + option.access_min - self.fleet.now_min
        leg = self.planner.limited(trip.first_leg(option), held_min)
        return (self._add(leg, self.fleet.cheapest(leg)),), 0.0

    def _add(self, leg: Leg, plan: Plan | None) -> int:
        if plan:
            self.likely[len(self.legs)] = int(plan.vehicle)
        self.legs.append(leg)
        return len(self.legs) - 1

    def _weighed(self, passenger_min: float) -> float:
        return (1 - self.fleet.rules.gamma) * passenger_min
