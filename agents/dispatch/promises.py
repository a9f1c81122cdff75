"""Whole trips, planned before anything is booked.

Where a request can be turned down, no one may be turned down half way. So a trip by train has its
trains and both its vehicles promised at once.
"""

from collections.abc import Iterable
from typing import NamedTuple

from bimodal.agents.dispatch.assignment import Bookings
from bimodal.agents.dispatch.mode_choice import NO_WAY, Option, Trip
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.dispatch.stop_choice import StopChoice
from bimodal.agents.fleet.plans import Leg, Plan
from bimodal.agents.support.transit import Ride

TRAINS_TRIED = 4  # options, where door to door is not there to fall back on


class Proposal(NamedTuple):
    """A way that the fleet could keep to. It holds until any tour changes."""

    option: Option
    plans: list[tuple[Leg, Plan]]
    rides: list[Ride]


class Planner:
    def __init__(self, setup: DispatchSetup, bookings: Bookings) -> None:
        self._setup, self._bookings, self._fleet = setup, bookings, bookings.fleet
        self._choose_stops = None
        if setup.territory and setup.territory.stops:
            self._choose_stops = StopChoice(setup.territory, setup.limits, bookings.fleet)

    def first_possible(self, trip: Trip, chosen: Option) -> Proposal | None:
        """The way chosen; or else door to door; or, where that is not offered, other trains."""
        others = trip.by_train[:TRAINS_TRIED] if trip.direct is NO_WAY else [trip.direct]
        return self.first_of(trip, [chosen, *others])

    def first_of(
        self, trip: Trip, options: Iterable[Option], held_min: float = 0.0
    ) -> Proposal | None:
        for option in dict.fromkeys(options):
            if option is not NO_WAY and (proposal := self._propose(trip, option, held_min)):
                return proposal
        return None

    def book(self, proposal: Proposal) -> None:
        for leg, plan in proposal.plans:
            self._bookings.assign(leg, plan)

    def at_best_stops(self, trip: Trip, option: Option) -> Option:
        return self._choose_stops(trip, option) if self._choose_stops else option

    def first_leg(self, trip: Trip, option: Option, held_min: float) -> Leg:
        """With its limits. The minutes for which it was held for a batch count as waiting."""
        leg, limits = trip.first_leg(option), self._setup.limits
        if not held_min:
            return limits.on(leg, self._fleet)
        as_called = limits.on(leg._replace(ready_min=leg.ready_min - held_min), self._fleet)
        return as_called._replace(ready_min=leg.ready_min)

    def _propose(self, trip: Trip, option: Option, held_min: float) -> Proposal | None:
        option, fleet = self.at_best_stops(trip, option), self._fleet
        limits, station_min = self._setup.limits, self._setup.walking.station_min
        plans, entry_min = [], trip.door_to_door.ready_min + option.access_min
        if not option.walks_first:
            first = self.first_leg(trip, option, held_min)
            if (plan := self._bookings.plan(first)) is None:
                return None
            plans, entry_min = [(first, plan)], fleet.dropoff_min(plan, first)
        if not option.by_train:
            return Proposal(option, plans, [])

        if not (rides := self._setup.trains.journey(option, entry_min)):
            return None
        # Later passengers must not make this one miss the train.
        deadline = max(entry_min, rides[0].board_min - station_min)
        plans = [(leg._replace(latest_dropoff_min=deadline), plan) for leg, plan in plans]
        if not option.walks_last:
            second = trip.second_leg(option, rides[-1].alight_min + station_min)
            # Another vehicle, since the first one's plan would not hold once it had both legs.
            barred = plans[0][1].vehicle if plans else -1
            second = limits.on(second._replace(barred=barred), fleet)
            if (plan := self._bookings.plan(second)) is None:
                return None
            plans.append((second, plan))
        return Proposal(option, plans, rides)
