"""A passenger, or a party that travels as one, who goes through an itinerary segment by segment.

BOOKED -> for each segment -> SERVED       Walk:     WALKING
   |            |                          Drive:    WAITING -> RIDING
   v            v                          Transit:  ON_PLATFORM -> ON_TRAIN, for each train
REJECTED, DECLINED, CANCELLED or NO_SHOW
"""

import math
from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from bimodal.agents.base import Agent, Host
from bimodal.agents.clock import Rank
from bimodal.agents.dispatch.refusals import BY_PASSENGER, CANCELLED_QUOTE, DECLINED_QUOTE
from bimodal.agents.fleet.needs import NO_NEEDS, Needs
from bimodal.agents.fleet.plans import Leg, leg_id
from bimodal.agents.support.arrays import UNSEEN_MIN
from bimodal.agents.support.record import JOURNEY_FIELDS, Journey
from bimodal.agents.support.space import Place, point_along
from bimodal.agents.support.transit import Ride
from bimodal.agents.travellers.offers import DECLINED
from bimodal.agents.travellers.patience import Intent
from bimodal.agents.trips.itinerary import Drive, Itinerary, Segment, Transit, Walk
from bimodal.agents.trips.option import Option


class State(StrEnum):
    BOOKED = "booked"  # until the answer and the time asked for, which are mostly at once
    WAITING = "waiting"  # for a vehicle, at the origin or at the exit station
    WALKING = "walking"
    RIDING = "riding"  # in a vehicle
    ON_PLATFORM = "on_platform"
    ON_TRAIN = "on_train"
    SERVED = "served"
    REJECTED = "rejected"
    DECLINED = "declined"  # the traveller chose another way
    CANCELLED = "cancelled"  # the traveller withdrew the request
    NO_SHOW = "no_show"  # the vehicle came, and the traveller did not


