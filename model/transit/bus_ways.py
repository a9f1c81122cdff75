"""The way that a bus takes, for a feed that gives only its stops."""

import itertools
import math

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.space import places
from bimodal.model.space.bends import Bends

LONGEST_STRAIGHT_KM = 1.5  # a longer hop off the roads would be a line across the fields
_ON_ROAD_KM = 0.15
_MOST_DETOUR = 2.5  # with more, the bus has a lane or a turn of its own that vans do not


def along_streets(outlines: list[Floats], bends: Bends) -> list[Floats]:
    """By the quickest streets from stop to stop. A line breaks off where it leaves the map."""
    paths = []
    for stops in outlines:
        hops = [_hop(start, end, bends) for start, end in itertools.pairwise(stops)]
        for is_drawn, own in itertools.groupby(hops, lambda hop: len(hop) > 0):
            if is_drawn:
                paths.append(np.vstack(list(own)))
    return paths


def _hop(start: Floats, end: Floats, bends: Bends) -> Floats:
    straight, straight_km = np.array([start, end]), math.dist(start, end)
    kerbs = places(bends.roads, straight)
    if max(map(math.dist, straight, (kerb.xy for kerb in kerbs))) < _ON_ROAD_KM:
        route = bends.roads.route(*kerbs)
        if route.km[-1] <= _MOST_DETOUR * straight_km + _ON_ROAD_KM and len(route.xy) > 1:
            return bends.along(route.xy)
    return straight if straight_km <= LONGEST_STRAIGHT_KM else straight[:0]
