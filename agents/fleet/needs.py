"""What one request asks for, beyond two places and a time. The paper's requests ask for nothing."""

import math
from typing import NamedTuple

from bimodal.agents.support.arrays import UNSEEN_MIN

# How early someone who must arrive by a time may be brought, unless waits have a limit.
EARLY_MIN = 15.0


class Needs(NamedTuple):
    """A request's own limits, in minutes of the run. Each takes the place of the scenario's."""

    arrives_by: bool = False  # it is planned back from its arrival, and not on from a pick-up time
    latest_pickup_min: float = math.inf
    earliest_arrival_min: float = -math.inf
    latest_arrival_min: float = math.inf
    max_ride_min: float = math.inf  # from the start of the pick-up to that of the drop-off
    boarding_min: float | None = None  # at each end; None for the fleet's
    wheelchairs: int = 0  # so many of the party take a wheelchair space, and no seat
    earliest_pickup_min: float = 0.0  # if it `arrives_by`: when it was booked, or its own time

    @property
    def has_window(self) -> bool:
        """Whether it limits the time of its pick-up or of its arrival."""
        latest_min = min(self.latest_pickup_min, self.latest_arrival_min)
        return latest_min < math.inf or self.earliest_arrival_min > -math.inf

    def allows(self, arrival_min: float) -> bool:
        """Whether the trip may end then."""
        early_min = self.earliest_arrival_min - arrival_min
        return max(early_min, arrival_min - self.latest_arrival_min) <= UNSEEN_MIN

    def between_walks(self, first_min: float, last_min: float) -> "Needs":
        """For a ride with these walks before it and after it. The passenger's own times are for
        their two doors."""
        if not self.has_window:
            return self
        return self._replace(
            earliest_pickup_min=self.earliest_pickup_min + first_min,
            latest_pickup_min=self.latest_pickup_min + first_min,
            earliest_arrival_min=self.earliest_arrival_min - last_min,
            latest_arrival_min=self.latest_arrival_min - last_min,
        )

    def before_transit(self, entry_min: float) -> "Needs":
        """For the ride to the entry station, which one that `arrives_by` must reach by then."""
        if not self.has_window:
            return self
        latest_min = entry_min if self.arrives_by else math.inf
        return self._replace(earliest_arrival_min=-math.inf, latest_arrival_min=latest_min)

    def after_transit(self) -> "Needs":
        """For the ride from the exit station, which starts when the train has come."""
        if not self.has_window:
            return self
        return self._replace(arrives_by=False, latest_pickup_min=math.inf)


NO_NEEDS = Needs()