class Passenger(Agent):
    """One request. It is in `model.passengers` from its call until its trip is over.

    A subclass may override `step`, `on_answer`, `on_pickup` and `on_finish`.

    Attributes:
        number: Its `passenger_id` in the result files.
        origin, dest, party, request_min: The request. `needs` has its own limits and wheelchairs.
        state: "booked", "waiting", "walking", "riding", "on_platform" or "on_train".
        itinerary: What was planned, or None. `segment` is the part of it that is under way.
        journey: What has happened so far, under the names of passengers.csv.
    """

    clock_rank = Rank.PASSENGER.value
    itinerary: Itinerary | None = None
    segment: Segment | None = None
    intent: Intent | None = None  # if their quote has put them off. The dispatcher does not know.
    needs = NO_NEEDS
    past_entry = False  # whether the passenger has reached the entry station
    _segments_begun = _trains_boarded = 0
    _next: Callable[[], None] | None = None  # what to do when the clock calls
    _ending: State | None = None  # of a trip that is to end as soon as the passenger gets off
    _ride_until_min = math.inf  # the promise for the ride under way
    _walk: Walk

    def __init__(
        self,
        model: Host,
        number: int,
        time: float,
        origin: Place,
        dest: Place,
        party: int,
        zone: int,
    ) -> None:
        super().__init__(model, number)
        self.origin, self.dest, self.party, self.request_min = origin, dest, party, time
        self.state = State.BOOKED
        self.at, self.at_zone = origin, zone  # where the passenger last stood
        self.journey = Journey(
            passenger_id=number,
            request_min=time,
            origin_x=origin.x,
            origin_y=origin.y,
            dest_x=dest.x,
            dest_y=dest.y,
            party=party,
            zone=zone,
            booked_min=model.clock.now,
            direct_min=model.fleet.space.minutes(origin, dest, time),
            ready_min=time,
        )
        model.passengers[number] = self
        model.record.requests += time >= model.record.warm_up_min

    # A passenger's life

    def asks_for(self, needs: Needs, booked_min: float) -> None:
        """What the request states besides its places and time. It may be from before the run."""
        self.needs, self.journey.booked_min = needs, booked_min
        for name, value in needs._asdict().items():
            if name in JOURNEY_FIELDS and value != getattr(NO_NEEDS, name):
                setattr(self.journey, name, value)

    def answered(self, way: Itinerary | None) -> None:
        """The dispatcher has decided."""
        if way is None:
            declined = self.journey.reason in (DECLINED_QUOTE, *DECLINED.values())
            return self._finish(State.DECLINED if declined else State.REJECTED)
        self.follow(way)
        start_min = way.segments[0].start_min if self.needs.has_window else self.request_min
        if self.needs.arrives_by:
            self._count_from(way.leaving_min)
        if start_min > self.model.clock.now:
            self._wait_until(start_min, self._begin_segment)
        else:
            self._begin_segment()
        self.on_answer()

    def _begin_segment(self) -> None:
        assert self.itinerary is not None
        segments, journey, now = self.itinerary.segments, self.journey, self.model.clock.now
        if self._ending or self._segments_begun == len(segments):
            return self._finish(self._ending or State.SERVED)
        self.segment = segment = segments[self._segments_begun]
        self._segments_begun += 1
        if isinstance(segment, Drive):
            self.state = State.WAITING
            self.model.record.zone_queues[self.at_zone] += 1
            if self.past_entry:
                self.model.relocation_manager.note_call(self, self.itinerary.option.egress_min)
                self.model.dispatcher.meet_at_exit(self, segment.leg)
        elif isinstance(segment, Walk):
            journey.note_walk(now, segment.minutes, segment.stop, first=self._segments_begun == 1)
            self._walk_to(segment.to, segment.minutes, self._begin_segment)
        else:
            self._enter_station(segment.entry, self.itinerary)

    def get_in(self, vehicle: int) -> None:
        """The vehicle has come."""
        assert isinstance(self.segment, Drive)
        self.state = State.RIDING
        self.model.record.zone_queues[self.at_zone] -= 1
        dispatcher, now = self.model.dispatcher, self.model.clock.now
        leg = dispatcher.bookings.begin(self.segment.leg)
        if self.past_entry:  # it may have been booked with no limits, for want of a vehicle
            leg = dispatcher.setup.limits.on(leg, self.model.fleet)
        elif self.needs.arrives_by and now < self.journey.ready_min:  # sooner than was quoted
            self._count_from(self.request_min - (self.journey.ready_min - now))
            self.journey.ready_min = now
        self._ride_until_min = now + leg.max_ride_min
        self.journey.note_pickup(now, vehicle, second=self.past_entry)
        self.on_pickup(vehicle)

    def get_out(self) -> None:
        """The vehicle has reached the station, the destination or a stop near it."""
        assert isinstance(self.segment, Drive)
        now = self.journey.dropoff_min = self.model.clock.now
        if now > self._ride_until_min + UNSEEN_MIN:
            self.journey.over_ride_limit = True
        ready_min = self.segment.start_min if self.past_entry else self.journey.ready_min
        self.model.relocation_manager.estimates.leg_ended(self.at_zone, now - ready_min)
        self.at = self.segment.leg.dest
        self._begin_segment()

    def _finish(self, state: State) -> None:
        self.state, self._next, journey = state, None, self.journey
        if state is State.SERVED:
            journey.arrival_min = self.model.clock.now
        else:
            journey.fare, journey.rides = 0.0, self.trains_taken
        self.model.record.add_journey(self.row())
        del self.model.passengers[self.number]
        self.on_finish()
        super().remove()

    # The segment by train

    def _enter_station(self, station: int, way: Itinerary) -> None:
        self.journey.entry_min, self.past_entry = self.model.clock.now, True
        self._stand_at(station)
        self.model.dispatcher.send_by_train(self, way)
        if isinstance(self.segment, Transit):
            return self._take_stairs(self.segment, self._go_to_platform)
        self._segments_begun -= 1  # the last train has gone, and another segment has its place
        self._begin_segment()

    def _go_to_platform(self) -> None:
        self.state, ride = State.ON_PLATFORM, self.journey.rides[self._trains_boarded]
        late_trips = self.model.dispatcher.late_trips
        leaves_min = late_trips.comes_min(self) if late_trips else ride.board_min
        self.model.stations[ride.stations[0]].admit(self, leaves_min)

    def board(self) -> None:
        """The train has come."""
        if late_trips := self.model.dispatcher.late_trips:
            late_trips.board(self, self._trains_boarded)
        if self._trains_boarded == 0:
            self.journey.board_min = self.model.clock.now
        self.state = State.ON_TRAIN
        self._wait_until(self.journey.rides[self._trains_boarded].alight_min, self._alight)
        self._trains_boarded += 1

    def _alight(self) -> None:
        late_trips = self.model.dispatcher.late_trips
        if late_trips and self._trains_boarded < len(self.journey.rides) and not self._ending:
            late_trips.catch_train(self, self.trains_taken)
        assert isinstance(self.segment, Transit)
        if self._trains_boarded < len(self.journey.rides):
            return self._finish(self._ending) if self._ending else self._go_to_platform()
        self.journey.alight_min = self.model.clock.now
        self._stand_at(self.segment.exit)
        self._take_stairs(self.segment, self._begin_segment)

    # For subclasses

    def on_answer(self) -> None:
        """The request has been accepted, and `itinerary` says how and when."""

    def on_pickup(self, vehicle: int) -> None:
        """The passenger has got into the vehicle of that number."""

    def on_finish(self) -> None:
        """The trip is over. `state` is its status in passengers.csv, such as "served"."""

    # Ending early

    def cancel(self) -> None:
        """Withdraw the request. Someone in a vehicle or on a train first rides to where they were
        to get off; if no vehicle or train was to follow, they have been served."""
        self.model.clock.between_turns(self._cancel)

    def remove(self) -> None:
        """Cancel the request, and leave `model.agents`."""
        super().remove()
        self.cancel()

    def _cancel(self) -> None:
        needs_more = self.state in (State.BOOKED, State.WAITING, State.ON_PLATFORM)
        needs_more |= self._trains_boarded < len(self.journey.rides)
        needs_more |= not all(isinstance(each, Walk) for each in self.segments_ahead)
        if needs_more and self._ending is None and self.number in self.model.passengers:
            self.give_up(State.CANCELLED, BY_PASSENGER)

    def change_mind(self) -> None:
        """For someone whose quote has put them off."""
        if self._ending is None and self.number in self.model.passengers:
            self.give_up(State.CANCELLED, CANCELLED_QUOTE)

    def give_up(self, state: State, reason: str) -> None:
        """End the trip early, and free the seats that were booked for it."""
        self.journey.reason, self.journey.cancelled_min = reason, self.model.clock.now
        self._ending = state
        self.model.dispatcher.cancel(self)
        if self.state is State.WAITING:
            self.model.record.zone_queues[self.at_zone] -= 1
        elif self.state is State.ON_PLATFORM:
            self.model.stations[self.platform_station].dismiss(self)
        if self.state not in (State.RIDING, State.ON_TRAIN):
            self._finish(state)

    # Small steps

    def take_turn(self) -> None:
        """Do what the clock has woken the passenger for, unless the trip has ended since."""
        if self._next:
            self._next()

    def _count_from(self, time_min: float) -> None:
        """Someone who named only their arrival has no wait before the pick-up that is quoted."""
        self.request_min = max(time_min, self.needs.earliest_pickup_min)
        self.model.record.move_request(self.journey, self.request_min)

    def _wait_until(self, time_min: float, then: Callable[[], None]) -> None:
        self._next = then
        self.model.clock.wake(self, time_min)

    def _walk_to(self, end: Place, minutes: float, then: Callable[[], None]) -> None:
        self.state, self._walk = State.WALKING, Walk(self.model.clock.now, minutes, end)
        self._walk_from, self.at = self.at, end
        self._wait_until(self._walk.end_min, then)

    def _take_stairs(self, transit: Transit, then: Callable[[], None]) -> None:
        self._walk_to(self.at, transit.station_min, then) if transit.station_min else then()

    def _stand_at(self, station: int) -> None:
        self.at, self.at_zone = self.model.stations[station].kerb, self.model.stations[station].zone

    def follow(self, way: Itinerary) -> None:
        """Take up an itinerary, or a new one that has the same segments so far."""
        option, journey = way.option, self.journey
        self.itinerary, journey.mode = way, option.mode
        journey.entry_station, journey.exit_station = option.entry, option.exit
        if self._segments_begun:
            self.segment = way.segments[self._segments_begun - 1]
        if self.past_entry and way.transit is None:  # the last train has gone
            journey.mode, journey.exit_station = "direct", -1

    # What others ask, at any time

    def whole_trip(self) -> Leg:
        """The whole trip, as one leg."""
        ends, whole_id = (self.origin, self.dest), leg_id(self.number, after_train=False)
        return Leg(whole_id, *ends, self.party, self.request_min, needs=self.needs)

    def rest_of_trip(self, station: Place) -> Leg:
        """From a station's kerb to the door, starting now."""
        rest_id, now = leg_id(self.number, after_train=True), self.model.clock.now
        return Leg(rest_id, station, self.dest, self.party, now, needs=self.needs.after_transit())

    def waits_for(self, leg: int) -> bool:
        """Whether the trip has got as far as the leg of that id."""
        return self.state is State.WAITING and leg == leg_id(self.number, self.past_entry)

    def position(self, vehicle_xy: Sequence[Sequence[float]]) -> tuple[float, float]:
        """The passenger's x and y now, given those of every vehicle."""
        state, journey = self.state, self.journey
        if state is State.RIDING:
            x, y = vehicle_xy[journey.second_vehicle_id if self.past_entry else journey.vehicle_id]
            return x, y
        stations, now = self.model.stations, self.model.clock.now
        if state is State.ON_TRAIN:
            ride = journey.rides[self._trains_boarded - 1]
            return point_along(now, ride.times_min, lambda k: stations[ride.stations[k]].site.xy)
        if state is State.ON_PLATFORM:
            return stations[self.platform_station].site.xy
        if state is State.WALKING:
            times_min = self._walk.start_min, self._walk.end_min
            return point_along(now, times_min, (self._walk_from.xy, self.at.xy).__getitem__)
        return self.at.xy

    def row(self) -> Journey:
        """The journey so far, for the result files."""
        self.journey.status = self.state._value_
        return self.journey

    @property
    def segments_ahead(self) -> Sequence[Segment]:
        """Those that have not begun, and that the passenger still means to make."""
        way = self.itinerary
        return way.segments[self._segments_begun :] if way and not self._ending else ()

    @property
    def option(self) -> Option | None:
        """The way that the passenger is sent, as it was estimated."""
        return self.itinerary.option if self.itinerary else None

    @property
    def trains_taken(self) -> Sequence[Ride]:
        """The trains that the passenger has boarded so far."""
        return self.journey.rides[: self._trains_boarded]

    @property
    def platform_station(self) -> int:
        """For someone on a platform, its station's place in `model.stations`."""
        return self.journey.rides[self._trains_boarded].stations[0]


class _OfJourney(NamedTuple):
    """Makes `passenger.fare` short for `passenger.journey.fare`, unless a subclass sets its own."""

    field: str

    def __get__(self, passenger: Passenger | None, _: type) -> Any:
        return self if passenger is None else getattr(passenger.journey, self.field)


_RENAMED = {"vehicle_id": "vehicle", "second_vehicle_id": "second_vehicle"}
for _field in set(JOURNEY_FIELDS) - {"status", "party", "request_min"}:
    setattr(Passenger, _RENAMED.get(_field, _field), _OfJourney(_field))
