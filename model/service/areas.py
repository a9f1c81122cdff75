"""The areas in which vehicles serve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.demand.landing import near_region
from bimodal.model.readers.areas.features import single_parts
from bimodal.model.space.region import Region

_TOUCHING_KM = 0.02  # neighbouring polygons are seldom drawn to meet exactly
_ON_THE_EDGE_KM = 1e-6


class ServiceAreas:
    """Polygons that touch or overlap are one area."""

    def __init__(self, polygons_km: np.ndarray) -> None:
        pairs = shapely.STRtree(polygons_km).query(polygons_km, "dwithin", _TOUCHING_KM)
        count, area_of = connected_components(coo_matrix((np.ones(pairs.shape[1]), tuple(pairs))))
        self.shapes = np.array([shapely.union_all(polygons_km[area_of == k]) for k in range(count)])
        self.whole = shapely.union_all(self.shapes)
        self._tree = shapely.STRtree(self.shapes)

    def locate(self, xy: Floats, within_km: float = 0) -> Ints:
        point, area = self._tree.query_nearest(
            shapely.points(xy), within_km + _ON_THE_EDGE_KM, all_matches=False
        )
        areas = np.full(len(xy), -1)
        areas[point] = area
        return areas

    def nearest(self, xy: Floats) -> Floats:
        return shapely.get_coordinates(shapely.shortest_line(self.whole, shapely.points(xy)))[::2]

    def outlines(self) -> list[Floats]:
        rings = shapely.get_rings(shapely.get_parts(self.whole))
        return [shapely.get_coordinates(ring) for ring in rings]


def build_areas(given: Sequence[Any], region: Region) -> tuple[ServiceAreas, int]:
    """From polygons in the city's own units; and how many of them lie outside the region."""
    # Only touching makes polygons one area, however the file groups them into features.
    parts, _ = single_parts(np.array(given))
    within = shapely.intersection(parts[shapely.area(parts) > 0], shapely.box(*region.bounds))
    kept = shapely.area(within) > 0
    if not kept.any():
        units = "degrees" if region.projection else "km"
        raise InputError(
            f"service.area lies outside the region, which is {list(region.bounds)} in {units}. "
            "Give it in the same units, or change region.bounds."
        )
    # A straight edge in degrees is a curve in km.
    fine = shapely.segmentize(within[kept], 0.002) if region.projection else within[kept]
    return ServiceAreas(near_region(fine, region)), int((~kept).sum())
