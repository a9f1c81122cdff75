"""Splits the parties that are too large for one vehicle."""

from typing import NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Ints


class Room(NamedTuple):
    """The most seats that a party can find in one vehicle."""

    seats: int
    # In a vehicle with a wheelchair space. None where wheelchair users take seats.
    seats_beside_spaces: int | None = None

    def vehicles_for(self, party: Ints, wheelchairs: Ints) -> Ints:
        seated, seats = self._seating(party, wheelchairs)
        return np.maximum(-(-seated // seats), 1)

    def split(self, party: Ints, wheelchairs: Ints) -> tuple[Ints, Ints]:
        """The people and the wheelchairs of each group: full vehicles, and then a remainder."""
        groups = self.vehicles_for(party, wheelchairs)
        whose = np.repeat(np.arange(len(party)), groups)
        place = np.arange(len(whose)) - (np.cumsum(groups) - groups)[whose]  # within its party
        seated, seats = (each[whose] for each in self._seating(party, wheelchairs))
        in_seats, chairs = np.minimum(seated - place * seats, seats), wheelchairs[whose]
        if self.seats_beside_spaces is None:
            return in_seats, np.clip(chairs - place * seats, 0, seats)
        # Spaces are few, so the wheelchairs are shared evenly between the groups.
        chairs = chairs // groups[whose] + (place < chairs % groups[whose])
        return in_seats + chairs, chairs

    def _seating(self, party: Ints, wheelchairs: Ints) -> tuple[Ints, Ints]:
        """How many of each party need a seat, and the seats that one vehicle has for them."""
        if self.seats_beside_spaces is None:
            return party, np.full(len(party), self.seats)
        return party - wheelchairs, np.where(wheelchairs, self.seats_beside_spaces, self.seats)
