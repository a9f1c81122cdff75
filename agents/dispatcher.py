"""The dispatcher, which applies P1 as the paper's Table 1 sets it out."""

from collections.abc import Sequence

from bimodal.agents.base import Agent, Host
from bimodal.agents.dispatch.assignment import Bookings
from bimodal.agents.dispatch.batches.batch import BatchPolicy
from bimodal.agents.dispatch.batches.batcher import Batcher
from bimodal.agents.dispatch.booking_ahead import Onward
from bimodal.agents.dispatch.explaining import Reasons
from bimodal.agents.dispatch.mode_choice import Option, Trip, checked_choice
from bimodal.agents.dispatch.promises import Planner, Proposal
from bimodal.agents.dispatch.refusals import lacked_a_vehicle, why_rejected
from bimodal.agents.dispatch.review import Review
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.dispatch.train_options import timed_trip
from bimodal.agents.fleet.plans import Leg, leg_id
from bimodal.agents.passenger import Passenger
from bimodal.agents.support.transit import Ride
from bimodal.agents.travellers.fares import Fares
from bimodal.agents.travellers.market import Decision, Market
from bimodal.agents.travellers.offers import DECLINED


class Dispatcher(Agent):
    """Chooses each request's way, and a vehicle for each of its legs.

    Attributes:
        trips, choices, assignments, batched, decisions: The numbers behind each decision, by
            the passenger's id. They are kept only by a model made with `explain=True`.
    """

    def __init__(
        self, model: Host, setup: DispatchSetup, fares: Fares, market: Market | None, explain: bool
    ) -> None:
        """With no `market`, everyone goes the way that they are sent."""
        super().__init__(model)
        self.setup, self.fares, self.market, self.explain = setup, fares, market, explain
        self._reasons = Reasons()
        self.trips, self.choices = self._reasons.trips, self._reasons.choices
        self.assignments, self.batched = self._reasons.assignments, self._reasons.batched
        self.decisions: dict[int, Decision] = {}
        self._bookings = Bookings(
            model.fleet, model.vehicles, setup.choose_plan, self._reasons if explain else None
        )
        self.booked = self._bookings.waiting
        self._planner, self._onward = Planner(setup, self._bookings), Onward(setup, self._bookings)
        if setup.reassign:
            self._bookings.on_assign = Review(self._bookings, model.clock).soon
        self._batcher: Batcher | None = None

    def work_in_batches(
        self, interval_min: float, last_call_min: float, policy: BatchPolicy
    ) -> None:
        """From now on. Batches take the place of the review."""
        equipment = self.setup, self._bookings, self._planner, self.model.clock
        self._batcher = Batcher(
            interval_min, last_call_min, policy, *equipment, self._answer_batched
        )
        self._bookings.on_assign = self._batcher.soon

    def hear(self, passenger: Passenger) -> None:
        """Answer a call at once, or with the next batch. Those who choose need offers now."""
        if self._batcher and not self.market:
            self._batcher.hold(passenger.whole_trip())
        else:
            passenger.answered(self.take_request(passenger))

    def take_request(self, passenger: Passenger) -> bool:
        """Sets the passenger's `option` and `fare`; or else their `reason`, and returns False."""
        # Table 1, step 1, updating the vehicles, is done by the fleet whenever it is asked.
        setup = self.setup
        # Step 2: time the trip door to door and by train.
        whole, direct_min = passenger.whole_trip(), passenger.direct_min
        trip = timed_trip(whole, direct_min, setup.train_options, setup.territory)
        if self.market is None:
            option = self._send(passenger, trip)
        else:
            option = self._make_offers(passenger, trip, self.market)
        # Step 6, moving idle vehicles, is the relocation manager's.
        return self._settle(passenger, trip, option)

    def _answer_batched(self, trip: Trip, option: Option | None, rides: Sequence[Ride]) -> None:
        passenger = self.model.passengers[trip.door_to_door.passenger]
        passenger.rides = rides
        passenger.answered(self._settle(passenger, trip, option))

    def _settle(self, passenger: Passenger, trip: Trip, option: Option | None) -> bool:
        setup, fleet = self.setup, self.model.fleet
        if self.explain:
            self._reasons.keep_choice(trip, option or trip.direct)
        if option is None:
            passenger.reason = passenger.reason or why_rejected(trip, setup, fleet)
        else:
            passenger.lacked_vehicle = lacked_a_vehicle(trip, option, setup, fleet)
            if self.fares.any:
                passenger.fare = passenger.party * self.fares.price(trip, option, fleet.space)
        passenger.option = option
        return option is not None

    def _send(self, passenger: Passenger, trip: Trip) -> Option | None:
        """The rest of Table 1. Returns the way that was booked."""
        setup = self.setup
        option = checked_choice(setup.choose_mode, trip, self.model.fleet)
        if setup.territory or (option.by_train and setup.promises):  # beyond the paper
            return self._promise(passenger, self._planner.first_possible(trip, option))
        # Step 3: by train, the drop-off becomes the entry station.
        leg = trip.first_leg(option)
        # Steps 4 and 5: the cheapest vehicle takes the leg into its tour.
        if option.walks_first or self._book(leg):
            return option
        return trip.direct if option.by_train and self._book(trip.door_to_door) else None

    def _make_offers(self, passenger: Passenger, trip: Trip, market: Market) -> Option | None:
        decision = market.decide(trip, self._planner)
        if decision is None:
            return None
        if self.explain:
            self.decisions[passenger.number] = decision
        passenger.offered_wait_min = decision.least_wait_min
        passenger.offered_journey_min = decision.least_journey_min
        passenger.reason = DECLINED.get(decision.chosen.mode, "")
        return self._promise(passenger, decision.proposal)

    def _promise(self, passenger: Passenger, proposal: Proposal | None) -> Option | None:
        if proposal is None:
            return None
        self._planner.book(proposal)
        passenger.rides = proposal.rides
        return proposal.option

    def send_by_train(self, passenger: Passenger) -> None:
        """Find the trains of someone at the entry station, unless they were promised."""
        if passenger.option and not passenger.rides:
            rest = passenger.rest_of_trip()
            passenger.option, passenger.rides = self._onward.settle(passenger.option, rest)

    def meet_at_exit(self, passenger: Passenger) -> None:
        """Steps 4 and 5 again, for the way from the station at which a passenger stands."""
        self._onward.book(passenger.rest_of_trip())

    def picked_up(self, passenger: Passenger) -> None:
        """A passenger's leg has begun, so that it can no longer change vehicles."""
        del self.booked[leg_id(passenger.number, passenger.past_entry)]

    def coming_exits(self) -> list[tuple[float, float, float]]:
        """The x, y and likely time of each exit pick-up that has no vehicle yet."""
        return self.model.relocation_manager.coming_exits()

    def _book(self, leg: Leg) -> bool:
        return self._bookings.book(self.setup.limits.on(leg, self.model.fleet))
