"""A vehicle, which follows the tour that the fleet holds for it."""

import math

from bimodal.agents.base import Agent, Host
from bimodal.agents.clock import Rank
from bimodal.agents.dispatch.refusals import DID_NOT_COME
from bimodal.agents.fleet.plans import Heading, Stop, passenger_of
from bimodal.agents.fleet.stops import DROPOFF, NO_SHOW, PICKUP, STOP_KINDS
from bimodal.agents.lateness.late_fleet import LateFleet
from bimodal.agents.passenger import Passenger, State
from bimodal.agents.support.record import DRIVE, HOME, RELOCATE
from bimodal.agents.support.space import Place
from bimodal.agents.travellers.patience import Intent


class Vehicle(Agent):
    """One vehicle of the fleet. A subclass may override `step` and `on_stop`.

    Attributes:
        number: Its `vehicle_id` in the result files.
        relocating_to: Where it is going with no passenger in view, or None.
        shift: Its `seats`, `start_min`, `end_min` and `depot`.
    """

    clock_rank = Rank.VEHICLE.value

    def __init__(self, model: Host, number: int, last_call_min: float) -> None:
        """After `last_call_min` no request is expected."""
        super().__init__(model, number)
        self.relocating_to: Place | None = None
        self.shift = model.fleet.shifts[number]
        self._last_call_min = last_call_min
        self._heading: Heading | None = None
        self._due_min = math.inf
        self._late_fleet = model.fleet if isinstance(model.fleet, LateFleet) else None
        if self.shift.start_min > 0:
            model.fleet.motion.halt(number, 0.0, self.shift.start_min)

    @property
    def tour(self) -> list[Stop]:
        """The stops that it has still to make, in order."""
        return self.model.fleet.tour(self.number)

    @property
    def load(self) -> int:
        """The seats taken."""
        return self.model.fleet.loads.item(self.number)

    @property
    def retired(self) -> bool:
        """Whether `retire` has taken it out of the service."""
        return self.number in self.model.fleet.retired_min

    def follow(self, heading: Heading) -> None:
        """Head for the first stop, after any change to the tour."""
        self.relocating_to = None
        if heading.stops:
            self._heading, fleet, now = heading, self.model.fleet, self.model.clock.now
            if self.shift.depot:
                fleet.homeward[self.number] = False
            arrives_min = fleet.motion.steer(self.number, now, heading, DRIVE, heading.load)
            late = self._late_fleet
            self._wake(
                late.begins_min(self.number, heading, arrives_min) if late else heading.time_min
            )
        else:
            self._heading, self._due_min = None, math.inf

    def stand(self) -> None:
        """Stop as soon as it can."""
        now = self.model.clock.now
        self.model.fleet.motion.halt(self.number, now, now)
        if self.shift.depot:
            self._wait_to_go_home(self.shift.depot)

    def relocate(self, target: Place) -> bool:
        """Drive empty to a place, unless that would make it late for the end of its shift."""
        fleet, now = self.model.fleet, self.model.clock.now
        if self.shift.depot:
            leaves_min = fleet.free_min(self.number)
            there_min = leaves_min + fleet.space.minutes(
                fleet.place(self.number), target, leaves_min
            )
            if there_min > fleet.space.leaving_min(target, self.shift.depot, self.shift.end_min):
                return False
        self.relocating_to = target
        self._wake(fleet.motion.steer(self.number, now, target, RELOCATE, 0))
        return True

    def take_turn(self) -> None:
        """Arrive or leave for home, unless the tour has changed since the clock was set."""
        if self.model.clock.now < self._due_min:
            return
        self._due_min = math.inf
        fleet, now = self.model.fleet, self.model.clock.now
        if self._heading is not None:
            self._serve(self._heading)
        elif self.shift.depot and not (self.relocating_to or fleet.homeward[self.number]):
            fleet.homeward[self.number] = True
            self._wake(fleet.motion.steer(self.number, now, self.shift.depot, HOME, 0))
        else:
            self.relocating_to = None
            self.stand()

    def _serve(self, stop: Heading) -> None:
        model, fleet, now = self.model, self.model.fleet, self.model.clock.now
        number, load = passenger_of(stop.leg_id), stop.load + stop.seats
        passenger = model.passengers.get(number)
        in_doubt = passenger and (passenger.intent or self._late_fleet)
        if in_doubt and stop.kind == PICKUP and self._finds_no_one(stop):
            return
        fleet.motion.halt(self.number, now, now + stop.duration_min + fleet.rules.stop_min)
        model.record.add_stop(self.number, now, stop, stop.kind, number, load)
        self.follow(fleet.serve_next_stop(self.number))
        if self.shift.depot and self._heading is None:
            self._wait_to_go_home(self.shift.depot)
        if passenger and stop.kind == PICKUP:
            passenger.get_in(self.number)
        elif passenger and stop.kind == DROPOFF:
            passenger.get_out()
        self.on_stop(STOP_KINDS[stop.kind], passenger)

    def _finds_no_one(self, stop: Heading) -> bool:
        """If so, whatever the cause, the pick-up leaves the tour and the vehicle goes on."""
        model, late_trips = self.model, self.model.dispatcher.late_trips
        passenger = model.passengers[passenger_of(stop.leg_id)]
        if late_trips and not passenger.waits_for(stop.leg_id):
            late_trips.expect_later(passenger)
        elif passenger.intent is None:
            return False
        elif passenger.intent is Intent.CANCEL:  # the vehicle has come sooner than they thought
            passenger.change_mind()
        else:
            assert self._late_fleet is not None
            now = model.clock.now
            self._late_fleet.hold(self.number, now + model.fleet.rules.no_show_min)
            model.record.add_stop(self.number, now, stop, NO_SHOW, passenger.number, stop.load)
            passenger.give_up(State.NO_SHOW, DID_NOT_COME)
            self.on_stop(STOP_KINDS[NO_SHOW], passenger)
        return True

    def on_stop(self, kind: str, passenger: Passenger | None) -> None:
        """For subclasses: the vehicle has made a stop: a "pickup", "dropoff" or "no_show"."""

    def retire(self) -> None:
        """Leave the service for good. It delivers those aboard, and its other bookings move."""
        self.model.clock.between_turns(self._retire)

    def remove(self) -> None:
        """Retire, and leave `model.agents`."""
        super().remove()
        self.retire()

    def _retire(self) -> None:
        if self.retired:
            return
        self._last_call_min = self.model.clock.now  # so it goes to its depot as soon as it is empty
        self.model.dispatcher.retire(self.number)
        if self._heading is None and not self.model.fleet.homeward[self.number]:
            self.relocating_to, self._due_min = None, math.inf
            self.stand()

    def _wait_to_go_home(self, depot: Place) -> None:
        """An idle vehicle stays out for as long as it can, or until no more calls will come."""
        fleet = self.model.fleet
        if not fleet.homeward[self.number]:
            latest_min = fleet.space.leaving_min(
                fleet.place(self.number), depot, self.shift.end_min
            )
            self._wake(max(min(latest_min, self._last_call_min), self.model.clock.now))

    def _wake(self, time_min: float) -> None:
        if time_min != self._due_min:
            self._due_min = time_min
            self.model.clock.wake(self, time_min)
