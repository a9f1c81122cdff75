"""Table 1, step 2: the choice among the ways to make a trip, which `train_options.py` times."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.plans import Leg, leg_id
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.support.space import Place


class MeetingPoint(NamedTuple):
    """Where a vehicle can meet one end of a trip: at a fixed stop, or else at the door."""

    place: Place
    walk_min: float
    area: int
    stop: int = -1


class Option(NamedTuple):
    """One way to make a trip, timed as if vehicles came at once and made no detour."""

    total_min: float  # the sum of the parts. `fastest` reads this; `marginal` prices the parts.
    access_min: float  # to the entry station, or the whole trip
    entry: int = -1
    exit: int = -1
    train_min: float = 0.0  # from reaching the entry to reaching the exit, so with the waits
    exit_wait_min: float = 0.0
    egress_min: float = 0.0
    walks_first: bool = False
    walks_last: bool = False
    # With a service area or fixed stops. The walks to and from them are in the times above.
    pickup: MeetingPoint | None = None
    dropoff: MeetingPoint | None = None

    @property
    def by_train(self) -> bool:
        """Whether the way uses a train."""
        return self.entry >= 0

    @property
    def last_walk_min(self) -> float:
        """From the exit station or from a fixed stop, to the destination."""
        if self.walks_last:
            return self.egress_min
        return self.dropoff.walk_min if self.dropoff else 0.0

    @property
    def mode(self) -> str:
        """As in passengers.csv: "direct", "bimodal", "walk" or "train"."""
        if self.entry < 0:
            return "walk" if self.walks_first else "direct"
        return "train" if self.walks_first and self.walks_last else "bimodal"


NO_WAY = Option(math.inf, math.inf)  # door to door, where the service does not offer it


class Trip(NamedTuple):
    """A request, as a mode-choice policy sees it."""

    door_to_door: Leg
    direct: Option  # of infinite time, where the service does not offer it
    by_train: list[Option]  # the fastest first
    kerbs: Sequence[Place]  # where vehicles stop, for each station

    def first_leg(self, option: Option) -> Leg:
        """Table 1, step 3: the leg to the option's entry station, or else the whole trip."""
        leg = self.door_to_door
        if option.entry < 0 and option.pickup is None:
            return leg
        origin, ready_min = leg.origin, leg.ready_min
        if option.pickup:
            origin, ready_min = option.pickup.place, ready_min + option.pickup.walk_min
        dest = self.kerbs[option.entry] if option.by_train else self._last_kerb(option)
        return Leg(leg.id, origin, dest, leg.seats, ready_min)

    def second_leg(self, option: Option, ready_min: float) -> Leg:
        """The leg from the option's exit station, for a passenger who is there at `ready_min`."""
        leg, dest = self.door_to_door, self._last_kerb(option)
        return Leg(leg_id(leg.passenger, True), self.kerbs[option.exit], dest, leg.seats, ready_min)

    def legs(self, option: Option) -> list[Leg]:
        """The option's rides in vehicles, timed as the option is."""
        legs = [] if option.walks_first else [self.first_leg(option)]
        if option.by_train and not option.walks_last:
            at_exit_min = self.door_to_door.ready_min + option.access_min + option.train_min
            legs.append(self.second_leg(option, at_exit_min))
        return legs

    def _last_kerb(self, option: Option) -> Place:
        return option.dropoff.place if option.dropoff else self.door_to_door.dest


class ModeChoice(Protocol):
    def __call__(self, trip: Trip, fleet: Fleet) -> Option:
        """`trip.direct`, or one of `trip.by_train`."""


def fastest(trip: Trip, fleet: Fleet) -> Option:
    """The paper's rule: compare travel times alone."""
    if trip.by_train and trip.by_train[0].total_min < trip.direct.total_min - 1e-9:
        return trip.by_train[0]
    return trip.direct


def direct(trip: Trip, fleet: Fleet) -> Option:
    """Send no one by train. The city keeps its trains, for those who go on foot."""
    return trip.direct


def checked_choice(policy: ModeChoice, trip: Trip, fleet: Fleet) -> Option:
    offered = tuple(trip.by_train)  # as they were before the policy had the list
    option = policy(trip, fleet)
    if option is not trip.direct and not any(option is each for each in offered):
        raise PolicyError(
            f"The mode-choice policy returned {option!r:.80} for passenger "
            f"{trip.door_to_door.passenger}. It must return trip.direct or one of trip.by_train."
        )
    return option
