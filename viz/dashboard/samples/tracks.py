"""Where a train or a bus goes between its stations: along its line as that is drawn."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.transit import Ride
from bimodal.model.transit.bus_ways import LONGEST_STRAIGHT_KM
from bimodal.model.world import World

_NEAR_KM = 0.25  # a station that is further from a path is not on it
_MOST_DETOUR = 3  # a longer way between two stations has gone the wrong way round a loop


class Course(NamedTuple):
    points: Floats
    stations: list[int]  # for each station, its place among the points
    gaps: list[int]  # the long hops on which the line is not drawn, as it has left the map


class _Path:
    def __init__(self, points: Floats) -> None:
        self._points, self._line = points, shapely.linestrings(points)
        self._km = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        self._passed: dict[tuple[float, float], tuple[float, float]] = {}

    def passes(self, xy: tuple[float, float]) -> tuple[float, float]:
        """How far along the path a point is, and how far off it."""
        if xy not in self._passed:
            point = shapely.Point(xy)
            self._passed[xy] = self._line.project(point), self._line.distance(point)
        return self._passed[xy]

    def between(self, from_km: float, to_km: float) -> Floats:
        low, high = sorted((from_km, to_km))
        km = [low, *self._km[(self._km > low) & (self._km < high)], high]
        points = np.column_stack([np.interp(km, self._km, axis) for axis in self._points.T])
        return points if from_km <= to_km else points[::-1]


class Tracks:
    def __init__(self, world: World) -> None:
        self._sites = world.transit.stations if world.transit else []
        self._paths = {line.name: list(map(_Path, line.paths)) for line in world.lines}
        self._numbers = {line.name: number for number, line in enumerate(world.lines)}
        self._rail = {line.name for line in world.lines if line.rail}
        self._hops: dict[tuple[str, int, int], Floats] = {}
        self._gaps: set[tuple[str, int, int]] = set()

    def line_of(self, ride: Ride) -> int:
        """Its place in `world.lines`."""
        return self._numbers[ride.line]

    def course(self, ride: Ride) -> Course:
        hops = [self._hop(ride.line, *ends) for ends in itertools.pairwise(ride.stations)]
        points = np.vstack([hops[0][:1], *(hop[1:] for hop in hops)])
        stations = [*itertools.accumulate((len(hop) - 1 for hop in hops), initial=0)]
        ends = itertools.pairwise(ride.stations)
        gaps = [k for k, hop in enumerate(ends) if (ride.line, *hop) in self._gaps]
        return Course(points, stations, gaps)

    def _hop(self, line: str, start: int, end: int) -> Floats:
        if (hop := (line, start, end)) not in self._hops:
            ends = self._sites[start].xy, self._sites[end].xy
            points = self._find(line, *ends)
            self._hops[hop] = np.array(ends) if points is None else points
            if points is None and math.dist(*ends) > LONGEST_STRAIGHT_KM and line not in self._rail:
                self._gaps.add(hop)
        return self._hops[hop]

    def _find(
        self, line: str, start: tuple[float, float], end: tuple[float, float]
    ) -> Floats | None:
        """On the path that passes nearest to both stations, if any passes them."""
        best, least_km = None, _NEAR_KM
        longest_km = _MOST_DETOUR * math.dist(start, end) + _NEAR_KM
        for path in self._paths[line]:
            (from_km, start_off_km), (to_km, end_off_km) = path.passes(start), path.passes(end)
            off_km = max(start_off_km, end_off_km)
            if off_km < least_km and abs(to_km - from_km) <= longest_km:
                best, least_km = path.between(from_km, to_km), off_km
        return best
