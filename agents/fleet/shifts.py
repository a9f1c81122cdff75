"""Each vehicle's seats, hours and depot. The paper's vehicles are all alike, and out for ever."""

import math
from typing import NamedTuple

from bimodal.agents.support.space import Place


class Shift(NamedTuple):
    """A vehicle's seats and hours. It is back at its depot, if it has one, by `end_min`."""

    seats: int
    start_min: float = 0.0
    end_min: float = math.inf
    depot: Place | None = None
    # Spaces for wheelchairs, besides the seats. None: someone in a wheelchair takes a seat.
    wheelchairs: int | None = None

    def holds(self, party: int, spaces: int) -> bool:
        """Whether the vehicle, when empty, has room for a party that takes so many spaces."""
        return party - spaces <= self.seats and spaces <= (self.wheelchairs or 0)
