"""The bends of streets. The model drives from junction to junction, but a map should not."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.model.space.roads import Roads

_UNSEEN_KM = 0.008


class Bends:
    def __init__(self, roads: Roads) -> None:
        self.roads, self._xy, self._shapes = roads, roads.xy, street_shapes(roads)
        self._edge_keys = self._key(roads.edges)  # in order, since the edges are
        self._junctions = KDTree(roads.xy)

    def on_streets(self, xy: Floats, streets: Ints) -> Floats:
        """Moves each point from the straight line between its two junctions onto their street."""
        edges, known = self._edges(streets)
        start, end = self._xy[streets[known, 0]], self._xy[streets[known, 1]]
        share = np.hypot(*(xy[known] - start).T) / np.maximum(np.hypot(*(end - start).T), 1e-9)
        points = shapely.line_interpolate_point(self._shapes[edges[known]], share, normalized=True)
        moved = xy.copy()
        moved[known] = shapely.get_coordinates(points)
        return moved

    def along(self, junctions: Floats) -> Floats:
        """The way through some junctions, one after another, with no more points than show."""
        if len(junctions) < 2:
            return junctions
        nodes = self._junctions.query(junctions)[1]
        edges, known = self._edges(np.column_stack([nodes[:-1], nodes[1:]]))
        straight = shapely.linestrings(np.stack([junctions[:-1], junctions[1:]], axis=1))
        points = shapely.get_coordinates(np.where(known, self._shapes[edges], straight))
        line = shapely.simplify(shapely.linestrings(points), _UNSEEN_KM, preserve_topology=False)
        return shapely.get_coordinates(line)

    def _edges(self, streets: Ints) -> tuple[Ints, np.ndarray]:
        """The edge between each pair of nodes, and whether there is one."""
        keys = self._key(streets)
        edges = self._edge_keys.searchsorted(keys).clip(max=len(self._edge_keys) - 1)
        return edges, self._edge_keys[edges] == keys

    def _key(self, streets: Ints) -> Ints:
        return streets[:, 0].astype(np.int64) * len(self._xy) + streets[:, 1]


def street_shapes(roads: Roads) -> np.ndarray:
    """A LineString for each edge, with its bends, in the direction of driving."""
    straight, shapes = shapely.linestrings(roads.xy[roads.edges]), roads.details.shapes
    shapes = np.where(shapely.is_missing(shapes), straight, shapes)
    first, starts = shapely.get_point(shapes, 0), shapely.get_point(straight, 0)
    backwards = shapely.distance(first, starts) > shapely.distance(
        shapely.get_point(shapes, -1), starts
    )
    return np.where(backwards, shapely.reverse(shapes), shapes)
