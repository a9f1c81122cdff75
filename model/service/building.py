"""Places the service in the region, from its keys and what was read from their files."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.agents.support.space import Space
from bimodal.agents.trips.territory import STATION_MARGIN_KM
from bimodal.model.demand.landing import Ground, points_inside
from bimodal.model.readers.stops import StopTable
from bimodal.model.scenario.policy_keys import FleetKeys
from bimodal.model.scenario.service_keys import ServiceKeys
from bimodal.model.service.areas import ServiceAreas, build_areas
from bimodal.model.service.stops import Stops, build_stops
from bimodal.model.space.projection import corners


class ServiceFiles(NamedTuple):
    polygons: Sequence[Any] = ()
    stops: StopTable | None = None


class Service(NamedTuple):
    areas: ServiceAreas | None
    stops: Stops | None


def build_service(
    keys: ServiceKeys,
    files: ServiceFiles,
    space: Space,
    ground: Ground,
    note: Callable[[str], None],
) -> Service:
    areas = None
    if keys.area:
        polygons = (
            files.polygons if isinstance(keys.area, str) else shapely.box(*np.transpose(keys.area))
        )
        areas, outside = build_areas(polygons, ground.region)
        if outside:
            note(f"{outside:,} polygons of service.area lie outside the region, and are left out.")
    stops: StopTable | float | None = keys.stops if isinstance(keys.stops, float) else files.stops
    if isinstance(keys.stops, tuple):
        stops = StopTable(
            [""] * len(keys.stops), np.array(keys.stops), bool(ground.region.projection)
        )
    return Service(areas, build_stops(stops, areas, space, ground, note) if stops else None)


def check_feeder(keys: ServiceKeys, areas: ServiceAreas | None, stations: Floats) -> None:
    """`stations` are those that vehicles can reach."""
    if not keys.feeder_only:
        return
    if not len(stations):
        raise InputError(
            "service.feeder_only is true, but there is no transit to feed. Set transit.gtfs or "
            "transit.lines, with transit.enabled; or set service.feeder_only = false."
        )
    if areas and (areas.locate(stations, STATION_MARGIN_KM) < 0).all():
        raise InputError(
            "service.feeder_only is true, but no transit stop lies in service.area or within "
            f"{STATION_MARGIN_KM:g} km of it. Widen the area to take one in."
        )


def start_points(
    keys: FleetKeys, service: Service, ground: Ground, rng: np.random.Generator
) -> Floats:
    """Where each vehicle starts, unless its shift has a depot."""
    (areas, stops), spots = service, ground.kerbs
    low, high = corners(areas.whole.bounds if areas else ground.region.bounds_km)
    if stops:
        spots = stops.xy
    elif areas and spots is not None:
        spots = spots[areas.locate(spots) >= 0]
        if not len(spots):
            raise InputError("service.area holds no junction of region.roads. Widen it.")
    if keys.start == "depot":
        middle = np.array([(low + high) / 2])
        if spots is not None and (stops or areas):
            middle = spots[KDTree(spots).query(middle)[1]]
        elif areas:
            middle = areas.nearest(middle)
        return np.tile(middle, (keys.size, 1))
    if spots is not None:
        return rng.choice(spots, keys.size)
    if areas:
        return points_inside([areas.whole], np.zeros(keys.size, np.int64), rng)
    return rng.uniform(low, high, (keys.size, 2))
