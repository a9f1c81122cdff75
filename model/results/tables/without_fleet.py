"""Each trip as it would be without the fleet: driven alone, or by transit and on foot."""

from typing import Any

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.space import places
from bimodal.agents.trips.on_foot import OnFoot
from bimodal.model.assembly import walking_of
from bimodal.model.world import World

_BLOCK = 20_000  # trips whose near stations are held at once


def without_fleet(origins: Floats, dests: Floats, times: Floats, world: World) -> dict[str, Any]:
    """Columns for passengers.csv."""
    space = world.space
    km = np.hypot(*(dests - origins).T)
    if space.on_roads:
        km = np.fromiter(map(space.km_between, places(space, origins), places(space, dests)), float)

    on_foot, minutes, modes = OnFoot(world.transit, walking_of(world.scenario)), -times, []
    for first in range(0, len(times), _BLOCK):
        rows = slice(first, first + _BLOCK)
        trips = list(on_foot.trips(origins[rows], dests[rows], times[rows]))
        minutes[rows] += [trip.arrival_min for trip in trips]
        modes += ["transit" if trip.rides else "walk" for trip in trips]
    return {"direct_km": km, "no_fleet_min": minutes, "no_fleet_mode": modes}
