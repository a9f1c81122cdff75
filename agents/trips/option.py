"""A way to make a trip in a few numbers. Many are compared before one becomes an itinerary."""

import math
from typing import NamedTuple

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
