"""A passenger, or a party that travels as one, from the request to the final arrival.

    BOOKED -> WAITING -> RIDING -> ON_PLATFORM -> ON_TRAIN -> WAITING -> RIDING -> SERVED
       |                   |            ^------------'
       v                   '-> SERVED, if it is door to door
    REJECTED or DECLINED

WALKING may take the place of either WAITING and RIDING; it also leads to and from fixed stops and
platforms. Someone who finds that the last train has gone skips the two states between. The methods
follow in this order.
"""

import bisect
import math
import operator
from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import NamedTuple

from bimodal.agents.base import Agent, Host
from bimodal.agents.clock import Rank
from bimodal.agents.dispatch.mode_choice import Option
from bimodal.agents.dispatch.refusals import BEYOND_SERVICE
from bimodal.agents.fleet.plans import Leg, leg_id
from bimodal.agents.support.record import Journey
from bimodal.agents.support.space import Place
from bimodal.agents.support.transit import Ride
from bimodal.agents.travellers.offers import DECLINED


class State(StrEnum):
    BOOKED = "booked"  # until the answer and the time asked for, which are mostly at once
    WAITING = "waiting"  # for a vehicle, at the origin or at the exit station
    WALKING = "walking"
    RIDING = "riding"  # in a vehicle
    ON_PLATFORM = "on_platform"
    ON_TRAIN = "on_train"
    SERVED = "served"
    REJECTED = "rejected"
    DECLINED = "declined"  # the traveller's own choice


# Where a passenger keeps the fields of `Journey` that it has under other names.
_KEPT_AS = {
    "passenger_id": "number",
    "status": "state._value_",
    "origin_x": "origin.x",
    "origin_y": "origin.y",
    "dest_x": "dest.x",
    "dest_y": "dest.y",
    "vehicle_id": "vehicle",
    "second_vehicle_id": "second_vehicle",
}
_READ_ROW = operator.attrgetter(*(_KEPT_AS.get(name, name) for name in Journey._fields))


class _Walk(NamedTuple):
    times_min: tuple[float, float]
    points: tuple[Sequence[float], Sequence[float]]
    then: Callable[[], None]


