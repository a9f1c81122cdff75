"""What is known of each zone beyond its shape: what to call it, and how many live there."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.space import Zones
from bimodal.agents.support.transit import StationSite
from bimodal.model.demand.landing import near_region
from bimodal.model.inputs import Inputs
from bimodal.model.readers.demand.places import Places
from bimodal.model.space.region import Region
from bimodal.model.zone_names import landmarks, local_names


class ZoneFacts(NamedTuple):
    labels: list[str]  # what people call it
    codes: list[str]  # its id in other tables
    residents: Floats  # NaN where they are not known


def zone_facts(
    zones: Zones, inputs: Inputs, region: Region, stations: Sequence[StationSite]
) -> ZoneFacts:
    about, names = inputs.about_areas, zones.names
    own = [about.labels.get(name) or ("" if name.isdigit() else name) for name in names]
    unnamed = [zone for zone, label in enumerate(own) if not label]
    local = local_names(zones, unnamed, own, region, inputs.roads, stations)
    last_resort = landmarks(zones, region, stations)
    labels = [label or local.get(zone) or last_resort[zone] for zone, label in enumerate(own)]
    repeats = Counter(labels)
    labels = [f"{a} ({b})" if repeats[a] > 1 else a for a, b in zip(labels, names, strict=True)]

    residents = np.array([about.residents.get(name, math.nan) for name in names])
    if not about.residents and isinstance(inputs.demand, Places):
        sites = near_region(inputs.demand.sites, region)
        kept = ~shapely.is_empty(sites)
        homes = zones.locate(shapely.get_coordinates(shapely.centroid(sites[kept])))
        residents = np.bincount(homes, inputs.demand.residents[kept], len(names)).astype(float)
    return ZoneFacts(labels, [about.codes.get(name, name) for name in names], residents)
