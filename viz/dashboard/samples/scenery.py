"""What the page draws or says once for a run: its ground, zones, lines, stations and notes."""

from typing import Any

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.model.readers.city_clock import clock_changes
from bimodal.model.world import World
from bimodal.viz.dashboard.phrases import about, notes, transit_words
from bimodal.viz.dashboard.samples.packing import Lattice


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
        "onRoads": world.space.on_roads,
        "transit": bool(world.transit),
        "doorToDoor": not keys.service.feeder_only,
        "words": transit_words(world),
        "about": about(world),
        "notes": notes(world),
        "ground": _ground(world, lattice),
        "zones": [lattice.lines(_rings(land)) for land in world.zone_land],
        "middles": world.zone_label_points.round(3).tolist(),
        "lines": [line._asdict() | {"paths": lattice.lines(line.paths)} for line in world.lines],
        "stations": [_named(site) | {"rail": bool(site.rail)} for site in sites],
        "areas": lattice.lines(areas.outlines() if areas else []),
        "stops": stops.xy.round(3).tolist() if stops else [],
    }


def _ground(world: World, lattice: Lattice) -> dict[str, Any]:
    ground = world.basemap
    return {
        "water": lattice.lines(_rings(ground.water)),
        "parks": lattice.lines(_rings(ground.parks)),
        "streams": lattice.lines(ground.streams),
        "roads": [lattice.lines(own) for own in ground.roads],
        "places": [_named(place) | {"rank": place.rank} for place in ground.places],
        "credit": ground.credit,
    }


def _named(site: Any) -> dict[str, Any]:
    return {"name": site.name, "x": round(site.x, 3), "y": round(site.y, 3)}


def _rings(shape: Any) -> list[Floats]:
    """Outlines and holes alike. The page fills what lies within an odd number of them."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    return [np.asarray(shapely.get_coordinates(ring)) for ring in rings]
