"""A trip with no fleet: by transit with a walk at each end, or on foot all the way."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.transit import Ends, Ride, TransitNetwork
from bimodal.agents.trips.walking import Walking

# The stations tried at each end. Rail is searched apart, since bus stops could crowd it out.
NEAREST, NEAREST_RAIL = 16, 4


class FootTrip(NamedTuple):
    arrival_min: float
    rides: list[Ride]  # none, if walking is quicker
    walk_min: float  # before the first train and after the last


class OnFoot:
    def __init__(self, transit: TransitNetwork | None, walking: Walking) -> None:
        self._transit, self._walking = transit, walking
        sites = transit.stations if transit else []
        self._xy = np.reshape([site.xy for site in sites], (-1, 2))
        rail = np.flatnonzero([site.rail for site in sites])
        groups = [(np.arange(len(sites)), NEAREST)]
        if 0 < len(rail) < len(sites):
            groups = [(np.setdiff1d(range(len(sites)), rail), NEAREST), (rail, NEAREST_RAIL)]
        self._searches = [(among, KDTree(self._xy[among]), count) for among, count in groups]

    def trip(self, whole: Leg) -> FootTrip:
        rows = np.array([whole.origin.xy]), np.array([whole.dest.xy]), np.array([whole.ready_min])
        return next(self.trips(*rows))

    def trips(self, origins: Floats, dests: Floats, leaving_min: Floats) -> Iterator[FootTrip]:
        """The quickest way for each row. A walk may be of any length."""
        walks_min = np.hypot(*(dests - origins).T) * 60 / self._walking.speed_kmh
        transit, walked = self._transit, (leaving_min + walks_min).tolist()
        if transit is None:
            yield from map(FootTrip, walked, ([] for _ in walked), walks_min.tolist())
            return
        entries, exits = self._ends(origins, leaving_min), self._ends(dests, 0 * leaving_min)
        for leaves, by_walking, first, last in zip(
            leaving_min.tolist(), walked, entries, exits, strict=True
        ):
            if rides := transit.best_journey(first, last, by_walking):
                at_entry_min = first.minutes[first.stations.index(rides[0].stations[0])]
                onward_min = last.minutes[last.stations.index(rides[-1].stations[-1])]
                walk_min = at_entry_min - leaves + onward_min
                yield FootTrip(rides[-1].alight_min + onward_min, rides, walk_min)
            else:
                yield FootTrip(by_walking, [], by_walking - leaves)

    def _ends(self, points: Floats, from_min: Floats) -> Iterator[Ends]:
        """For each point, the walks between it and the platforms near it, counted from a time."""
        found = [
            (among, *tree.query(points, range(1, min(count, len(among)) + 1)))
            for among, tree, count in self._searches
        ]
        stations = np.hstack([among[which] for among, _, which in found])
        km = np.hstack([each for _, each, _ in found])
        order = km.argsort(axis=1, kind="stable")
        stations, km = (np.take_along_axis(each, order, axis=1) for each in (stations, km))
        minutes = from_min[:, None] + km * 60 / self._walking.speed_kmh + self._walking.station_min
        return (Ends(a.tolist(), b.tolist()) for a, b in zip(stations, minutes, strict=True))
