"""Table 1, step 2: timing a trip door to door, and through the k stations nearest each end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bimodal.agents.dispatch.mode_choice import Option, Trip
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.space import Place, Space
from bimodal.agents.support.transit import Transit


def timed_trip(door_to_door: Leg, direct_min: float, trains: "TrainOptions | None") -> Trip:
    direct = Option(direct_min, direct_min)
    if trains is None:
        return Trip(door_to_door, direct, [], ())
    by_train = trains(door_to_door.origin, door_to_door.dest, door_to_door.ready_min)
    return Trip(door_to_door, direct, by_train, trains.kerbs)


@dataclass(frozen=True)
class Walking:
    station_km: float = 0.0
    trip_km: float = 0.0
    speed_kmh: float = 4.8

    def minutes(self, a: Sequence[float], b: Sequence[float], limit_km: float) -> float | None:
        """The time of a walk, or None if it is too far."""
        if limit_km and (km := math.hypot(a[0] - b[0], a[1] - b[1])) <= limit_km:
            return km * 60 / self.speed_kmh
        return None


class TrainOptions:
    """Times a trip through each pair of the k stations nearest to its two ends."""

    def __init__(
        self,
        space: Space,
        transit: Transit,
        kerbs: Sequence[Place],
        open_stations: Sequence[int],
        nearest: int,
        nearest_rail: int,
        exit_wait_min: float,
        walking: Walking,
    ) -> None:
        self.transit = transit
        self.kerbs = tuple(kerbs)
        self._space = space
        self._open = np.array(open_stations, dtype=np.int64)
        self._sites = np.array([complex(*transit.stations[at].xy) for at in open_stations])
        self._nearest, self._nearest_rail = nearest, nearest_rail
        self._rail = np.flatnonzero([transit.stations[at].rail for at in open_stations])
        self._exit_wait_min = exit_wait_min
        self._walking = walking

    def __call__(self, origin: Place, dest: Place, ready_min: float) -> list[Option]:
        exits = self.near(dest)
        egresses = [self._link(exit, dest, ready_min, outwards=True) for exit in exits]
        options = []
        for entry in self.near(origin):
            access, walks_first = self._link(entry, origin, ready_min, outwards=False)
            arrivals = self.transit.arrivals(entry, ready_min + access, exits)
            for exit, arrival, (egress, walks_last) in zip(exits, arrivals, egresses, strict=True):
                if exit != entry and arrival < math.inf:
                    if not (walks_last or self._space.steady):
                        egress = self._space.minutes(self.kerbs[exit], dest, arrival)
                    train = arrival - ready_min - access
                    wait = 0.0 if walks_last else self._exit_wait_min
                    total = access + train + wait + egress
                    option = Option(total, access, entry, exit, train, wait, egress)
                    if walks_first or walks_last:
                        option = option._replace(walks_first=walks_first, walks_last=walks_last)
                    options.append(option)
        if self._walking.station_km:
            # Someone who can walk to or from a station is not driven to or from another.
            options = [each for each in options if each.walks_first] or options
            options = [each for each in options if each.walks_last] or options
        options.sort()
        return options

    def near(self, place: Place) -> list[int]:
        distances = np.abs(self._sites - complex(place.x, place.y))
        found = self._open[_least(distances, self._nearest)].tolist()
        if self._nearest_rail:
            rail = self._open[self._rail[_least(distances[self._rail], self._nearest_rail)]]
            found += [station for station in rail.tolist() if station not in found]
        return found

    def _link(
        self, station: int, place: Place, leaving_min: float, outwards: bool
    ) -> tuple[float, bool]:
        """The minutes between a station and an end of the trip, and whether they are on foot."""
        if limit_km := self._walking.station_km:
            walk = self._walking.minutes(self.transit.stations[station].xy, place, limit_km)
            if walk is not None:
                return walk, True
        ends = (self.kerbs[station], place) if outwards else (place, self.kerbs[station])
        return self._space.minutes(*ends, leaving_min), False


def _least(values: Floats, count: int) -> Ints:
    """The places of the least few, in order. A city's bus stops are too many to sort them all."""
    if len(values) <= max(200, count):
        return values.argsort(kind="stable")[:count]
    few = np.flatnonzero(values <= np.partition(values, count)[count])
    return few[values[few].argsort(kind="stable")[:count]]
