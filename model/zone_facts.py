"""What is known of each zone beyond its shape: what to call it, and how many live there."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.space import Zones, xy_of
from bimodal.agents.support.transit import StationSite
from bimodal.model.demand.landing import near_region
from bimodal.model.inputs import Inputs
from bimodal.model.readers.demand.places import Places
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


_LANDMARK_KM = 3  # a station further off says little about a zone


class ZoneFacts(NamedTuple):
    labels: list[str]  # what people call it
    codes: list[str]  # its id in other tables
    residents: Floats  # NaN where they are not known


def zone_facts(
    zones: Zones, inputs: Inputs, region: Region, stations: Sequence[StationSite]
) -> ZoneFacts:
    about, names = inputs.about_areas, zones.names
    made_up = _landmarks(zones, region, stations)
    labels = [
        about.labels.get(name) or (made_up[k] if name.isdigit() else name)
        for k, name in enumerate(names)
    ]
    repeats = Counter(labels)
    labels = [f"{a} ({b})" if repeats[a] > 1 else a for a, b in zip(labels, names, strict=True)]

    residents = np.array([about.residents.get(name, math.nan) for name in names])
    if not about.residents and isinstance(inputs.demand, Places):
        sites = near_region(inputs.demand.sites, region)
        kept = ~shapely.is_empty(sites)
        homes = zones.locate(shapely.get_coordinates(shapely.centroid(sites[kept])))
        residents = np.bincount(homes, inputs.demand.residents[kept], len(names)).astype(float)
    return ZoneFacts(labels, [about.codes.get(name, name) for name in names], residents)


def _landmarks(zones: Zones, region: Region, stations: Sequence[StationSite]) -> list[str]:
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


def _side(way: Floats) -> str:
    return _COMPASS[round(math.atan2(way[1], way[0]) / (math.pi / 4)) % 8]
