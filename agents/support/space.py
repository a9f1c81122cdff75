"""What the agents need of the streets or the plane. `bimodal.model` supplies it."""

import bisect
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from bimodal.agents.support.arrays import Floats, Ints, Records, record_type
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.support.travel import Metric

FARTHEST_KM = 1e12


class Place(NamedTuple):
    """A point in km. On roads, `node` is the junction there; left out, it is the nearest."""

    x: float
    y: float
    node: int = -1

    @property
    def xy(self) -> tuple[float, float]:
        """The point alone."""
        return self.x, self.y


class Located(Protocol):
    """A Place, or something that stands at one."""

    @property
    def x(self) -> float: ...

    @property
    def y(self) -> float: ...

    @property
    def node(self) -> int: ...


# A node of a route, with the time at which it is reached and the km so far.
STEP = record_type(("x", "f8"), ("y", "f8"), ("time", "f8"), ("km", "f8"), ("node", "i4"))


class Route(NamedTuple):
    """The points of a drive, both ends included, with the minutes and km from its start."""

    xy: Floats
    nodes: Ints
    minutes: Floats
    km: Floats


class Space(Protocol):
    """Where vehicles drive. Travel times obey the triangle inequality but may be asymmetric."""

    on_roads: bool
    steady: bool  # whether speeds are the same at all hours

    @property
    def metric(self) -> Metric:
        """The times, as kernels read them."""

    def snap(self, xy: Floats) -> tuple[Floats, Ints]:
        """The nearest points that a vehicle can reach, and their nodes."""

    def checked(self, place: Sequence[float]) -> Place:
        """A place as kernels may read it. On roads, a point with no node goes to the nearest.
        What is no place raises PolicyError."""

    def minutes(self, a: Place, b: Place, leaving_min: float | None = None) -> float:
        """Driving time from a to b, for leaving at that time or else now."""

    def leaving_min(self, a: Place, b: Place, arriving_min: float) -> float:
        """The latest time to leave a, so as to be at b by then."""

    def km_between(self, a: Place, b: Place) -> float:
        """The length of the quickest drive."""

    def matrix(self, origins: Sequence[Place], targets: Sequence[Place]) -> Floats:
        """Driving times, a row for each origin."""

    def route(self, a: Place, b: Place) -> Route:
        """The quickest drive from a to b."""


class RoadSpace(Space, Protocol):
    def steps(self, a: int, b: int) -> Records:
        """`route` between two nodes, as STEP records. They hold until the next call."""


def point_of(place: Any) -> tuple[float, float]:
    """The x and y of what a policy gave as a place."""
    try:
        x, y = place[0], place[1]
        if abs(x) < FARTHEST_KM and abs(y) < FARTHEST_KM:
            return float(x), float(y)
    except (TypeError, ValueError, LookupError):
        pass
    raise PolicyError(f"A policy gave {place!r:.80} as a place. Give Place(x, y), in km.")


def xy_of(points: Collection[Sequence[float]]) -> Floats:
    """Places, or plain points, as rows of x and y."""
    return np.array([[point[0] for point in points], [point[1] for point in points]], float).T


def point_along(
    now: float, times: Sequence[float], point: Callable[[int], Sequence[float]]
) -> tuple[float, float]:
    """Where something is that passes each point at its time, in straight lines."""
    k = bisect.bisect(times, now, 1, len(times) - 1)
    (x0, y0), (x1, y1) = point(k - 1), point(k)
    share = min(max(now - times[k - 1], 0) / max(times[k] - times[k - 1], 1e-9), 1)
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)


def places(space: Space, xy: Floats) -> list[Place]:
    """The points as places that a vehicle can reach."""
    snapped, nodes = space.snap(np.asarray(xy, dtype=float).reshape(-1, 2))
    return places_at(snapped[:, 0], snapped[:, 1], nodes)


def places_at(xs: Floats, ys: Floats, nodes: Ints) -> list[Place]:
    return list(map(Place, xs.tolist(), ys.tolist(), nodes.tolist()))


class Zones(Protocol):
    """The areas between which idle vehicles are moved."""

    names: Sequence[str]  # their ids
    middles: Floats

    def locate(self, xy: Floats) -> Ints:
        """Each point's zone. A point in none takes the nearest."""

    def shapes(self) -> np.ndarray:
        """Each zone as a Shapely polygon."""

    def outlines(self) -> list[list[Floats]]:
        """For each zone, the rings to draw."""


class Areas(Protocol):
    """The areas in which vehicles serve."""

    def locate(self, xy: Floats, within_km: float = 0) -> Ints:
        """Each point's area, or -1."""

    def nearest(self, xy: Floats) -> Floats:
        """For each point, itself or the nearest that is in an area."""
