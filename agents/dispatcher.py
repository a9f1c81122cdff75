"""The dispatcher, which applies P1. `take_request` is the paper's Table 1.

`Arrivals`, in model/demand/, brings each new passenger to `hear`.
"""

import math

import numpy as np

from bimodal.agents.base import Agent, Host
from bimodal.agents.dispatch.batches.batch import BatchPolicy
from bimodal.agents.dispatch.batches.batcher import Batcher
from bimodal.agents.dispatch.bookings import Bookings
from bimodal.agents.dispatch.explaining import Reasons
from bimodal.agents.dispatch.mode_choice import checked_choice, fastest
from bimodal.agents.dispatch.onward import Onward
from bimodal.agents.dispatch.planner import Planner
from bimodal.agents.dispatch.refusals import RETIRED, lacked_a_vehicle, why_rejected
from bimodal.agents.dispatch.replanning.replanner import Replanner
from bimodal.agents.dispatch.review import Review
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.needs import NO_NEEDS
from bimodal.agents.fleet.plans import Leg, leg_id
from bimodal.agents.late_trips import LateTrips
from bimodal.agents.lateness.connections import Connections
from bimodal.agents.lateness.delays import Delays
from bimodal.agents.lateness.last_resort import LastResort
from bimodal.agents.lateness.late_fleet import LateFleet
from bimodal.agents.passenger import Passenger, State
from bimodal.agents.quoting import accepts_quote
from bimodal.agents.travellers.fares import Fares
from bimodal.agents.travellers.market import Decision, Market
from bimodal.agents.travellers.offers import DECLINED
from bimodal.agents.travellers.patience import Patience
from bimodal.agents.trips.itinerary import Itinerary
from bimodal.agents.trips.train_options import timed_trip
from bimodal.agents.trips.trip import Trip


