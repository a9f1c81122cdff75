"""The plain data that a dispatch policy sees and returns."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from bimodal.agents.world import Ints, Place


class Leg(NamedTuple):
    """One ride in one vehicle: a whole trip, or its part before or after the train."""

    id: int  # twice the passenger's id, and one more after a train
    origin: Place
    dest: Place
    seats: int
    ready_min: float
    latest_pickup_min: float = math.inf
    latest_dropoff_min: float = math.inf
    max_ride_min: float = math.inf
    barred: int = -1  # a vehicle that may not take it


class Stop(NamedTuple):
    place: Place
    passenger: int
    seats: int  # taken at a pick-up; negative at a drop-off
    time_min: float


class Plan(NamedTuple):
    """A vehicle, and the order in which it is to make its stops.

    With n stops in its tour, these are numbered 0 to n - 1; the new pick-up is n, and the new
    drop-off n + 1. `cost` is Eq. 2, where the fleet has worked it out.
    """

    vehicle: int
    order: Sequence[int] | Ints
    cost: float = math.nan


class Terms(NamedTuple):
    """Eq. 3 for one vehicle, before and after it takes a leg."""

    vehicle: int
    cost: float
    tour_before_min: float
    tour_after_min: float
    riders_before_min: float
    riders_after_min: float
    pickup_min: float
    dropoff_min: float
