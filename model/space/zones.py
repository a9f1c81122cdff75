"""Zones for relocation: the cells of a grid, or polygons."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.model.space.projection import Box, corners


class GridZones:
    """Equal cells, numbered row by row from the south-west.

    If `occupied` is given, only the cells that hold one of its points are zones.
    """

    def __init__(self, bounds: Box, shape: tuple[int, int], occupied: Floats | None = None) -> None:
        self._corner, far_corner = corners(bounds)
        self._shape = np.array(shape)
        self._cell = (far_corner - self._corner) / self._shape
        cells = np.array([(column, row) for row in range(shape[1]) for column in range(shape[0])])
        middles = self._corner + (cells + 0.5) * self._cell
        kept = np.arange(len(cells)) if occupied is None else np.unique(self._cell_of(occupied))
        self.names: Sequence[str] = [str(number) for number in range(len(kept))]
        self.middles = middles[kept]
        self._zone_of_cell = KDTree(self.middles).query(middles)[1].astype(np.int64)

    def locate(self, xy: Floats) -> Ints:
        return self._zone_of_cell[self._cell_of(xy)]

    def outlines(self) -> list[list[Floats]]:
        ring = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * self._cell / 2
        return [[middle + ring] for middle in self.middles]

    def shapes(self) -> np.ndarray:
        return np.asarray(shapely.polygons([rings[0] for rings in self.outlines()]))

    def _cell_of(self, xy: Floats) -> Ints:
        cells = np.clip((xy - self._corner) // self._cell, 0, self._shape - 1).astype(np.int64)
        return cells[:, 1] * self._shape[0] + cells[:, 0]


class PolygonZones:
    def __init__(self, areas: Mapping[str, Any]) -> None:
        self.names: Sequence[str] = list(areas)
        self._areas = np.array(list(areas.values()), dtype=object)
        shapely.prepare(self._areas)
        self._tree = shapely.STRtree(self._areas)
        centres = shapely.centroid(self._areas)
        within = shapely.contains(self._areas, centres)
        self.middles = shapely.get_coordinates(
            np.where(within, centres, shapely.point_on_surface(self._areas))
        )

    def locate(self, xy: Floats) -> Ints:
        points, zones = shapely.points(xy), np.full(len(xy), len(self.names))
        point, area = self._tree.query(points)
        hits = shapely.intersects(self._areas[area], points[point])
        np.minimum.at(zones, point[hits], area[hits])
        outside = zones == len(self.names)
        zones[outside] = self._tree.nearest(points[outside])
        return zones

    def shapes(self) -> np.ndarray:
        return np.asarray(shapely.buffer(self._areas, 0))  # without any stray lines

    def outlines(self) -> list[list[Floats]]:
        return [
            [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(area))]
            for area in shapely.simplify(self._areas, 0.01)
        ]
