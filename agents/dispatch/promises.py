"""Whole trips, planned before anything is booked.

Where a request can be turned down, no one may be turned down half way. So a trip by train has its
trains and both its vehicles promised at once.

A way is timed as if its vehicle came at once. The real one comes later, and may miss the train. So
each way is judged here by the trains that its real plan catches.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from bimodal.agents.dispatch.assignment import Bookings
from bimodal.agents.dispatch.mode_choice import NO_WAY, Option, Trip
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.dispatch.stop_choice import StopChoice
from bimodal.agents.dispatch.train_options import BEARABLE_LOSS_MIN
from bimodal.agents.fleet.plans import Leg, Plan
from bimodal.agents.support.transit import Ride

TRAINS_TRIED = 4  # options, where door to door is not there to fall back on
TRIED_AFTER_A_MISS = 16  # neighbouring stops mostly share the connection that was missed


class Proposal(NamedTuple):
    """A way that the fleet could keep to. It holds until any tour changes."""

    option: Option
    plans: list[tuple[Leg, Plan]]
    rides: list[Ride]
    arrival_min: float


class _Start(NamedTuple):
    """A way, planned as far as its trains."""

    option: Option
    plans: list[tuple[Leg, Plan]]  # none, if it starts on foot
    end_min: float  # of the first leg or walk
    rides: list[Ride]
    missed: bool  # whether there is no train, or only one much later than was hoped for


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
        """The first that the fleet can keep to. But once one misses its connection, or would leave
        the passenger far worse off than with no fleet, whichever way really arrives soonest."""
        for option in dict.fromkeys(options):
            if (start := self._start(trip, option, held_min)) is None:
                continue
            if start.missed:
                return self._soonest(trip, option, held_min)
            if (proposal := self._finish(trip, start)) is None:
                continue
            if self._may_strand(start) and proposal.arrival_min > self._latest_min(trip):
                return self._soonest(trip, option, held_min)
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

    def _may_strand(self, start: _Start) -> bool:
        """Whether it has long waits for trains, or no vehicle that could make it worth the time."""
        if not start.rides:
            return False
        at_platform_min = start.end_min + self._setup.walking.station_min
        aboard_min = sum(ride.alight_min - ride.board_min for ride in start.rides)
        waits_min = start.rides[-1].alight_min - at_platform_min - aboard_min
        return waits_min > BEARABLE_LOSS_MIN or start.option.mode == "train"

    def _latest_min(self, trip: Trip) -> float:
        return self._setup.trains.latest_arrival_min(trip.door_to_door)

    def _soonest(self, trip: Trip, tried: Option, held_min: float) -> Proposal | None:
        """Rather none than a way by train that leaves the passenger clearly worse off."""
        latest_min, proposals = self._latest_min(trip), []
        for option in dict.fromkeys([tried, trip.direct, *trip.by_train[:TRIED_AFTER_A_MISS]]):
            start = self._start(trip, option, held_min)
            proposal = self._finish(trip, start) if start else None
            if proposal and not (option.by_train and proposal.arrival_min > latest_min):
                proposals.append(proposal)
        return min(proposals, key=lambda proposal: proposal.arrival_min, default=None)

    def _start(self, trip: Trip, option: Option, held_min: float) -> _Start | None:
        if option is NO_WAY:
            return None
        option = self.at_best_stops(trip, option)
        plans, end_min = [], trip.door_to_door.ready_min + option.access_min
        if not option.walks_first:
            first = self.first_leg(trip, option, held_min)
            if (plan := self._bookings.plan(first)) is None:
                return None
            plans, end_min = [(first, plan)], self._fleet.dropoff_min(plan, first)
        if not option.by_train:
            return _Start(option, plans, end_min, [], missed=False)
        rides = self._setup.trains.journey(option, end_min)
        train_min = self._at_exit_min(rides) - end_min if rides else math.inf
        return _Start(
            option, plans, end_min, rides, train_min > option.train_min + BEARABLE_LOSS_MIN
        )

    def _finish(self, trip: Trip, start: _Start) -> Proposal | None:
        option, plans, rides = start.option, start.plans, start.rides
        if not option.by_train:
            return Proposal(option, plans, [], start.end_min + option.last_walk_min)
        if not rides:
            return None
        # Later passengers must not make this one miss the train.
        deadline = max(start.end_min, rides[0].board_min - self._setup.walking.station_min)
        plans = [(leg._replace(latest_dropoff_min=deadline), plan) for leg, plan in plans]
        end_min = self._at_exit_min(rides)
        if not option.walks_last:
            # Another vehicle, since the first one's plan would not hold once it had both legs.
            barred = plans[0][1].vehicle if plans else -1
            second = trip.second_leg(option, end_min)._replace(barred=barred)
            second = self._setup.limits.on(second, self._fleet)
            if (plan := self._bookings.plan(second)) is None:
                return None
            plans.append((second, plan))
            end_min = self._fleet.dropoff_min(plan, second)
        return Proposal(option, plans, rides, end_min + option.last_walk_min)

    def _at_exit_min(self, rides: list[Ride]) -> float:
        return rides[-1].alight_min + self._setup.walking.station_min