class Passenger(Agent):
    """One request. It is in `model.passengers` from its call until it arrives or is rejected.

    Attributes:
        number: Its `passenger_id` in the result files.
        origin, dest, party, request_min: The request.
        state: "booked", "waiting", "walking", "riding", "on_platform" or "on_train".
        option: The way that it is sent.
    """

    rank = Rank.PASSENGER.value

    # Filled in as the journey goes on.
    option: Option | None = None
    rides: Sequence[Ride] = ()  # the trains
    vehicle = second_vehicle = -1
    direct_min = pickup_min = entry_min = board_min = alight_min = math.nan
    second_pickup_min = dropoff_min = arrival_min = math.nan
    offered_wait_min = offered_journey_min = math.nan
    pickup_stop = dropoff_stop = -1
    reason, fare = "", 0.0
    lacked_vehicle = False  # whether it is sent on foot and by train because no vehicle is free
    past_entry = False  # whether the passenger has reached the entry station
    _rides_taken = 0
    _walk: _Walk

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
        self.request_min = self.ready_min = time  # the second is later after a walk to a stop
        self.booked_min = model.clock.now
        self.origin, self.dest, self.party, self.zone = origin, dest, party, zone
        self.state = State.BOOKED
        self.at, self.at_zone = origin, zone  # where the passenger last stood
        model.passengers[number] = self
        model.record.requests += time >= model.record.warm_up_min

    def step(self) -> None:
        """Do what the clock has woken the passenger for."""
        if self.state is State.BOOKED:
            self._set_out()
        elif self.state is State.WALKING:
            self._walk.then()
        elif self._rides_taken < len(self.rides):
            self._go_to_platform()
        else:
            self._leave_train()

    # BOOKED

    def call(self) -> None:
        """Ask for a ride, now or for later, unless the whole trip is short enough to walk."""
        model, setup = self.model, self.model.dispatcher.setup
        origin, dest = self.origin, self.dest
        self.direct_min = model.fleet.space.minutes(origin, dest, self.request_min)
        walk_min = setup.walking.minutes(origin, dest, setup.walking.trip_km)
        if setup.territory and setup.territory.too_short(origin, dest):
            walk_min = setup.walking.straight_min(origin, dest)
        if walk_min is not None:
            self.option = Option(walk_min, walk_min, walks_first=True)
            self._set_out_in_time()
        else:
            model.dispatcher.hear(self)

    def answered(self, accepted: bool) -> None:
        """The dispatcher has decided."""
        if not accepted:
            return self._go_without()
        self.model.relocation_manager.estimates.trip_seen(self.model.clock.now, self.origin)
        if not self._way.walks_first:
            self._count_call(self._way.access_min)
        self._set_out_in_time()

    def _set_out_in_time(self) -> None:
        if self.request_min > self.model.clock.now:
            self.model.clock.wake(self, self.request_min)
        else:
            self._set_out()

    def _go_without(self) -> None:
        declined = self.reason in DECLINED.values()
        if not declined and self.reason not in BEYOND_SERVICE:  # a vehicle nearby might have helped
            self.model.relocation_manager.estimates.trip_seen(self.model.clock.now, self.origin)
            self._count_call(self.direct_min)
        self._finish(State.DECLINED if declined else State.REJECTED)

    def _set_out(self) -> None:
        way = self._way
        if way.walks_first:
            self.ready_min = self.model.clock.now
            end = self.model.stations[way.entry].site.xy if way.by_train else self.dest.xy
            self._walk_to(end, self.model.clock.now + way.access_min, self._end_leg)
        elif way.pickup and way.pickup.stop >= 0:
            # The wait for a batch comes before the walk, but counts with the wait after it.
            self.pickup_stop, walk_min = way.pickup.stop, way.pickup.walk_min
            self.ready_min = self.request_min + walk_min
            self._walk_to(way.pickup.place.xy, self.model.clock.now + walk_min, self._wait)
            self.at = way.pickup.place
        else:
            self._wait()

    # WALKING, or WAITING and RIDING

    def _walk_to(self, end: Sequence[float], until_min: float, then: Callable[[], None]) -> None:
        clock = self.model.clock
        self.state = State.WALKING
        self._walk = _Walk((clock.now, until_min), (self.at.xy, end), then)
        clock.wake(self, until_min)

    def _wait(self) -> None:
        self.state = State.WAITING
        self.model.record.zone_queues[self.at_zone] += 1

    def get_in(self, vehicle: int) -> None:
        """The vehicle has come."""
        self.model.record.zone_queues[self.at_zone] -= 1
        self.model.dispatcher.picked_up(self)
        self.state = State.RIDING
        if self.past_entry:
            self.second_vehicle, self.second_pickup_min = vehicle, self.model.clock.now
        else:
            self.vehicle, self.pickup_min = vehicle, self.model.clock.now

    def get_out(self) -> None:
        """The vehicle has reached the station, the destination or a stop near it."""
        now, way = self.model.clock.now, self._way
        ready_min = self.ready_min
        if self.past_entry:
            ready_min = self._at_exit_min if self.rides else self.entry_min
        self.model.relocation_manager.estimates.leg_ended(self.at_zone, now - ready_min)
        self.dropoff_min = now
        if way.dropoff and way.dropoff.stop >= 0 and (self.past_entry or not way.by_train):
            self.at, self.dropoff_stop = way.dropoff.place, way.dropoff.stop
            self._walk_to(self.dest.xy, now + way.dropoff.walk_min, self._end_leg)
        else:
            self._end_leg()

    def _end_leg(self) -> None:
        if self.past_entry or not self._way.by_train:
            self.arrival_min = self.model.clock.now
            self._finish(State.SERVED)
        else:
            self._enter_station()

    # ON_PLATFORM and ON_TRAIN

    def _enter_station(self) -> None:
        self.entry_min, self.past_entry = self.model.clock.now, True
        self._stand_at(self._way.entry)
        self.model.dispatcher.send_by_train(self)
        if not self.rides:  # the last train has gone
            self._wait_for_second_vehicle(self.model.fleet.space.minutes(self.at, self.dest))
        elif station_min := self.model.dispatcher.setup.walking.station_min:
            self._walk_to(self.at.xy, self.entry_min + station_min, self._go_to_platform)
        else:
            self._go_to_platform()

    def _go_to_platform(self) -> None:
        ride = self.rides[self._rides_taken]
        self.state = State.ON_PLATFORM
        self.model.stations[ride.stations[0]].admit(self, ride.board_min)

    def board(self) -> None:
        """The train has come."""
        if self._rides_taken == 0:
            self.board_min = self.model.clock.now
        self.state = State.ON_TRAIN
        self.model.clock.wake(self, self.rides[self._rides_taken].alight_min)
        self._rides_taken += 1

    def _leave_train(self) -> None:
        self.alight_min = self.model.clock.now
        self._stand_at(self._way.exit)
        if self.model.dispatcher.setup.walking.station_min:
            self._walk_to(self.at.xy, self._at_exit_min, self._leave_station)
        else:
            self._leave_station()

    def _leave_station(self) -> None:
        if self._way.walks_last:
            self._walk_to(self.dest.xy, self.model.clock.now + self._way.egress_min, self._end_leg)
        else:
            self._wait_for_second_vehicle(self._way.egress_min)

    def _wait_for_second_vehicle(self, direct_min: float) -> None:
        self._wait()
        self._count_call(direct_min)
        self.model.dispatcher.meet_at_exit(self)

    # SERVED, REJECTED or DECLINED

    def _finish(self, state: State) -> None:
        self.state = state
        self.model.record.add_journey(self.row())
        del self.model.passengers[self.number]
        if self.pos is not None:
            self.model.space.remove_agent(self)
        self.remove()

    # What others ask, at any time

    def whole_trip(self) -> Leg:
        """The whole trip, as one leg."""
        return Leg(leg_id(self.number, False), self.origin, self.dest, self.party, self.request_min)

    def rest_of_trip(self) -> Leg:
        """What is left of it, from the station at which the passenger now stands."""
        return Leg(leg_id(self.number, True), self.at, self.dest, self.party, self.model.clock.now)

    def exit_due_min(self) -> float | None:
        """About when the passenger will want a vehicle at the exit; None if that is not to come."""
        option = self.option
        out = not math.isnan(self.alight_min) and self.model.clock.now >= self._at_exit_min
        if option is None or not option.by_train or option.walks_last or out:
            return None
        if self.rides:
            return self._at_exit_min
        entry_min = max(self.request_min + option.access_min, self.model.clock.now)
        return None if self.past_entry else entry_min + option.train_min

    def position(self, vehicle_xy: Sequence[Sequence[float]]) -> tuple[float, float]:
        """The passenger's x and y now, given those of every vehicle."""
        if self.state is State.RIDING:
            x, y = vehicle_xy[self.second_vehicle if self.past_entry else self.vehicle]
            return x, y
        stations, now = self.model.stations, self.model.clock.now
        if self.state is State.ON_TRAIN:
            ride = self.rides[self._rides_taken - 1]
            return _along(now, ride.times_min, lambda k: stations[ride.stations[k]].site.xy)
        if self.state is State.ON_PLATFORM:
            return stations[self.platform_station].site.xy
        if self.state is State.WALKING:
            return _along(now, self._walk.times_min, self._walk.points.__getitem__)
        return self.at.xy

    def row(self) -> Journey:
        """The journey so far, for the result files."""
        return tuple.__new__(Journey, _READ_ROW(self))

    @property
    def mode(self) -> str:
        """As in passengers.csv. Someone who came after the last train goes "direct"."""
        if self.option is None:
            return ""
        return "direct" if self.past_entry and not self.rides else self.option.mode

    @property
    def platform_station(self) -> int:
        """For someone on a platform, its station's place in `model.stations`."""
        return self.rides[self._rides_taken].stations[0]

    @property
    def entry_station(self) -> int:
        """Its place in `model.stations`, or -1."""
        return self.option.entry if self.option else -1

    @property
    def exit_station(self) -> int:
        """Its place in `model.stations`, or -1."""
        return self.option.exit if self.option and (self.rides or not self.past_entry) else -1

    @property
    def _at_exit_min(self) -> float:
        """When the passenger is at the exit station's kerb."""
        return self.rides[-1].alight_min + self.model.dispatcher.setup.walking.station_min

    @property
    def _way(self) -> Option:
        assert self.option is not None  # only those who do not travel have none
        return self.option

    def _stand_at(self, station: int) -> None:
        self.at, self.at_zone = self.model.stations[station].kerb, self.model.stations[station].zone

    def _count_call(self, direct_min: float) -> None:
        """Tell P2's estimates of a call for a vehicle, whether or not one can come."""
        self.model.relocation_manager.estimates.request_seen(self.at_zone, self.at, direct_min)


def _along(
    now: float, times: Sequence[float], points: Callable[[int], Sequence[float]]
) -> tuple[float, float]:
    k = bisect.bisect(times, now, 1, len(times) - 1)
    (x0, y0), (x1, y1) = points(k - 1), points(k)
    share = min(max(now - times[k - 1], 0) / max(times[k] - times[k - 1], 1e-9), 1)
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)
