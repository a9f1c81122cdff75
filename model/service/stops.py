"""The fixed stops at which vehicles meet their passengers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.agents.support.space import Space
from bimodal.agents.trips.territory import STATION_MARGIN_KM
from bimodal.model.demand.landing import Ground
from bimodal.model.readers.stops import StopTable
from bimodal.model.service.areas import ServiceAreas
from bimodal.model.space.projection import corners, inside
from bimodal.model.support import limits


class Stops(NamedTuple):
    names: list[str]
    xy: Floats  # where vehicles can stop


def build_stops(
    given: StopTable | float,
    areas: ServiceAreas | None,
    space: Space,
    ground: Ground,
    note: Callable[[str], None],
) -> Stops:
    """From points, or as a grid of some spacing. A stop with no name has its number."""
    region = ground.region
    if isinstance(given, StopTable):
        rows = np.flatnonzero(inside(given.points, region.bounds))
        xy, margin_km = region.to_km(given.points[rows]), STATION_MARGIN_KM
    else:
        xy = _grid(areas.whole.bounds if areas else region.bounds_km, given)
        rows, margin_km = np.arange(len(xy)), 0.0
    snapped, _ = space.snap(xy)
    kept = ground.reachable(xy) & (areas.locate(snapped, margin_km) >= 0 if areas else True)
    # Stops that come to the same junction are one.
    first = np.sort(np.unique(snapped[kept], axis=0, return_index=True)[1])
    rows, snapped = rows[kept][first].tolist(), snapped[kept][first]
    if not rows:
        raise InputError(
            f"No stop of service.stops is within the region {list(region.bounds)} and the service "
            "area, and near a road. Check their units, or for a grid choose a smaller spacing."
        )
    if not isinstance(given, StopTable):
        return Stops([str(k + 1) for k in range(len(rows))], snapped)
    if lost := len(given.names) - len(rows):
        note(
            f"{lost:,} of the {len(given.names):,} stops of service.stops are left out: they are "
            "outside the region or the service area, off the roads, or at another's place."
        )
    return Stops([given.names[row] or str(row + 1) for row in rows], snapped)


def _grid(box: tuple[float, float, float, float], spacing_km: float) -> Floats:
    low, high = corners(box)
    counts = np.maximum(np.ceil((high - low) / spacing_km - 1e-9), 1).astype(int)
    if counts.prod() > limits.MAX_STOPS:
        raise InputError(
            f"service.stops is {spacing_km:g} km, which makes over {limits.MAX_STOPS:,} stops. "
            "Choose a wider spacing, or a smaller service.area."
        )
    xs, ys = (
        middle + spacing_km * (np.arange(count) - (count - 1) / 2)
        for middle, count in zip((low + high) / 2, counts, strict=True)
    )
    return np.array([(x, y) for y in ys for x in xs])
