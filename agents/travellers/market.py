"""Puts the service's offers beside a traveller's other ways, and lets them choose."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bimodal.agents.dispatch.mode_choice import checked_choice
from bimodal.agents.dispatch.planner import TRAINS_TRIED, Planner
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.support.transit import aboard_min
from bimodal.agents.travellers.fares import Fares
from bimodal.agents.travellers.offers import Choice, Offer, Traveller
from bimodal.agents.trips.itinerary import Itinerary, Walk
from bimodal.agents.trips.on_foot import OnFoot
from bimodal.agents.trips.option import NO_WAY
from bimodal.agents.trips.trip import Trip


class Cars(NamedTuple):
    share: float  # of travellers who have one
    per_km: float
    parking: float


class Decision(NamedTuple):
    offers: list[Offer]
    chosen: Offer
    proposal: Itinerary | None  # None if the service was declined
    least_wait_min: float  # for the first vehicle, in any of the service's offers
    least_journey_min: float


@dataclass(frozen=True)
class Market:
    choose: Choice
    on_foot: OnFoot
    cars: Cars
    rng_of: Callable[[int], np.random.Generator]  # by the passenger's id
    fares: Fares
    setup: DispatchSetup
    fleet: Fleet

    def decide(self, trip: Trip, planner: Planner) -> Decision | None:
        """None if the service has nothing to offer. Nothing is booked."""
        proposals = [planner.promise(trip, [trip.direct]), self._by_train(trip, planner)]
        offered = [(self._offer(trip, each), each) for each in proposals if each]
        # Someone for whom the service has only a train and two walks still has a choice to make.
        on_foot = trip.direct is NO_WAY and {way.mode for way in trip.by_train} == {"train"}
        if not (offered or on_foot):
            return None
        whole, rng = trip.door_to_door, self.rng_of(trip.door_to_door.passenger)
        last = self._own_car(whole) if rng.random() < self.cars.share else Offer("stay", math.inf)
        offers = [*(offer for offer, _ in offered), self._on_foot(whole), last]
        number, agent = whole.passenger, self.fleet.passengers[whole.passenger]
        who = Traveller(number, whole.origin, whole.dest, whole.seats, whole.ready_min, rng, agent)
        chosen = self.choose(tuple(offers), who)
        if not any(chosen is each for each in offers):
            raise PolicyError(
                f"The travellers' rule of choice returned {chosen!r:.80} for passenger "
                f"{whole.passenger}. It must return one of the offers."
            )
        taken = next((proposal for offer, proposal in offered if offer is chosen), None)
        waits = [_first_wait_min(way, whole) for _, way in offered]
        journeys = [way.end_min - _start_min(way, whole) for _, way in offered]
        least = (min(each, default=math.nan) for each in (waits, journeys))
        return Decision(offers, chosen, taken, *least)

    def _by_train(self, trip: Trip, planner: Planner) -> Itinerary | None:
        """The mode-choice policy picks the stations. A way with no vehicle is not the service's."""
        ways = [each for each in trip.by_train if each.mode == "bimodal"]
        if not ways:
            return None
        trains_only = trip._replace(direct=NO_WAY, by_train=ways)
        shown = trains_only._replace(by_train=[*ways])  # a copy, since a policy may change it
        chosen = checked_choice(self.setup.choose_mode, shown, self.fleet)
        if chosen is NO_WAY:
            return None
        return planner.promise(trains_only, [chosen, *ways[:TRAINS_TRIED]])

    def _offer(self, trip: Trip, way: Itinerary) -> Offer:
        drives, transit = way.drives, way.transit
        rides, start_min = transit.rides if transit else (), _start_min(way, trip.door_to_door)
        ride_min = aboard_min(rides) + sum(each.end_min - each.pickup_min for each in drives)
        walk_min = sum(each.minutes for each in way.segments if isinstance(each, Walk))
        walk_min += 2 * transit.station_min if transit else 0.0
        return Offer(
            mode=way.option.mode,
            arrival_min=way.end_min,
            wait_min=max(way.end_min - start_min - ride_min - walk_min, 0.0),
            ride_min=ride_min,
            walk_min=walk_min,
            changes=len(drives) + len(rides) - 1,
            price=self.fares.price(trip.itinerary(way.option), self.fleet.space),
        )

    def _on_foot(self, whole: Leg) -> Offer:
        arrival_min, rides, walk_min = self.on_foot.trip(whole)
        if not rides:
            return Offer("walk", arrival_min, walk_min=walk_min)
        return Offer(
            mode="transit",
            arrival_min=arrival_min,
            wait_min=max(arrival_min - whole.ready_min - aboard_min(rides) - walk_min, 0.0),
            ride_min=aboard_min(rides),
            walk_min=walk_min,
            changes=len(rides) - 1,
            price=self.fares.transit,
        )

    def _own_car(self, whole: Leg) -> Offer:
        space = self.fleet.space
        drive_min = space.minutes(whole.origin, whole.dest, whole.ready_min)
        cost = self.cars.per_km * space.km_between(whole.origin, whole.dest) + self.cars.parking
        return Offer(
            "car", whole.ready_min + drive_min, ride_min=drive_min, price=cost / whole.seats
        )


def _start_min(way: Itinerary, whole: Leg) -> float:
    """Someone who must arrive by a time sets out as late as they can."""
    return way.leaving_min if whole.needs.arrives_by else whole.ready_min


def _first_wait_min(way: Itinerary, whole: Leg) -> float:
    first = way.drives[0]
    is_at_start = whole.needs.arrives_by and not first.leg.after_train
    return 0.0 if is_at_start else first.pickup_min - first.start_min
