"""Makes the space and the zones from the region's keys and what was read from its files."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.agents.support.space import Space, Zones
from bimodal.model.readers.roads.table import RoadTable
from bimodal.model.readers.text import Reading
from bimodal.model.scenario.world_keys import RegionKeys
from bimodal.model.space.plane import Plane
from bimodal.model.space.projection import inside
from bimodal.model.space.region import Region
from bimodal.model.space.road_building import build_roads
from bimodal.model.space.roads import Roads
from bimodal.model.space.zones import GridZones, PolygonZones
from bimodal.model.support import limits


def build_space(
    keys: RegionKeys, table: RoadTable | None, region: Region, speed_kmh: float, reading: Reading
) -> tuple[Plane | Roads, Floats | None]:
    """The roads with their kerbs inside the region, or else the plane."""
    if table is None:
        return Plane(speed_kmh), None
    roads = build_roads(table, region.to_km, speed_kmh, str(keys.roads), reading)
    nodes = roads.xy[inside(roads.xy, region.bounds_km) & roads.details.kerbs]
    if not len(nodes):
        raise InputError(f"No road of {keys.roads} is within region.bounds. Check the bounds.")
    return roads, nodes


def within_reach(space: Space, snap_km: float, xy: Floats) -> np.ndarray:
    """Which points are near enough to a place that vehicles can reach."""
    snapped, _ = space.snap(xy)
    return np.hypot(*(snapped - xy).T) <= snap_km


def build_zones(
    keys: RegionKeys,
    areas: Mapping[str, Any],
    region: Region,
    nodes: Floats | None,
) -> Zones:
    if not isinstance(keys.zones, str):
        return GridZones(region.bounds_km, keys.zones, nodes)
    box = shapely.box(*region.bounds)
    areas = {
        name: shapely.transform(area, region.to_km)
        for name, area in areas.items()
        if area.intersects(box) and not area.touches(box)
    }
    if not 0 < len(areas) <= limits.MAX_ZONES:
        raise InputError(
            f"{keys.zones} has {len(areas):,} zones within region.bounds, but there must be 1 to "
            f"{limits.MAX_ZONES:,}. Change the bounds, or merge zones."
        )
    return PolygonZones(areas)
