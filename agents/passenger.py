"""A passenger, or a party that travels as one, from the request to the final arrival."""

import bisect
import math
from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Any

from bimodal.agents.base import Agent, Host, Rank
from bimodal.agents.dispatch.mode_choice import Option
from bimodal.agents.world import Place, Ride


class State(StrEnum):
    BOOKED = "booked"
    WAITING = "waiting"  # for a vehicle, at the origin or at the exit station
    WALKING = "walking"
    RIDING = "riding"
    ON_PLATFORM = "on_platform"
    ON_TRAIN = "on_train"
    SERVED = "served"
    REJECTED = "rejected"


# The fields of `Passenger.row`.
COLUMNS = (
    *("passenger_id", "status", "mode", "request_min", "origin_x", "origin_y", "dest_x", "dest_y"),
    *("pickup_min", "entry_station", "board_min", "exit_station", "alight_min", "arrival_min"),
    *("party", "zone", "booked_min", "vehicle_id", "entry_min", "second_vehicle_id"),
    *("second_pickup_min", "direct_min", "rides"),
)


class Passenger(Agent):
    rank = Rank.PASSENGER.value

    # Filled in as the journey goes on.
    option: Option | None = None
    rides: Sequence[Ride] = ()
    vehicle = second_vehicle = -1
    direct_min = pickup_min = entry_min = board_min = alight_min = math.nan
    second_pickup_min = arrival_min = math.nan
    _rides_taken = 0
    _walk = (0.0, 0.0)  # when it starts and ends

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
        self.request_min, self.booked_min = time, model.clock.now
        self.origin, self.dest, self.party, self.zone = origin, dest, party, zone
        self.state = State.BOOKED
        self.at, self.at_zone = origin, zone  # where the passenger last stood
        model.passengers[number] = self

    @property
    def past_entry(self) -> bool:
        return not math.isnan(self.entry_min)

    def call(self) -> None:
        """Ask for a ride, now or for later."""
        if not self.model.dispatcher.take_request(self):
            self._finish(State.REJECTED)
        elif self.request_min > self.model.clock.now:
            self.model.clock.wake(self, self.request_min)
        else:
            self.step()

    def step(self) -> None:
        """Set out, come to the end of a walk, or get off a train."""
        assert self.option is not None
        if self.state is State.BOOKED:
            self._walk_or_wait(self.option.walks_first, self.option.access_min)
        elif self.state is State.WALKING:
            self._end_leg()
        elif self._rides_taken < len(self.rides):
            self._go_to_platform()
        else:
            self.alight_min = self.model.clock.now
            self._stand_at(self.option.exit)
            self._walk_or_wait(self.option.walks_last, self.option.egress_min)
            if self.state is State.WAITING:
                self.model.dispatcher.meet_at_exit(self)

    def get_in(self, vehicle: int) -> None:
        self.model.record.zone_queues[self.at_zone] -= 1
        self.model.dispatcher.picked_up(self)
        self.state = State.RIDING
        if self.past_entry:
            self.second_vehicle, self.second_pickup_min = vehicle, self.model.clock.now
        else:
            self.vehicle, self.pickup_min = vehicle, self.model.clock.now

    def get_out(self) -> None:
        ready_min = self.request_min
        if self.past_entry:
            ready_min = self.alight_min if self.rides else self.entry_min
        self.model.relocation_manager.estimates.leg_ended(
            self.at_zone, self.model.clock.now - ready_min
        )
        self._end_leg()

    def board(self) -> None:
        if self._rides_taken == 0:
            self.board_min = self.model.clock.now
        self.state = State.ON_TRAIN
        self.model.clock.wake(self, self.rides[self._rides_taken].times_min[-1])
        self._rides_taken += 1

    def position(self, vehicle_xy: Sequence[Sequence[float]]) -> tuple[float, float]:
        if self.state is State.RIDING:
            x, y = vehicle_xy[self.second_vehicle if self.past_entry else self.vehicle]
            return x, y
        stations, now = self.model.stations, self.model.clock.now
        if self.state is State.ON_TRAIN:
            ride = self.rides[self._rides_taken - 1]
            return _along(now, ride.times_min, lambda k: stations[ride.stations[k]].site[2:])
        if self.state is State.ON_PLATFORM:
            return stations[self.rides[self._rides_taken].stations[0]].site[2:]
        if self.state is State.WALKING and self.option is not None:
            to_train = self.option.by_train and not self.past_entry
            end = stations[self.option.entry].site[2:] if to_train else self.dest[:2]
            return _along(now, self._walk, [self.at[:2], end].__getitem__)
        return self.at[:2]

    def row(self) -> tuple[Any, ...]:
        option = self.option
        mode, entry, exit = (option.mode, option.entry, option.exit) if option else ("", -1, -1)
        if self.past_entry and not self.rides:  # came after the last train
            mode, exit = "direct", -1
        return (
            *(self.number, self.state.value, mode, self.request_min, *self.origin[:2]),
            *(*self.dest[:2], self.pickup_min, entry, self.board_min, exit, self.alight_min),
            *(self.arrival_min, self.party, self.zone, self.booked_min, self.vehicle),
            *(self.entry_min, self.second_vehicle, self.second_pickup_min, self.direct_min),
            self.rides,
        )

    def _walk_or_wait(self, walks: bool, minutes: float) -> None:
        clock = self.model.clock
        if walks:
            self.state, self._walk = State.WALKING, (clock.now, clock.now + minutes)
            clock.wake(self, clock.now + minutes)
        else:
            self.state = State.WAITING
            self.model.record.zone_queues[self.at_zone] += 1

    def _end_leg(self) -> None:
        assert self.option is not None
        if self.past_entry or not self.option.by_train:
            self.arrival_min = self.model.clock.now
            self._finish(State.SERVED)
            return
        self.entry_min = self.model.clock.now
        self._stand_at(self.option.entry)
        self.model.dispatcher.send_by_train(self)
        if self.rides:
            self._go_to_platform()
        else:
            self._walk_or_wait(False, 0)

    def _stand_at(self, station: int) -> None:
        self.at, self.at_zone = self.model.stations[station].kerb, self.model.stations[station].zone

    def _go_to_platform(self) -> None:
        ride = self.rides[self._rides_taken]
        self.state = State.ON_PLATFORM
        self.model.stations[ride.stations[0]].admit(self, ride.times_min[0])

    def _finish(self, state: State) -> None:
        self.state = state
        model, record = self.model, self.model.record
        record.passengers.append(self.row())
        if state is State.SERVED:
            record.served += 1
            record.by_train += bool(self.rides)
            record.journey_min += self.arrival_min - self.request_min
        else:
            record.rejected += 1
        del model.passengers[self.number]
        if self.pos is not None:
            model.space.remove_agent(self)
        self.remove()


def _along(
    now: float, times: Sequence[float], points: Callable[[int], Sequence[float]]
) -> tuple[float, float]:
    k = bisect.bisect(times, now, 1, len(times) - 1)
    (x0, y0), (x1, y1) = points(k - 1), points(k)
    share = min(max(now - times[k - 1], 0) / max(times[k] - times[k - 1], 1e-9), 1)
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)
