"""The open plane, where vehicles drive in straight lines."""

import math
from collections.abc import Sequence

import numpy as np

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.space import FARTHEST_KM, Place, Route, point_of, xy_of
from bimodal.agents.support.travel import Metric


class Plane:
    on_roads, steady = False, True

    def __init__(self, speed_kmh: float) -> None:
        self.speed_kmh, self._min_per_km = speed_kmh, 60 / speed_kmh
        self.metric = Metric(self._min_per_km, None)

    def snap(self, xy: Floats) -> tuple[Floats, Ints]:
        return xy, np.full(len(xy), -1)

    def checked(self, place: Sequence[float]) -> Place:
        try:
            if (
                type(place) is Place
                and place.node == -1
                and abs(place.x) + abs(place.y) < FARTHEST_KM
            ):
                return place
        except TypeError:
            pass
        return Place(*point_of(place))

    def minutes(self, a: Place, b: Place, leaving_min: float | None = None) -> float:
        return math.hypot(b[0] - a[0], b[1] - a[1]) * self._min_per_km

    def leaving_min(self, a: Place, b: Place, arriving_min: float) -> float:
        return arriving_min - self.minutes(a, b)

    def km_between(self, a: Place, b: Place) -> float:
        return math.hypot(b[0] - a[0], b[1] - a[1])

    def matrix(self, origins: Sequence[Place], targets: Sequence[Place]) -> Floats:
        (from_x, from_y), (to_x, to_y) = xy_of(origins).T, xy_of(targets).T
        return np.hypot(from_x[:, None] - to_x, from_y[:, None] - to_y) * self._min_per_km

    def route(self, a: Place, b: Place) -> Route:
        a, b = self.checked(a), self.checked(b)
        km = np.array([0, math.hypot(b.x - a.x, b.y - a.y)])
        return Route(np.array([a.xy, b.xy]), np.array([-1, -1]), km * self._min_per_km, km)
