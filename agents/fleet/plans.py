"""The plain data that a dispatch policy sees and returns."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.fleet.needs import NO_NEEDS, Needs
from bimodal.agents.support.arrays import Ints
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.support.space import Place

_WHOLE = (int, np.integer)


class Leg(NamedTuple):
    """One ride in one vehicle: a whole trip, or its part before or after the train."""

    id: int  # see `passenger` and `after_train`
    origin: Place
    dest: Place
    seats: int
    ready_min: float
    latest_pickup_min: float = math.inf
    latest_dropoff_min: float = math.inf
    max_ride_min: float = math.inf
    barred: int = -1  # a vehicle that may not take it
    earliest_dropoff_min: float = 0.0
    needs: Needs = NO_NEEDS  # what the passenger asked for. The limits above are made from it.

    @property
    def passenger(self) -> int:
        """The id of the passenger whose leg it is."""
        return passenger_of(self.id)

    @property
    def after_train(self) -> bool:
        """Whether it starts at a station half way, where no one can be turned down."""
        return self.id % 2 == 1

    @property
    def earliest_pickup_min(self) -> float:
        """When the passenger is ready; or later, if the ride would then have to be too long."""
        return max(self.ready_min, self.earliest_dropoff_min - self.max_ride_min)

    def without_limits(self, ready_min: float) -> "Leg":
        """The same ride from that time on, by any vehicle and however late."""
        return Leg(self.id, self.origin, self.dest, self.seats, ready_min, needs=self.needs)


def leg_id(passenger: int, after_train: bool) -> int:
    return 2 * passenger + after_train


def passenger_of(leg_id: Any) -> Any:
    """For one id, or an array of them."""
    return leg_id // 2


def check_leg(leg: Leg) -> None:
    """Kernels trust their input, and a policy may make up a leg to ask what it would cost."""
    try:
        sound = (
            isinstance(leg.seats, _WHOLE)
            and 0 < leg.seats < 2**30
            and isinstance(leg.barred, _WHOLE)
            and abs(leg.ready_min) < math.inf
            and leg.latest_pickup_min > -math.inf  # which NaN is not
            and leg.latest_dropoff_min > -math.inf
            and leg.max_ride_min > -math.inf
            and leg.earliest_dropoff_min < math.inf
            and (leg.needs is NO_NEEDS or _are_sound(leg.needs, leg.seats))
        )
    except (AttributeError, TypeError, ValueError):
        sound = False
    if not sound:
        raise PolicyError(
            f"A policy asked the fleet about {leg!r:.300}. It must be a Leg, with a whole number "
            "of seats from 1, numbers for times, a vehicle's id or -1 for barred, and no more "
            "wheelchairs than seats."
        )


def _are_sound(needs: Needs, seats: int) -> bool:
    counted = isinstance(needs.wheelchairs, _WHOLE) and 0 <= needs.wheelchairs <= seats
    return counted and (needs.boarding_min is None or 0 <= needs.boarding_min < math.inf)


class Heading(NamedTuple):
    """What a vehicle is to do after a change to its tour. With no stops left, it is idle."""

    stops: int
    load: int
    # The first stop.
    x: float
    y: float
    node: int
    kind: int
    seats: int
    leg_id: int
    time_min: float
    duration_min: float


class _StopFields(NamedTuple):
    place: Place
    passenger: int
    seats: int  # taken at a pick-up; negative at a drop-off
    time_min: float  # as it is planned


class Stop(_StopFields):
    """A stop of a vehicle's tour, as a policy sees it."""

    kind: str  # such as "pickup". It is no field of the tuple, which programs unpack into four.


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
    tour_before_min: float  # T
    tour_after_min: float
    riders_before_min: float  # the sum of Y
    riders_after_min: float
    pickup_min: float
    dropoff_min: float
