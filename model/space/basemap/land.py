"""The part of each zone that is dry, so that maps do not shade the sea."""

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.space import Zones
from bimodal.model.space.basemap.shapes import polygons_in

_LARGE_WATER_KM2 = 0.1  # a pond is simply drawn over its zone
_ROOMY = 0.6  # of the most room that any point of the land has around it


def land_of(zones: Zones, water: shapely.MultiPolygon) -> np.ndarray:
    """Each is a Polygon or a MultiPolygon, and may be empty."""
    parts, land = shapely.get_parts(water), zones.shapes().copy()
    large = shapely.MultiPolygon(list(parts[shapely.area(parts) >= _LARGE_WATER_KM2]))
    for zone in np.flatnonzero(shapely.intersects(land, large)):
        land[zone] = shapely.MultiPolygon(list(polygons_in(land[zone].difference(large))))
    return land


def label_points(zones: Zones, land: np.ndarray) -> Floats:
    """A zone's middle, unless that is in the water or near it, and the zone has better land."""
    points = zones.middles.copy()
    is_cut = ~shapely.is_empty(land) & (shapely.area(land) < shapely.area(zones.shapes()))
    for zone in np.flatnonzero(is_cut):
        radius = shapely.maximum_inscribed_circle(land[zone])  # a line from its centre
        middle = shapely.Point(points[zone])
        room_km = land[zone].boundary.distance(middle) if land[zone].contains(middle) else 0
        if room_km < _ROOMY * radius.length:
            points[zone] = radius.coords[0]
    return points
