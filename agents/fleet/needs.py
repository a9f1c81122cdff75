"""What one request asks for, beyond two places and a time. The paper's requests ask for nothing."""

import math
from typing import NamedTuple

# How early someone who must arrive by a time may be brought, unless waits have a limit.
EARLY_MIN = 15.0


class Needs(NamedTuple):
    """A request's own limits, in minutes of the run. Each takes the place of the scenario's."""

    arrives_by: bool = False  # it names no pick-up time, and is planned back from its arrival
    latest_pickup_min: float = math.inf
    earliest_arrival_min: float = -math.inf
    latest_arrival_min: float = math.inf
    max_ride_min: float = math.inf  # from the start of the pick-up to that of the drop-off
    boarding_min: float | None = None  # at each end; None for the fleet's
    wheelchairs: int = 0  # so many of the party take a wheelchair space, and no seat


NO_NEEDS = Needs()
