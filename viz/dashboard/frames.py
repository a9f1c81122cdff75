"""What the page needs to draw a run: once for its map, and then for each moment."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from bimodal.agents.passenger import State
from bimodal.agents.support.arrays import Floats
from bimodal.model import BimodalModel
from bimodal.model.readers.city_clock import clock_changes
from bimodal.model.space.projection import inside
from bimodal.viz.dashboard.watched_run import IDLE, OFF_DUTY, RELOCATING, WatchedRun

MOST_ROUTES = 120  # more would hide the map
_PEOPLE = {State.WAITING: 0, State.ON_TRAIN: 1, State.WALKING: 2, State.ON_PLATFORM: 3}


def scenery(run: WatchedRun) -> dict[str, Any]:
    world = run.model.world
    transit, (areas, stops) = world.transit, world.service
    return {
        "bounds": world.bounds_km,
        "minutes": world.minutes,
        "start": str(world.start.time()) if world.start else world.scenario.demand.start,
        "clockChanges": clock_changes(world.start, world.minutes + 1440) if world.start else [],
        "fleet": run.model.fleet.size,
        "streets": _flat(world.streets()),
        "zones": [[_flat(ring) for ring in rings] for rings in world.zones.outlines()],
        "middles": world.zones.middles.tolist(),
        "lines": [_flat(points) for _, points in transit.outlines()] if transit else [],
        "areas": [_flat(ring) for ring in areas.outlines()] if areas else [],
        "stops": _flat(stops.xy) if stops else [],
        "stations": [site._asdict() for site in transit.stations] if transit else [],
    }


def frame(run: WatchedRun, view: Sequence[float] | None) -> tuple[dict[str, Any], list[bytes]]:
    """Numbers for the charts; and vehicles, people and routes as rows of 32-bit floats."""
    model = run.model
    xy, states = model.fleet.motion.positions(model.now_min), run.vehicle_states()
    people = [
        (*passenger.position(()), _PEOPLE[passenger.state], number)
        for number, passenger in model.passengers.items()
        if passenger.state in _PEOPLE
    ]
    routed = (states != IDLE) & (states != OFF_DUTY)
    if view is not None and routed.sum() > MOST_ROUTES:
        west, south, east, north = view
        routed &= inside(xy, (west, south, east, north))
    routes = []  # each is its vehicle's state, its number of points, and the points
    for vehicle in np.flatnonzero(routed)[:MOST_ROUTES].tolist():
        points = route_of(model, vehicle, xy[vehicle], states[vehicle] == RELOCATING)
        routes += [states[vehicle], len(points) // 2, *points]

    epoch, zones = model.relocation_manager.last_epoch, model.world.zones
    idle = np.bincount(zones.locate(xy[states <= RELOCATING]), minlength=len(zones.names))
    queues = {
        station.number: len(station.platform) for station in model.stations if station.platform
    }
    for passenger in model.passengers.values():
        if passenger.state is State.WAITING and passenger.rides and passenger.past_entry:
            exit = passenger.rides[-1].stations[-1]
            queues[exit] = queues.get(exit, 0) + 1
    numbers = {
        "metrics": run.metrics(),
        "queue": model.record.zone_queues,
        "rate": epoch.arrivals_per_hour.tolist() if epoch else [0] * len(idle),
        "idle": idle.tolist(),
        "stationQueues": list(queues.items()),
        "routesCut": bool(routed.sum() > MOST_ROUTES),
    }
    tables = (np.column_stack([xy, states, model.fleet.loads]), people, routes)
    return numbers, [np.asarray(table, np.float32).tobytes() for table in tables]


def route_of(model: BimodalModel, vehicle: int, at: Floats, arrow: bool = False) -> list[float]:
    """The x and y of the points that a vehicle plans to pass; for an arrow, only its two ends."""
    ahead, space = model.fleet.motion.ahead(vehicle, model.now_min), model.world.space
    points = [*at.tolist(), *(ahead[-1:] if arrow else ahead).ravel().tolist()]
    for a, b in itertools.pairwise([] if arrow else model.fleet.tour(vehicle)[:12]):
        if space.on_roads:
            points += space.route(a.place, b.place).xy[1:].ravel().tolist()
        else:
            points += b.place.xy
    return points


def _flat(points: Floats) -> list[float]:
    return points.round(3).ravel().tolist()
