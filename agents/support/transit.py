"""What the agents need of the trains. `bimodal.model` supplies it."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from bimodal.agents.support.arrays import Floats


class StationSite(NamedTuple):
    """A station: `key` goes into result files (a name or a GTFS stop_id), `name` on maps."""

    key: str
    name: str
    x: float
    y: float
    rail: bool = True  # False for a stop of buses or the like alone

    @property
    def xy(self) -> tuple[float, float]:
        return self.x, self.y


class Ride(NamedTuple):
    """One train taken: the stations it passes, and when it is at each."""

    line: str
    trip: str
    stations: tuple[int, ...]
    times_min: tuple[float, ...]
    train: str = ""  # the same for everyone aboard; blank on a line with no headway
    change_min: float = 0.0  # the least time that it takes to get to it from the ride before

    @property
    def board_min(self) -> float:
        return self.times_min[0]

    @property
    def alight_min(self) -> float:
        return self.times_min[-1]

    def later_by(self, minutes: float) -> "Ride":
        return self._replace(times_min=tuple(time + minutes for time in self.times_min))


def aboard_min(rides: Sequence[Ride]) -> float:
    return sum(ride.alight_min - ride.board_min for ride in rides)


class Ends(NamedTuple):
    """Stations at one end of a trip, each with a time, the least first."""

    stations: list[int]
    minutes: list[float]


class TransitNetwork(Protocol):
    """A network of trains. Stations are known by their index in `stations`."""

    stations: Sequence[StationSite]

    def arrivals(
        self, entry: int, ready_min: float, exits: Sequence[int], until_min: float = math.inf
    ) -> list[float]:
        """The earliest arrival by train at each exit; infinity where there is none. One that is
        after `until_min` need not be the earliest."""

    def journey(self, entry: int, exit: int, ready_min: float) -> list[Ride]:
        """The trains that give that arrival, in order; empty where there is none."""

    def best_journey(self, entries: Ends, exits: Ends, before_min: float) -> list[Ride]:
        """The trains that end a trip soonest, given when one can be at each entry and how long it
        takes from each exit. Empty if none ends it before the time given."""

    def trains(self, until_min: float) -> list[Ride]:
        """The whole run of each train that is under way at some time from minute 0 to then. A
        station at which it stands comes twice, with the arrival and with the departure. There are
        none on lines with no headway, where each passenger has a train of their own."""

    def outlines(self) -> list[tuple[str, Floats]]:
        """The polylines to draw, each with its line's name."""
