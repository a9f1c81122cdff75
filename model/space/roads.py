"""A street network, where vehicles follow the quickest path and turn only at nodes."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from bimodal.agents.support.arrays import Floats, Ints, Records
from bimodal.agents.support.compiling import bound_on_first_call
from bimodal.agents.support.copying import Rebinding
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.support.hierarchy import NO_WAY, Hierarchy
from bimodal.agents.support.space import STEP, Place, Route, places, point_of
from bimodal.agents.support.travel import MS_PER_MIN, Metric
from bimodal.model.space.routing import routes
from bimodal.model.space.routing.contraction import Shape, contract
from bimodal.model.space.routing.weighing import weigh

_SAME_POINT_KM = 0.001
_minutes_between, _fill_matrix, _trace_route = map(
    bound_on_first_call, (routes.minutes_between, routes.fill_matrix, routes.trace_route)
)


class Details(NamedTuple):
    """What routing does not need."""

    kerbs: np.ndarray  # by node: whether vehicles may stop there
    classes: Ints  # by edge
    shapes: np.ndarray  # by edge: a LineString in km, drawn either way; None if it is straight


class Roads(Rebinding):
    """A strongly connected network, with at most one edge from any node to any other.

    Times are whole milliseconds, so that sums are exact. The hierarchy that gives them is made
    when the first is asked for.
    """

    on_roads, steady = True, True
    _bound = ("_xs", "_ys")

    def __init__(
        self, xy: Floats, edges: Ints, minutes: Floats, km: Floats, details: Details
    ) -> None:
        order = np.lexsort((edges[:, 1], edges[:, 0]))
        self.xy = xy
        self.edges, self.km = edges[order], km[order]
        self.ms = _whole_ms(minutes[order])
        self.details = Details(details.kerbs, details.classes[order], details.shapes[order])
        self._kerb_nodes = np.flatnonzero(details.kerbs)
        self._steps = np.zeros(len(xy), STEP)
        self._bind()

    def _bind(self) -> None:
        self._xs, self._ys = (np.ascontiguousarray(axis, float).data for axis in self.xy.T)

    def with_minutes(self, minutes: Floats) -> "Roads":
        """The same streets with other times, one for each of `edges`. They share their shape."""
        changed = Roads(self.xy, self.edges, minutes, self.km, self.details)
        changed._shape = self._shape
        return changed

    @functools.cached_property
    def hierarchy(self) -> Hierarchy:
        return weigh(self._shape, self.xy, self.edges, self.ms)

    @functools.cached_property
    def metric(self) -> Metric:
        return Metric(0.0, self.hierarchy)

    def snap(self, xy: Floats) -> tuple[Floats, Ints]:
        _, nearest = self._tree.query(xy)
        nodes = self._kerb_nodes[nearest]
        return self.xy[nodes], nodes

    def checked(self, place: Sequence[float]) -> Place:
        if type(place) is Place:
            x, y, node = place
            known = type(node) is int and 0 <= node < len(self._xs)
            if known and self._xs[node] == x and self._ys[node] == y:
                return place
        node = self._node_meant(place)
        return Place(self._xs[node], self._ys[node], node)

    def minutes(self, a: Place, b: Place, leaving_min: float | None = None) -> float:
        return _minutes_between(self.hierarchy, self.checked(a).node, self.checked(b).node)

    def leaving_min(self, a: Place, b: Place, arriving_min: float) -> float:
        return arriving_min - self.minutes(a, b)

    def km_between(self, a: Place, b: Place) -> float:
        return self.steps(self.checked(a).node, self.checked(b).node)["km"].item(-1)

    def matrix(self, origins: Sequence[Place], targets: Sequence[Place]) -> Floats:
        rows, columns = (
            np.array([self.checked(place).node for place in each], np.int64)
            for each in (origins, targets)
        )
        _fill_matrix(self.hierarchy, rows, columns, minutes := np.empty((len(rows), len(columns))))
        return minutes

    def route(self, a: Place, b: Place) -> Route:
        steps = self.steps(self.checked(a).node, self.checked(b).node)
        xy, nodes = np.column_stack([steps["x"], steps["y"]]), steps["node"].astype(np.int64)
        return Route(xy, nodes, steps["time"].copy(), steps["km"].copy())

    def steps(self, a: int, b: int) -> Records:
        if not (0 <= a < len(self._xs) and 0 <= b < len(self._xs)):
            raise PolicyError(f"There is no route from road node {a} to {b}: no such node.")
        return self._steps[: _trace_route(self.hierarchy, self._streets, a, b, self._steps)]

    def outlines(self, edges: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Each street as a LineString, with its bends. A two-way street is there once."""
        ends, first = np.unique(np.sort(self.edges[edges], axis=1), axis=0, return_index=True)
        shapes = self.details.shapes[edges][first]
        return np.where(shapely.is_missing(shapes), shapely.linestrings(self.xy[ends]), shapes)

    @functools.cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.xy[self._kerb_nodes])

    @functools.cached_property
    def _shape(self) -> Shape:
        return contract(len(self.xy), self.edges)

    @functools.cached_property
    def _streets(self) -> routes.Streets:
        count = len(self.xy)
        junctions, streets = np.zeros(count, routes.JUNCTION), np.zeros(len(self.ms), routes.STREET)
        junctions["x"], junctions["y"] = self.xy.T
        firsts = np.searchsorted(self.edges[:, 0], np.arange(count + 1))
        junctions["first_street"], junctions["end_street"] = firsts[:-1], firsts[1:]
        streets["head"], streets["ms"], streets["km"] = self.edges[:, 1], self.ms, self.km
        known = np.zeros(count, routes.KNOWN_TIME)
        known["target"] = -1
        return routes.Streets(junctions, streets, known, np.zeros(self.hierarchy.width, np.int64))

    def _node_meant(self, place: Sequence[float]) -> int:
        point, node = point_of(place), getattr(place, "node", -1)
        cure = "Leave the node out, as in Place(x, y), for the nearest."
        if not (isinstance(node, int | np.integer) and -1 <= node < len(self.xy)):
            raise PolicyError(
                f"A policy named the road node {node!r:.40}; they are 0 to {len(self.xy) - 1}. "
                + cure
            )
        if node == -1:
            return places(self, np.array(point))[0].node
        # Place(0, 0, node) means the node alone. Any other point must be the node's.
        if any(point) and math.dist(point, self.xy[node]) > _SAME_POINT_KM:
            raise PolicyError(f"A policy gave {place!r:.90}, whose node lies elsewhere. {cure}")
        return int(node)


def _whole_ms(minutes: Floats) -> Floats:
    """At least 1, so that the time left falls along every street of a route."""
    return np.clip(np.rint(minutes * MS_PER_MIN), 1, NO_WAY)
