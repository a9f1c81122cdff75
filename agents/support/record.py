"""What happened in a run. Results are worked out from it afterwards."""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from math import nan
from typing import NamedTuple, Protocol

import numpy as np

from bimodal.agents.support.arrays import Records, record_type
from bimodal.agents.support.space import Located
from bimodal.agents.support.transit import Ride

# The kinds of move. A stop that was made has its own kind, from 0 up: see fleet/stops.py.
DRIVES = DRIVE, RELOCATE, HOME = -1, -2, -3
NOBODY = -1


# A straight drive, or a stop, which starts and ends at one point.
MOVE = record_type(
    *((name, "i4") for name in ("vehicle", "passenger", "kind", "load")),
    ("km", "f8"),
    *((name, "f8") for name in ("start_min", "start_x", "start_y", "end_min", "end_x", "end_y")),
)
pack_move = struct.Struct("4i7d").pack  # one MOVE from its fields, far quicker than by NumPy


@dataclass(slots=True, kw_only=True)
class Journey:
    """What has happened to a passenger. A time that has not come is NaN, and a missing id -1."""

    passenger_id: int
    status: str = ""
    mode: str = ""
    request_min: float
    origin_x: float
    origin_y: float
    dest_x: float
    dest_y: float
    pickup_min: float = nan
    entry_station: int = -1
    board_min: float = nan
    exit_station: int = -1
    alight_min: float = nan
    arrival_min: float = nan
    party: int
    zone: int
    booked_min: float
    vehicle_id: int = -1
    entry_min: float = nan
    second_vehicle_id: int = -1
    second_pickup_min: float = nan
    direct_min: float
    reason: str = ""
    fare: float = 0.0
    ready_min: float
    dropoff_min: float = nan
    pickup_stop: int = -1
    dropoff_stop: int = -1
    offered_wait_min: float = nan
    offered_journey_min: float = nan
    lacked_vehicle: bool = False
    cancelled_min: float = nan
    quoted_wait_min: float = nan
    over_ride_limit: bool = False
    missed_trains: int = 0
    # What the request itself asked for: see fleet/needs.py.
    wheelchairs: int = 0
    arrives_by: bool = False
    latest_pickup_min: float = nan
    earliest_arrival_min: float = nan
    latest_arrival_min: float = nan
    max_ride_min: float = nan
    boarding_min: float = nan
    # For a booking: the times between which it was told that its first vehicle would come.
    window_start_min: float = nan
    window_end_min: float = nan
    rides: Sequence[Ride] = ()

    def note_pickup(self, now: float, vehicle: int, second: bool) -> None:
        if second:
            self.second_vehicle_id, self.second_pickup_min = vehicle, now
        else:
            self.vehicle_id, self.pickup_min = vehicle, now

    def note_walk(self, now: float, minutes: float, stop: int, first: bool) -> None:
        if not first:
            self.dropoff_stop = stop
        elif stop < 0:
            self.ready_min = now
        else:  # the wait for a batch comes before the walk, but counts with the wait after it
            self.pickup_stop, self.ready_min = stop, self.request_min + minutes


JOURNEY_FIELDS = tuple(each.name for each in fields(Journey))


class EpochRow(NamedTuple):
    time_min: float
    idle: int
    moved: int
    softened: bool
    gap: float


class MoveLog(Protocol):
    def add_moves(self, moves: bytes, driven_min: float) -> None:
        """Keep some drives that are done, as MOVE records, with the minutes that they took."""


class Record:
    def __init__(self, zone_count: int, warm_up_min: float = 0.0) -> None:
        self.warm_up_min = warm_up_min
        self._moves = bytearray()
        self.passengers: list[Journey] = []  # those who are done
        self.epochs: list[EpochRow] = []
        # Running totals, for the data collector. They leave out the warm-up.
        self.requests = self.served = self.rejected = self.declined = self.cancelled = 0
        self.no_show = self.by_train = 0
        self.journey_min = self.driven_min = self.declined_direct_min = 0.0
        self.driven_in_period_min: float | None = None  # once a period with a warm-up is over
        self.zone_queues = [0] * zone_count

    def add_moves(self, moves: bytes, driven_min: float) -> None:
        self._moves += moves
        self.driven_min += driven_min

    def add_stop(
        self, vehicle: int, now: float, at: Located, kind: int, who: int, load: int
    ) -> None:
        self._moves += pack_move(vehicle, who, kind, load, 0, now, at.x, at.y, now, at.x, at.y)

    def move_request(self, journey: Journey, start_min: float) -> None:
        """Count a request from another time, which may be on the other side of the warm-up."""
        self.requests += (start_min >= self.warm_up_min) - (journey.request_min >= self.warm_up_min)
        journey.request_min = journey.ready_min = start_min

    def add_journey(self, journey: Journey) -> None:
        self.passengers.append(journey)
        if journey.request_min < self.warm_up_min:
            return
        if journey.status == "served":
            self.served += 1
            self.by_train += bool(journey.rides)
            self.journey_min += journey.arrival_min - journey.request_min
        elif journey.status == "declined":
            self.declined += 1
            self.declined_direct_min += journey.direct_min
        elif journey.status == "cancelled":
            self.cancelled += 1
        elif journey.status == "no_show":
            self.no_show += 1
        else:
            self.rejected += 1

    def moves_after(self, count: int) -> Records:
        """The moves so far, without the first so many."""
        return np.frombuffer(self._moves[count * MOVE.itemsize :], MOVE)

    def moves(self, unrecorded: Iterable[bytes] = ()) -> Records:
        """Every move so far, and then those given, as an array of MOVE."""
        return np.frombuffer(b"".join([self._moves, *unrecorded]), MOVE)
