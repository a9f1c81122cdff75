"""Turns a zone or a place into a point at which a trip can start or end."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.model.space.region import Reachable, Region

_REDRAWS = 5
_WHOLE = 0.98  # a site with this much of its area in the region counts as inside it


@dataclass(frozen=True)
class Ground:
    """Where trips can be served."""

    region: Region
    reachable: Reachable
    kerbs: Floats | None  # on roads: the nodes in the region at which vehicles may stop
    snap_km: float


class Landing:
    """On roads, a site's trips land on its junctions, which keeps them out of rivers and parks.
    On the plane, they land anywhere in the part of it that is in the region.

    Attributes:
        usable: For each site, whether it has anywhere to land.
        share_inside: The share of each site's area that is in the region; 1 for a point.
        centres, spread_km: The mean of those points, and their root mean square distance from it.
    """

    def __init__(self, sites_km: np.ndarray, ground: Ground) -> None:
        self._kerbs, count = ground.kerbs, len(sites_km)
        self._sites = shapely.intersection(sites_km, shapely.box(*ground.region.bounds_km))
        self.usable = ~shapely.is_empty(self._sites)
        self.usable &= shapely.get_dimensions(self._sites) == shapely.get_dimensions(sites_km)
        whole, part = shapely.area(sites_km), shapely.area(self._sites)
        self.share_inside = np.where(part < _WHOLE * whole, part / np.maximum(whole, 1e-300), 1)
        self.centres = np.zeros((count, 2))
        self.centres[self.usable] = shapely.get_coordinates(
            shapely.centroid(self._sites[self.usable])
        )
        self.spread_km = np.sqrt(shapely.area(self._sites) / (2 * np.pi))  # as for a disc
        if self._kerbs is not None:
            self._find_kerbs(self._kerbs, ground.snap_km)

    def draw(self, origins: Ints, dests: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The two ends of each trip between usable sites. If they can differ, they mostly do."""
        starts, ends = self._points(origins, rng), self._points(dests, rng)
        for _ in range(_REDRAWS):
            same = (starts == ends).all(axis=1)
            ends[same] = self._points(dests[same], rng)
        return starts, ends

    def _find_kerbs(self, kerbs: Floats, snap_km: float) -> None:
        site, kerb = shapely.STRtree(shapely.points(kerbs)).query(self._sites, "intersects")
        # A site with no junction of its own uses the nearest, if that is near enough.
        bare = np.setdiff1d(np.flatnonzero(self.usable), site)
        km, nearest = KDTree(kerbs).query(self.centres[bare])
        site, kerb = np.append(site, bare[km <= snap_km]), np.append(kerb, nearest[km <= snap_km])
        order = np.lexsort((kerb, site))
        self._kerb_list = kerb[order]
        self._first = np.searchsorted(site[order], np.arange(len(self._sites) + 1))
        self.usable &= np.diff(self._first) > 0
        points = pd.DataFrame(kerbs[kerb]).groupby(site)
        self.centres[np.unique(site)] = points.mean()
        self.spread_km[np.unique(site)] = np.sqrt(points.var(ddof=0).sum(axis=1))

    def _points(self, which: Ints, rng: np.random.Generator) -> Floats:
        if self._kerbs is not None:
            return self._kerbs[
                self._kerb_list[rng.integers(self._first[which], self._first[which + 1])]
            ]
        points, has_area = self.centres[which], self.spread_km[which] > 0
        points[has_area] = points_inside(self._sites, which[has_area], rng)
        return points


def near_region(sites: np.ndarray, region: Region) -> np.ndarray:
    """The sites in km. Those outside the region are empty, since far ones cannot be projected."""
    within = shapely.intersects(sites, shapely.box(*region.bounds))
    found = np.full(len(sites), shapely.Polygon())
    found[within] = shapely.make_valid(shapely.transform(sites[within], region.to_km))
    return found


def points_inside(areas: Any, which: np.ndarray, rng: np.random.Generator) -> Floats:
    """For each entry of `which`, a point drawn uniformly from that area."""
    draws = rng.random((len(which), 3))
    points = np.zeros((len(which), 2))
    for k, rows in pd.Series(which).groupby(which).indices.items():
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(areas[k]))
        shares = np.cumsum(shapely.area(triangles))
        pick, u, v = draws[rows].T
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
        a, b, c, _ = corners[np.searchsorted(shares, pick * shares[-1])].transpose(1, 0, 2)
        u, v = np.where(u + v > 1, [1 - u, 1 - v], [u, v])
        points[rows] = a + u[:, None] * (b - a) + v[:, None] * (c - a)
    return points
