"""Names for zones, from the districts, stations and streets that the city's residents know."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.space import Zones, xy_of
from bimodal.agents.support.transit import StationSite
from bimodal.model.readers.roads.table import RoadTable
from bimodal.model.space.basemap.building import PlaceName, place_names
from bimodal.model.space.basemap.streets import MAIN_ROAD, MOTORWAY, class_tiers
from bimodal.model.space.projection import corners, inside
from bimodal.model.space.region import Region

_COMPASS = (
    "East",
    "North-east",
    "North",
    "North-west",
    "West",
    "South-west",
    "South",
    "South-east",
)
_BESIDE_KM = 0.75  # a district whose middle is this near to a zone probably reaches into it
_LANDMARK_KM = 3  # a station or district further off says little about a zone
_TOWN_KM = 2  # a town with suburbs this near is more than its own point
_MAIN_ROAD_WEIGHT = 4  # a km of main road is as well known as so many km of side street


class _Offer(NamedTuple):
    zone: int
    label: str


def local_names(
    zones: Zones,
    unnamed: Iterable[int],
    in_use: Iterable[str],
    region: Region,
    roads: RoadTable | None,
    stations: Sequence[StationSite],
) -> dict[int, str]:
    """Distinct names for as many of the unnamed zones as an OpenStreetMap extract can name."""
    wanting, taken = set(unnamed), set(in_use)
    names: dict[int, str] = {}
    if not (wanting and roads and roads.source.extract):
        return names
    for zone, label in _offers(zones, region, roads, stations):
        if zone in wanting and label not in taken:
            names[zone] = label
            taken.add(label)
            wanting.remove(zone)
            if not wanting:
                break
    return names


def landmarks(zones: Zones, region: Region, stations: Sequence[StationSite]) -> list[str]:
    """Each zone by the railway station nearest to its middle; or else by its side of the region."""
    low, high = corners(region.bounds_km)
    rail = [site for site in stations if site.rail]
    xy = xy_of([site.xy for site in rail])
    homes = np.where(inside(xy, region.bounds_km), zones.locate(xy), -1)
    labels = []
    for zone, middle in enumerate(zones.middles):
        km = np.hypot(*(xy - middle).T)
        if (homes == zone).any():
            labels.append(f"Near {rail[int(np.where(homes == zone, km, np.inf).argmin())].name}")
        elif km.min(initial=np.inf) <= _LANDMARK_KM:
            labels.append(f"{_side(middle - xy[km.argmin()])} of {rail[int(km.argmin())].name}")
        else:
            away = (middle - (low + high) / 2) / (high - low)
            labels.append(_side(away) if np.hypot(*away) > 0.12 else "Centre")
    return labels


def _offers(
    zones: Zones, region: Region, roads: RoadTable, stations: Sequence[StationSite]
) -> Iterator[_Offer]:
    """Every name that a zone could have, the best first."""
    places = place_names(roads.source, region.bounds_km, region.projection)
    rail = [PlaceName(site.name, site.x, site.y, 0) for site in stations if site.rail]
    for zone, place in sorted(_within(0, zones, places), key=lambda pair: pair[1].rank):
        yield _Offer(zone, f"{place.name} centre" if _has_suburbs(place, places) else place.name)
    for zone, station in _within(0, zones, rail):
        yield _Offer(zone, f"Near {station.name}")
    nearby = _within(_BESIDE_KM, zones, places)
    for zone, place in sorted(nearby, key=lambda pair: pair[1].rank == 2):  # hamlets last
        yield _beside(zones, zone, place)
    yield from _streets(zones, region, roads)
    for zone, place in _within(_LANDMARK_KM, zones, places + rail):
        yield _beside(zones, zone, place)


def _within(km: float, zones: Zones, places: Sequence[PlaceName]) -> list[tuple[int, PlaceName]]:
    """Each zone with each place in it or so near to it, those nearest to a zone's middle first."""
    xy = xy_of([(place.x, place.y) for place in places])
    zone, place = shapely.STRtree(shapely.points(xy)).query(zones.shapes(), "dwithin", km)
    order = np.lexsort((place, np.hypot(*(zones.middles[zone] - xy[place]).T)))
    return [(int(zone[k]), places[place[k]]) for k in order]


def _has_suburbs(place: PlaceName, places: Sequence[PlaceName]) -> bool:
    return place.rank == 0 and any(
        other.rank == 1 and math.hypot(other.x - place.x, other.y - place.y) < _TOWN_KM
        for other in places
    )


def _beside(zones: Zones, zone: int, place: PlaceName) -> _Offer:
    return _Offer(zone, f"{_side(zones.middles[zone] - (place.x, place.y))} of {place.name}")


def _streets(zones: Zones, region: Region, roads: RoadTable) -> Iterator[_Offer]:
    """Each zone's streets, the longest first. A motorway passes by, and so names no place."""
    if roads.names is None:
        return
    tiers = class_tiers(roads.source.class_names)[roads.classes]
    xy = region.to_km(roads.points)
    homes = np.where(inside(xy, region.bounds_km), zones.locate(xy), -1)
    streets = pd.DataFrame(
        {
            "zone": homes[roads.edges[:, 0]],
            "name": roads.names,
            "km": roads.km * np.where(tiers == MAIN_ROAD, _MAIN_ROAD_WEIGHT, 1),
        }
    )[(tiers != MOTORWAY) & (roads.names != "")]
    lengths = streets.groupby(["zone", "name"]).km.sum()
    for zone, name in lengths.sort_values(ascending=False, kind="stable").index:
        yield _Offer(zone, f"Around {name}")


def _side(way: Floats) -> str:
    return _COMPASS[round(math.atan2(way[1], way[0]) / (math.pi / 4)) % 8]
