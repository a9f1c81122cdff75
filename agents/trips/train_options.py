"""Table 1, step 2: timing a trip door to door, and through the k stations nearest each end."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.space import Place, Space
from bimodal.agents.support.transit import Ride, TransitNetwork
from bimodal.agents.trips.nearest_stations import NearestStations
from bimodal.agents.trips.on_foot import OnFoot
from bimodal.agents.trips.option import NO_WAY, MeetingPoint, Option
from bimodal.agents.trips.territory import STATION_MARGIN_KM, Territory
from bimodal.agents.trips.trip import Trip
from bimodal.agents.trips.walking import Walking

# A way by train may be this much slower than it was timed, or than going without the fleet. So
# where trains come at least this often, taking the next one is no missed connection.
BEARABLE_LOSS_MIN = 15.0
_option = functools.partial(tuple.__new__, Option)  # `Option._make`, at half the cost


def timed_trip(
    door_to_door: Leg, direct_min: float, trains: "TrainOptions | None", territory: Territory | None
) -> Trip:
    direct = territory.direct_ways(door_to_door)[0] if territory else Option(direct_min, direct_min)
    if trains is None:
        return Trip(door_to_door, direct, [], ())
    if direct is not NO_WAY:
        return Trip(door_to_door, direct, trains(door_to_door), trains.kerbs, trains.station_min)
    # Only a train will do. No one is to be driven further to take it than they are going, nor be
    # sent by a way that is much slower than the one they would find without the fleet.
    if options := trains(door_to_door, most_driving_min=direct_min):
        slowest_min = trains.latest_arrival_min(door_to_door) - door_to_door.ready_min
        options = [option for option in options if option.total_min <= slowest_min]
    return Trip(door_to_door, direct, options, trains.kerbs, trains.station_min)


class _Link(NamedTuple):
    """The way between a station and one end of a trip."""

    station: int
    minutes: float
    walks: bool = False
    via: MeetingPoint | None = None

    @property
    def walk_min(self) -> float:
        return self.minutes if self.walks else self.via.walk_min if self.via else 0.0


class TrainOptions:
    """Times a trip through each pair of the k stations nearest to its two ends.

    Its times are at the stations' kerbs, so they include the way to the platform and back.
    """

    def __init__(
        self,
        space: Space,
        transit: TransitNetwork,
        kerbs: Sequence[Place],
        near: NearestStations,
        exit_wait_min: float,
        longest_min: float,
        margin_min: float,
        walking: Walking,
        territory: Territory | None,
    ) -> None:
        self.kerbs, self.near, self.station_min = tuple(kerbs), near, walking.station_min
        self._space, self._transit, self._territory = space, transit, territory
        self.exit_wait_min, self._walking = exit_wait_min, walking
        self._longest_min = longest_min
        self.margin_min = margin_min
        self._on_foot = OnFoot(transit, walking)
        areas = territory.areas_of(kerbs, STATION_MARGIN_KM) if territory else []
        self._near_in_area = {
            area: near.only([at for at in near.among.tolist() if areas[at] == area])
            for area in set(areas) - {-1}
        }

    def __call__(self, trip: Leg, most_driving_min: float = math.inf) -> list[Option]:
        territory, ready_min, options = self._territory, trip.ready_min, []
        if territory and not any(map(territory.meeting_points, (trip.origin, trip.dest))):
            return []
        last_links = self._links(trip.dest, ready_min, outwards=True)
        exits = [link.station for link in last_links]
        for first in self._links(trip.origin, ready_min, outwards=False):
            entry, access = first.station, first.minutes
            arrivals = self.arrivals(entry, ready_min + access, exits)
            if self.margin_min:
                arrivals = [
                    self._safe_arrival(first, exit, ready_min) if arrival < math.inf else arrival
                    for exit, arrival in zip(exits, arrivals, strict=True)
                ]
            for last, arrival in zip(last_links, arrivals, strict=True):
                if last.station == entry or arrival == math.inf:
                    continue
                if not (last.walks or self._space.steady):
                    last = self._driven(last.station, trip.dest, last.via, arrival, outwards=True)
                exit, egress = last.station, last.minutes
                if (
                    territory
                    and access + egress - first.walk_min - last.walk_min >= most_driving_min
                ):
                    continue
                train = arrival - ready_min - access
                wait = 0.0 if last.walks else self.exit_wait_min
                times = access + train + wait + egress, access, entry, exit, train, wait, egress
                options.append(_option((*times, first.walks, last.walks, first.via, last.via)))
        if self._walking.station_km and self._walking.compulsory:
            # Someone who can walk to or from a station is not driven to or from another.
            options = [each for each in options if each.walks_first] or options
            options = [each for each in options if each.walks_last] or options
        options.sort()
        return options

    def arrivals(self, entry: int, ready_min: float, exits: Sequence[int]) -> list[float]:
        """The earliest time at each exit's kerb; infinity where no train goes."""
        station_min, until_min = self.station_min, ready_min + self._longest_min
        times = self._transit.arrivals(entry, ready_min + station_min, exits, until_min)
        if station_min or until_min < math.inf:
            return [time + station_min if time <= until_min else math.inf for time in times]
        return times

    def journey(self, option: Option, ready_min: float) -> list[Ride]:
        """The trains for someone who is at the entry's kerb then. There are none if the last has
        gone, or if they would take longer than the limit, the wait for the first included."""
        at_platform_min = ready_min + self.station_min
        rides = self._transit.journey(option.entry, option.exit, at_platform_min)
        return self._unless_too_long(rides, ready_min)

    def safe_journey(self, entry: int, exit: int, ready_min: float, walks: bool) -> list[Ride]:
        """The same for a plan that is made ahead, with the margin before each train. Someone who
        `walks` to the entry cannot be late there."""
        return self._unless_too_long(self.safe_rides(entry, exit, ready_min, walks), ready_min)

    def safe_rides(self, entry: int, exit: int, ready_min: float, walks: bool) -> list[Ride]:
        """The same, however long they take."""
        at_platform_min = ready_min + self.station_min + (0.0 if walks else self.margin_min)
        rides, k = self._transit.journey(entry, exit, at_platform_min), 1
        while self.margin_min and k < len(rides):
            left, ride = rides[k - 1], rides[k]
            safe_min = left.alight_min + ride.change_min + self.margin_min
            if ride.train != left.train and ride.board_min < safe_min - EPS:
                if not (later := self._transit.journey(ride.stations[0], exit, safe_min)):
                    return []
                rides[k:] = [later[0]._replace(change_min=ride.change_min), *later[1:]]
            k += 1
        return rides

    def _safe_arrival(self, first: _Link, exit: int, ready_min: float) -> float:
        rides = self.safe_journey(first.station, exit, ready_min + first.minutes, first.walks)
        return rides[-1].alight_min + self.station_min if rides else math.inf

    def _unless_too_long(self, rides: list[Ride], ready_min: float) -> list[Ride]:
        too_long = rides and rides[-1].alight_min > ready_min + self._longest_min + EPS
        return [] if too_long else rides

    def latest_arrival_min(self, trip: Leg) -> float:
        """After this, the passenger would clearly do better by transit and on foot alone."""
        return self._on_foot.trip(trip).arrival_min + BEARABLE_LOSS_MIN

    def can_walk(self, end: Place) -> bool:
        """Whether any station is within walking distance."""
        sites, limit_km = self._transit.stations, self._walking.station_km
        return any(
            self._walking.minutes(sites[at].xy, end, limit_km) is not None for at in self.near(end)
        )

    def _links(self, end: Place, leaving_min: float, outwards: bool) -> list[_Link]:
        near, walking, walks = self.near(end), self._walking, {}
        for station in near if walking.station_km else ():
            site = self._transit.stations[station]
            if (walk_min := walking.minutes(site.xy, end, walking.station_km)) is not None:
                walks[station] = _Link(station, walk_min, walks=True)
        if self._territory is None:
            drives = {at: self._driven(at, end, None, leaving_min, outwards) for at in near}
        else:
            drives = {}
            for point in self._territory.meeting_points(end):
                for at in (
                    self._near_in_area[point.area](end) if point.area in self._near_in_area else ()
                ):
                    link = self._driven(at, end, point, leaving_min, outwards)
                    if at not in drives or link.minutes < drives[at].minutes:
                        drives[at] = link
        for station in walks:
            if station in drives and (walking.compulsory or drives[station].walks):
                del drives[station]
        return [*drives.values(), *walks.values()]

    def _driven(
        self, station: int, end: Place, via: MeetingPoint | None, leaving_min: float, outwards: bool
    ) -> _Link:
        place, walk_min = (via.place, via.walk_min) if via else (end, 0.0)
        if via and via.stop >= 0 and place.xy == self.kerbs[station].xy:
            return _Link(station, walk_min, walks=True)  # the stop is the station
        ends = (self.kerbs[station], place) if outwards else (place, self.kerbs[station])
        return _Link(station, walk_min + self._space.minutes(*ends, leaving_min), False, via)
