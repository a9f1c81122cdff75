"""Requests as a Poisson stream, uniform or around hotspots."""

from typing import NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.demand.landing import Ground
from bimodal.model.demand.requests import Requests, check_count
from bimodal.model.demand.timing import Profile
from bimodal.model.scenario.world_keys import DemandKeys
from bimodal.model.space.projection import corners, inside


class _Hotspots(NamedTuple):
    centres: Floats
    radii_km: Floats
    shares: Floats


def poisson_requests(
    keys: DemandKeys, profile: Profile, ground: Ground, rng: np.random.Generator
) -> Requests:
    expected, region = profile.expected(keys.per_hour), ground.region
    check_count(expected, "Lower demand.per_hour or demand.minutes.")
    count = rng.poisson(expected)
    times = profile.times(count, rng)
    xs, ys, radii_km, origin_shares, dest_shares = np.reshape(keys.hotspots, (-1, 5)).T
    centres = np.column_stack([xs, ys])
    for x, y in centres[~inside(centres, region.bounds)]:
        raise InputError(f"demand.hotspots: ({x:g}, {y:g}) must lie within {list(region.bounds)}.")
    origin, dest = (
        _points(
            count, _Hotspots(region.to_km(centres), radii_km, each), ground, keys.on_streets, rng
        )
        for each in (origin_shares, dest_shares)
    )
    return Requests(times, origin, dest, np.ones(count, np.int64))


def _points(
    count: int, spots: _Hotspots, ground: Ground, on_streets: bool, rng: np.random.Generator
) -> Floats:
    """Uniform points, or normal ones around a hotspot. One that cannot be served is drawn again."""
    box, points, todo = ground.region.bounds_km, np.zeros((count, 2)), np.arange(count)
    spot_of = np.zeros(count, np.int64)  # one past the last for a uniform point
    if len(spots.shares):
        spot_of = np.cumsum(spots.shares).searchsorted(rng.random(count))
    low, high = corners(box)
    for _ in range(2000):
        points[todo] = rng.uniform(low, high, (len(todo), 2))
        if on_streets and ground.kerbs is not None:
            points[todo] = rng.choice(ground.kerbs, len(todo))
        hot = todo[spot_of[todo] < len(spots.shares)]
        points[hot] = rng.normal(spots.centres[spot_of[hot]], spots.radii_km[spot_of[hot], None])
        todo = todo[~(inside(points[todo], box) & ground.reachable(points[todo]))]
        if not len(todo):
            return points
    raise InputError(
        "Too little of the region, or of a hotspot, is near a road. Raise region.snap_km, or "
        "change region.bounds or demand.hotspots."
    )
