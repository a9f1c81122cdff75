"""Where vehicles serve: in which areas, at which stops, and whether only to and from trains."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.space import Areas, Place, Space, xy_of
from bimodal.agents.trips.option import NO_WAY, MeetingPoint, Option
from bimodal.agents.trips.walking import Walking

STOPS_TRIED = 3  # at each end of a trip
STATION_MARGIN_KM = 0.25  # an area serves a station that lies this far outside it


class Territory:
    """A ride in a vehicle begins and ends in one area."""

    def __init__(
        self,
        space: Space,
        areas: Areas | None,
        stops: Sequence[Place],
        walking: Walking,
        feeder_only: bool,
    ) -> None:
        self.stops, self.feeder_only = stops, feeder_only
        self._space, self._areas, self._walking = space, areas, walking
        self._stop_areas = self.areas_of(stops, STATION_MARGIN_KM)
        self._stop_tree = KDTree(xy_of(stops)) if stops else None

    def areas_of(self, places: Sequence[Place], within_km: float = 0) -> list[int]:
        """Each place's area, or -1. With no areas, the whole region is area 0."""
        if self._areas is None or not places:
            return [0] * len(places)
        return self._areas.locate(xy_of(places), within_km).tolist()

    def meeting_points(self, end: Place) -> list[MeetingPoint]:
        """Where vehicles can meet one end of a trip, the nearest first."""
        if self._stop_tree is None:
            (area,) = self.areas_of([end])
            return [MeetingPoint(end, 0.0, area)] if area >= 0 else []
        points = []
        for stop in self._stop_tree.query(end.xy, range(1, STOPS_TRIED + 1))[1].tolist():
            if stop < len(self.stops):
                place = self.stops[stop]
                walk_min = self._walking.minutes(end, place, self._walking.stop_km + 1e-9)
                if walk_min is not None:
                    points.append(MeetingPoint(place, walk_min, self._stop_areas[stop], stop))
        return points

    def rivals(self, point: MeetingPoint, end: Place) -> list[MeetingPoint]:
        """The meeting points that could take the place of one at a trip's end, it among them."""
        return [each for each in self.meeting_points(end) if each.area == point.area]

    def too_short(self, origin: Place, dest: Place) -> bool:
        """Whether the walks to and from the stops are no shorter than the whole way on foot."""
        if self.feeder_only or not self.stops:
            return False
        pickups, dropoffs = self.meeting_points(origin), self.meeting_points(dest)
        if not (pickups and dropoffs):
            return False
        walks_min = pickups[0].walk_min + dropoffs[0].walk_min
        return walks_min >= self._walking.straight_min(origin, dest) - 1e-9

    def direct_ways(self, trip: Leg) -> list[Option]:
        """The ways with no train, through each pair of meeting points, the quickest first."""
        if self.feeder_only:
            return [NO_WAY]
        ways, dropoffs = [], self.meeting_points(trip.dest)
        for pickup in self.meeting_points(trip.origin):
            for dropoff in dropoffs:
                one_stop = pickup.stop == dropoff.stop >= 0
                if pickup.area == dropoff.area and not one_stop:
                    leaving_min = trip.ready_min + pickup.walk_min
                    drive_min = self._space.minutes(pickup.place, dropoff.place, leaving_min)
                    total_min = pickup.walk_min + drive_min + dropoff.walk_min
                    ways.append(Option(total_min, total_min, pickup=pickup, dropoff=dropoff))
        return sorted(ways) or [NO_WAY]

    def waiting_points(self, xy: Floats) -> Floats:
        """For each point, the nearest at which an idle vehicle may wait."""
        if self._stop_tree is not None:
            return np.asarray(self._stop_tree.data[self._stop_tree.query(xy)[1]])
        return self._areas.nearest(xy) if self._areas else xy
