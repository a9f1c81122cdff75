"""Makes lines and areas out of OpenStreetMap's ways, which an extract's edge may have cut."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from bimodal.agents.support.arrays import Floats
from bimodal.model.readers.roads.osm_scenery import Outline

ToKm = Callable[[Floats], Floats]
_SMALL_GAP_KM = 0.2  # loose ends as near as this are joined


def whole_ring(outline: Outline, to_km: ToKm) -> Any:
    """The polygon of an outline that is one sound ring, as most are; otherwise None."""
    ring = outline.outer[0]
    alone = len(outline.outer) == 1 and not outline.inner
    if alone and len(ring) > 3 and np.isfinite(ring).all() and (ring[0] == ring[-1]).all():
        polygon = shapely.polygons(to_km(ring))
        return polygon if polygon.is_valid else None
    return None


def lines_of(ways: Iterable[Floats], to_km: ToKm) -> np.ndarray:
    """The ways as LineStrings in km, each cut where the file lacks a node."""
    lines = []
    for points in ways:
        for run in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))):
            if len(known := run[~np.isnan(run[:, 0])]) > 1:
                lines.append(shapely.linestrings(known))
    in_km = shapely.transform(np.array(lines, object), to_km)
    return in_km[shapely.length(in_km) > 0]


def chained(lines: np.ndarray) -> np.ndarray:
    """Lines that meet end to end, as one."""
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))


def mended(lines: np.ndarray) -> np.ndarray:
    """Chained, and also across small gaps."""
    chains = chained(lines)
    ends = loose_ends(chains)
    if not len(ends):
        return chains
    pairs = KDTree(ends).query_pairs(_SMALL_GAP_KM)
    joined: set[int] = set()
    bridges = []
    for a, b in sorted(pairs, key=lambda pair: np.hypot(*(ends[pair[0]] - ends[pair[1]]))):
        if not joined & {a, b}:
            joined |= {a, b}
            bridges.append(shapely.linestrings(ends[[a, b]]))
    return chained(np.array([*chains, *bridges], object))


def loose_ends(lines: np.ndarray) -> Floats:
    """The ends that meet no other."""
    ends = shapely.get_coordinates(shapely.get_point(lines[:, None], [0, -1]))
    points, counts = np.unique(ends, axis=0, return_counts=True)
    return points[counts == 1]


def enclosed(lines: np.ndarray) -> Any:
    """The area within those lines that make rings."""
    return shapely.union_all(faces(lines))


def faces(lines: Iterable[Any]) -> np.ndarray:
    """The polygons into which lines cut the plane."""
    cut_at_crossings = shapely.get_parts(shapely.union_all(list(lines)))
    return shapely.get_parts(shapely.polygonize(cut_at_crossings))


def polygons_in(shape: Any) -> np.ndarray:
    """Without the stray lines and points that cutting can leave."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return parts[shapely.area(parts) > 0]
