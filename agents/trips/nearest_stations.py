"""The k stations nearest to a place."""

from collections.abc import Sequence

import numpy as np

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.space import Place
from bimodal.agents.support.transit import StationSite


class NearestStations:
    def __init__(
        self, sites: Sequence[StationSite], among: Sequence[int], count: int, rail_count: int
    ) -> None:
        """Finds `count` of the stations in `among`, and `rail_count` of their rail stations."""
        self.among, self._count, self._rail_count = np.array(among, np.int64), count, rail_count
        self._sites = sites
        self._points = np.array([complex(*sites[at].xy) for at in among])
        self._rail = np.flatnonzero([sites[at].rail for at in among])

    def __call__(self, place: Place) -> list[int]:
        distances = np.abs(self._points - complex(place.x, place.y))
        found = self.among[_least(distances, self._count)].tolist()
        if self._rail_count:
            rail = self.among[self._rail[_least(distances[self._rail], self._rail_count)]]
            found += [station for station in rail.tolist() if station not in found]
        return found

    def only(self, among: Sequence[int]) -> "NearestStations":
        """The same search among other stations."""
        return NearestStations(self._sites, among, self._count, self._rail_count)


def _least(values: Floats, count: int) -> Ints:
    """The places of the least few, in order. A city's bus stops are too many to sort them all."""
    if len(values) <= max(200, count):
        return values.argsort(kind="stable")[:count]
    few = np.flatnonzero(values <= np.partition(values, count)[count])
    return few[values[few].argsort(kind="stable")[:count]]