class Dispatcher(Agent):
    """Chooses each request's way, and a vehicle for each of its legs.

    Attributes:
        trips, choices, assignments, batched, decisions: The numbers behind each decision, by
            the passenger's id. They are kept only by a model made with `explain=True`.
    """

    def __init__(
        self,
        model: Host,
        setup: DispatchSetup,
        fares: Fares,
        market: Market | None,
        explain: bool,
        patience: Patience | None = None,
    ) -> None:
        """With no `market` and no `patience`, everyone goes the way that they are sent."""
        super().__init__(model)
        self.setup, self.fares, self.market, self.explain = setup, fares, market, explain
        self._reasons = Reasons()
        self.trips, self.choices = self._reasons.trips, self._reasons.choices
        self.assignments, self.batched = self._reasons.assignments, self._reasons.batched
        self.decisions: dict[int, Decision] = {}
        self._patience = patience
        reasons = self._reasons if explain else None
        self.bookings = Bookings(model.fleet, reasons, setup.limits.late_min)
        self.booked = self.bookings.waiting
        self._planner = Planner(setup, model.fleet)
        self._onward = Onward(setup, self._planner, self.bookings)
        self.late_trips: LateTrips | None = None
        if setup.reassign:
            self.bookings.on_change = Review(self.bookings, model.clock).soon
        self._batcher: Batcher | None = None
        self._replanner: Replanner | None = None

    def hear(self, passenger: Passenger) -> None:
        """Answer a call at once, or with the next batch. Those who choose need offers now."""
        ends = passenger.origin, passenger.dest
        if walk := self.setup.walk_instead(*ends, passenger.request_min, passenger.needs):
            passenger.answered(walk)
        elif self._batcher and not (self.market or self._is_booking(passenger)):
            self._batcher.hold(passenger.whole_trip())
        else:
            self.take_request(passenger)

    def take_request(self, passenger: Passenger) -> None:
        """Table 1. Step 1, updating the vehicles, is done by the fleet whenever it is asked."""
        setup, whole, direct_min = self.setup, passenger.whole_trip(), passenger.journey.direct_min
        # Step 2: time the trip door to door and by train, and choose.
        if whole.needs is NO_NEEDS:
            trip = timed_trip(whole, direct_min, setup.train_options, setup.territory)
        else:
            trip = self._planner.backwards.trip(whole, direct_min)
        if self.market is None:
            option = checked_choice(setup.choose_mode, trip, self.model.fleet)
            if self._replanner:
                self._replanner.prepare_for(trip, option)
            # Step 3: by train, the drop-off becomes the entry station. Step 4: choose a vehicle.
            way = self._planner.first_possible(trip, option)
        else:  # beyond the paper: the passenger chooses among such proposals
            way = self._make_offers(passenger, trip, self.market)
        # Step 5: the vehicle takes up its new tour.
        if way and accepts_quote(passenger, way, setup, self._patience):
            self.bookings.commit(book=way.plans)
        self._answer(trip, way)
        # Step 6, moving idle vehicles, is the relocation manager's.

    def send_by_train(self, passenger: Passenger, way: Itinerary) -> None:
        """Find the trains of someone at the entry station, unless they were promised."""
        if not (way.transit and way.transit.rides):
            way = self._onward.settle(way, passenger.rest_of_trip(passenger.at))
            passenger.follow(way)
        if way.transit:
            passenger.journey.rides = way.transit.rides
            if self.late_trips:
                self.late_trips.catch_train(passenger, taken=())

    def meet_at_exit(self, passenger: Passenger, leg: Leg) -> None:
        """Steps 4 and 5 again, for the way on from the station, unless that was booked ahead."""
        if leg.id not in self.booked and not self._onward.book(leg):
            passenger.give_up(State.REJECTED, RETIRED)

    # Beyond the paper

    def work_in_batches(
        self, interval_min: float, last_call_min: float, policy: BatchPolicy
    ) -> None:
        """From now on. Batches take the place of the review."""
        equipment = self.setup, self.bookings, self._planner, self.model.clock
        make_room = self._replanner.prepare_for if self._replanner else None
        self._batcher = Batcher(
            interval_min, last_call_min, policy, *equipment, self._answer_batch, make_room
        )
        self.bookings.on_change = self._batcher.soon

    def plan_again(self, rounds: int, rng: np.random.Generator) -> None:
        """From now on, by ruin and recreate, with so many rounds for each new request."""
        self._replanner = Replanner(rounds, self.setup, self.bookings, self.model.clock, rng)

    def expect_lateness(self, delays: Delays, fleet: LateFleet) -> None:
        """From now on, a trip by train may have to be planned again on the way."""
        vehicles = LastResort(self._planner, self.bookings, fleet)
        self.late_trips = LateTrips(Connections(self.setup, delays, self.bookings, vehicles))

    def cancel(self, passenger: Passenger) -> None:
        """Take a passenger's legs that have not begun out of the tours, or out of the batch."""
        ids = (leg_id(passenger.number, after_train) for after_train in (False, True))
        cancelled = [self.booked[each] for each in ids if each in self.booked]
        self.bookings.commit(cancel=cancelled)
        if self._replanner:
            self._replanner.note([booking.leg for booking in cancelled])
        if self._batcher:
            self._batcher.forget(passenger.number)

    def retire(self, vehicle: int) -> None:
        """Give a vehicle no more legs, and find others for those that it has not begun."""
        self.model.fleet.retire(vehicle)
        while booking := next((b for b in self.booked.values() if b.vehicle == vehicle), None):
            leg = booking.leg._replace(barred=vehicle)
            passenger, drive = self.model.passengers[leg.passenger], self._planner.drive(leg)
            if drive is None and self._replanner and self._replanner.make_room(leg):
                drive = self._planner.drive(leg)
            moved = [(leg, drive.plan)] if drive and drive.plan else []
            self.bookings.commit(cancel=[booking], book=moved)
            if not moved and not leg.after_train:
                self._promise_again(passenger)
            elif not moved and passenger.past_entry and passenger.state is State.WAITING:
                # The others who are half way will ask when they reach the exit.
                self.meet_at_exit(passenger, leg)

    def coming_exits(self) -> list[tuple[float, float, float]]:
        """The x, y and likely time of each exit pick-up that has no vehicle yet."""
        return self.model.relocation_manager.coming_exits()

    def _is_booking(self, passenger: Passenger) -> bool:
        """Whether the passenger expects an answer and a window at once, even with batches."""
        is_ahead = passenger.request_min > self.model.clock.now
        return passenger.needs.has_window or (is_ahead and self.model.fleet.rules.puts_off)

    def _promise_again(self, passenger: Passenger) -> None:
        """No other vehicle can keep the first leg as it was booked. A later train may still do."""
        way = passenger.itinerary
        self.cancel(passenger)
        promised = way and way.transit and way.transit.rides
        if way and promised and (again := self._planner.promise_again(way, passenger.whole_trip())):
            self.bookings.commit(book=again.plans)
            for drive in again.drives:
                self.bookings.keep_quote(drive)
            passenger.follow(again)
        else:
            passenger.give_up(State.REJECTED, RETIRED)

    def _make_offers(self, passenger: Passenger, trip: Trip, market: Market) -> Itinerary | None:
        if self._replanner:
            self._replanner.prepare_for(trip, fastest(trip, self.model.fleet))
        decision, journey = market.decide(trip, self._planner), passenger.journey
        if decision is None:
            return None
        if self.explain:
            self.decisions[passenger.number] = decision
        journey.offered_wait_min = decision.least_wait_min
        journey.offered_journey_min = decision.least_journey_min
        journey.reason = DECLINED.get(decision.chosen.mode, "")
        return decision.proposal

    def _answer_batch(self, trip: Trip, way: Itinerary | None) -> None:
        """A batch books first, since only then are its waits known."""
        passenger = self.model.passengers[trip.door_to_door.passenger]
        if way and not accepts_quote(passenger, way, self.setup, self._patience):
            self.cancel(passenger)
        self._answer(trip, way)

    def _answer(self, trip: Trip, way: Itinerary | None) -> None:
        setup, fleet = self.setup, self.model.fleet
        passenger = self.model.passengers[trip.door_to_door.passenger]
        journey = passenger.journey
        if self.explain:
            self._reasons.keep_choice(trip, way.option if way else trip.direct)
        if way is None:
            journey.reason = journey.reason or why_rejected(trip, setup, fleet)
        elif journey.reason:  # they have declined their quote
            way = None
        else:
            if setup.limits.late_min < math.inf:
                for drive in way.drives:
                    self.bookings.keep_quote(drive)
            if passenger.needs.has_window or passenger.request_min > journey.booked_min:
                for drive in way.drives[:1]:
                    self.bookings.keep_window(drive)
            if self._replanner:
                self._replanner.note(
                    [each.leg for each in way.drives if each.leg.id in self.booked]
                )
            journey.lacked_vehicle = lacked_a_vehicle(trip, way.option, setup, fleet)
            if self.fares.any:
                price = self.fares.price(trip.itinerary(way.option), fleet.space)
                journey.fare = passenger.party * price
        self.model.relocation_manager.note_request(passenger, way)
        passenger.answered(way)
