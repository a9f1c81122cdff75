"""Everything that a scenario describes, read and ready: space, zones, transit and requests."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bimodal.agents.world import Floats, Space, Transit, Zones
from bimodal.model.demand import Requests, poisson_requests
from bimodal.model.lines import paper_lines
from bimodal.model.plane import Plane
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.world_keys import PAPER_BOUNDS, PAPER_MINUTES
from bimodal.model.streams import stream
from bimodal.model.zones import GridZones


@dataclass(frozen=True)
class World:
    scenario: Scenario  # with what the files decided filled in, so that it repeats the run
    bounds_km: tuple[float, float, float, float]
    minutes: float
    space: Space
    zones: Zones
    transit: Transit | None
    open_stations: list[int]  # those that a vehicle can reach
    requests: Requests
    starts: Floats  # where each vehicle starts
    projection: Any = None  # for a city in lon/lat: to_km(lonlat) and to_lonlat(xy), on (n, 2)
    skipped: dict[str, int] = field(default_factory=dict)  # rows of the trip file, by reason
    notes: list[str] = field(default_factory=list)  # what the user should know was assumed

    def streets(self) -> Floats:
        """The street segments to draw, as (n, 2, 2) km."""
        return np.zeros((0, 2, 2))


def build_world(scenario: Scenario) -> World:
    bounds = scenario.region.bounds or PAPER_BOUNDS
    minutes = PAPER_MINUTES if scenario.demand.minutes is None else scenario.demand.minutes
    keys, fleet = scenario.transit, scenario.fleet
    transit = paper_lines(keys.speed_kmh, keys.headway_min) if keys.enabled else None
    if fleet.start == "random":
        starts = stream(scenario.seed, "fleet").uniform(bounds[:2], bounds[2:], (fleet.size, 2))
    else:
        starts = np.tile(np.add(bounds[:2], bounds[2:]) / 2, (fleet.size, 1))
    assert not isinstance(scenario.region.zones, str)
    return World(
        scenario=scenario.with_values({"region.bounds": bounds, "demand.minutes": minutes}),
        bounds_km=bounds,
        minutes=minutes,
        space=Plane(fleet.speed_kmh),
        zones=GridZones(bounds, scenario.region.zones),
        transit=transit,
        open_stations=list(range(len(transit.stations))) if transit else [],
        requests=poisson_requests(
            scenario.demand.per_hour, minutes, bounds, stream(scenario.seed, "demand")
        ),
        starts=starts,
    )
