"""What the page draws once for a run: its streets, zones, lines and stations."""

from typing import Any

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.model.readers.city_clock import clock_changes
from bimodal.model.space.roads import Roads
from bimodal.model.world import World
from bimodal.viz.dashboard.samples.packing import Lattice, packed

_MAIN_ROAD = 1.3  # times the usual street's speed


def scenery(world: World, lattice: Lattice) -> dict[str, Any]:
    (areas, stops), keys = world.service, world.scenario
    sites = world.transit.stations if world.transit else []
    return {
        "bounds": world.bounds_km,
        "lattice": [*lattice.corner.tolist(), lattice.km],
        "minutes": world.minutes,
        "start": str(world.zero.time()) if keys.demand.start else None,
        "clockChanges": clock_changes(world.start, world.minutes + 1440) if world.start else [],
        "fleet": keys.fleet.size,
        "shifts": bool(keys.fleet.shifts),
        "streets": [packed(lattice.steps(pieces)) for pieces in _streets(world)],
        "zones": [[_flat(ring) for ring in rings] for rings in world.zones.outlines()],
        "middles": world.zones.middles.round(3).tolist(),
        "lines": [line._asdict() | {"paths": list(map(_flat, line.paths))} for line in world.lines],
        "stations": [
            {
                "name": site.name,
                "x": round(site.x, 3),
                "y": round(site.y, 3),
                "rail": bool(site.rail),
            }
            for site in sites
        ],
        "areas": [_flat(ring) for ring in areas.outlines()] if areas else [],
        "stops": _flat(stops.xy) if stops else [],
    }


def _streets(world: World) -> list[Floats]:
    """The straight pieces of the side streets, and of the main roads."""
    if not isinstance(roads := world.space, Roads):
        return []
    speeds = roads.km / roads.ms
    main = speeds > _MAIN_ROAD * np.median(speeds)
    return [world.streets(~main), world.streets(main)]


def _flat(points: Floats) -> list[float]:
    return points.round(3).ravel().tolist()
