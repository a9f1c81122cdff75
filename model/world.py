"""Everything that a scenario describes, read and ready: space, zones, transit and requests."""

import datetime as dt
import functools
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from bimodal.agents.support.arrays import EPS, Floats
from bimodal.agents.support.pace import Pace
from bimodal.agents.support.space import Zones
from bimodal.agents.support.transit import TransitNetwork
from bimodal.model.cautions import cautions, check_clashes, facts_of
from bimodal.model.demand.building import build_requests
from bimodal.model.demand.landing import Ground
from bimodal.model.demand.needs import with_needs
from bimodal.model.demand.observed import usable_drives
from bimodal.model.demand.requests import Requests
from bimodal.model.demand.timing import Profile
from bimodal.model.inputs import Inputs, read_inputs
from bimodal.model.readers.roads.table import RoadSource
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.conditions import Facts
from bimodal.model.scenario.effects import check_promises
from bimodal.model.scenario.world_keys import PAPER_BOUNDS
from bimodal.model.service.building import Service, build_service, check_feeder, start_points
from bimodal.model.service.shifts import Roster, WrittenShift, build_roster, room_in
from bimodal.model.space.basemap.building import Basemap, build_basemap, empty_basemap
from bimodal.model.space.basemap.land import label_points, land_of
from bimodal.model.space.bends import Bends
from bimodal.model.space.building import build_space, build_zones, within_reach
from bimodal.model.space.plane import Plane
from bimodal.model.space.projection import Box, Projection
from bimodal.model.space.region import Region, settle_region
from bimodal.model.space.roads import Roads
from bimodal.model.space.speeds.building import build_pace, tell_of_speeds, with_speeds
from bimodal.model.space.speeds.fitting import SpeedFit, fit_speeds
from bimodal.model.support.streams import stream
from bimodal.model.transit.building import build_transit, open_stations
from bimodal.model.transit.drawing import DrawnLine, drawn_lines
from bimodal.model.transit.words import TransitWords, words_for
from bimodal.model.zone_facts import ZoneFacts, zone_facts

_UNSEEN_KM = 0.005  # a smaller bend is not drawn
_DRIVING_ON_MIN = 2 * 1440  # speeds follow the hour for this long after the last request


@dataclass(frozen=True)
class World:
    scenario: Scenario  # with what the files decided filled in, so that it repeats the run
    facts: Facts  # what decides which keys apply
    bounds_km: Box
    minutes: float
    start: dt.datetime | None  # minute 0 on the city's clock, where its date is known
    zero: dt.datetime  # the same, or else its time of day on a made-up date
    time_zone: dt.tzinfo | None
    space: Plane | Roads
    zones: Zones
    zone_facts: ZoneFacts
    transit: TransitNetwork | None
    open_stations: list[int]  # those that a vehicle can reach
    requests: Requests
    service: Service
    roster: Roster
    shifts: list[WrittenShift]
    projection: Projection | None
    skipped: dict[str, int]  # rows of the trip file, by reason
    notes: list[str]  # what the user should know was assumed or left out
    columns: dict[str, str]  # what was read for each role, as text, by file
    pace: Pace | None  # where speeds change with the hour
    speed_fit: SpeedFit | None
    road_source: RoadSource = field(default_factory=RoadSource)

    @property
    def starts(self) -> Floats:
        """Where each vehicle starts."""
        return self.roster.starts

    @functools.cached_property
    def bends(self) -> Bends | None:
        """For drawing a way along the streets. The plane has none."""
        return Bends(self.space) if isinstance(self.space, Roads) else None

    @functools.cached_property
    def lines(self) -> list[DrawnLine]:
        """The transit lines, to draw. Their shapes are read only now."""
        if self.transit is None:
            return []
        keys = self.scenario
        return drawn_lines(
            self.transit, keys.transit, self.projection, keys.files.encoding, self.bends
        )

    @functools.cached_property
    def basemap(self) -> Basemap:
        """The water, parks, roads and names of places, to draw. They are read only now."""
        if not isinstance(self.space, Roads):
            return empty_basemap()
        return build_basemap(self.space, self.road_source, self.bounds_km, self.projection)

    @functools.cached_property
    def zone_land(self) -> np.ndarray:
        """Each zone's shape without the sea and other large water. It may be empty."""
        return land_of(self.zones, self.basemap.water)

    @functools.cached_property
    def zone_label_points(self) -> Floats:
        """For each zone, a point on its land with room for a label."""
        return label_points(self.zones, self.zone_land)

    @functools.cached_property
    def words(self) -> TransitWords:
        """Puts a sentence about trains into words about buses, where there are only buses."""
        return words_for(self.scenario.transit, self.transit)

    def streets(self, edges: np.ndarray | slice = slice(None)) -> Floats:
        """The straight pieces of the streets, or of some, to draw, as (n, 2, 2) km."""
        if not isinstance(self.space, Roads):
            return np.zeros((0, 2, 2))
        lines = shapely.simplify(self.space.outlines(edges), _UNSEEN_KM, preserve_topology=False)
        points, line = shapely.get_coordinates(lines, return_index=True)
        return np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]]


def build_world(scenario: Scenario, own_policies: Sequence[str] = ()) -> World:
    """Read a scenario's files, and build each part of its world from that part's own keys.

    `own_policies` are the keys whose policy is given in Python, which the notes allow for.
    """
    inputs = read_inputs(scenario)
    reading, seed, keys = inputs.reading, scenario.seed, scenario.region
    check_clashes(scenario, inputs.minutes)
    region = _region(keys.bounds, inputs)
    facts = facts_of(scenario, inputs, region, own_policies)
    check_promises(facts)
    for caution in cautions(facts, inputs, region):
        reading.note(caution)
    bare, nodes = build_space(keys, inputs.roads, region, scenario.fleet.speed_kmh, reading)
    reachable = functools.partial(within_reach, bare, keys.snap_km)
    ground = Ground(region, reachable, nodes, keys.snap_km)

    fit, start, hours = None, inputs.start_moment, inputs.hours(inputs.minutes - EPS)
    if inputs.observed:
        drives = usable_drives(inputs.observed, ground, start.date() if start else None)
        fit = fit_speeds(bare, drives, keys.speed_by_hour)
    profile = Profile.of(scenario.demand, inputs.minutes, hours)
    requests, skipped = build_requests(
        scenario.demand, inputs.demand, profile, ground, room_in(scenario.fleet), seed, reading
    )
    trains, walk_kmh = inputs.schedule or inputs.lines, scenario.service.walk_speed_kmh
    transit = build_transit(scenario.transit, trains, region, walk_kmh, reading.note)
    stations = open_stations(transit, region, reachable, reading.note) if transit else []
    service = build_service(scenario.service, inputs.service, bare, ground, reading.note)
    sites = np.array([transit.stations[at].xy for at in stations] if transit else [])
    check_feeder(scenario.service, service.areas, sites)
    starts = start_points(scenario.fleet, service, ground, stream(seed, "fleet"))
    roster, shifts = build_roster(
        scenario.fleet, starts, ground, inputs.zero, inputs.minutes, reading.note
    )
    tell_of_speeds(keys, fit, bool(inputs.roads and inputs.roads.at_limits), hours, reading.note)
    zones = build_zones(keys, inputs.areas, region, nodes)
    space = with_speeds(bare, keys, fit)
    pace = build_pace(keys, fit, inputs.hours(inputs.minutes + _DRIVING_ON_MIN))
    settled = {
        "region.bounds": region.bounds,
        "demand.minutes": inputs.minutes,
        "demand.start": inputs.start,
    }
    if inputs.schedule:
        settled["transit.date"] = str(inputs.schedule.date)
    return World(
        scenario=scenario.with_values(settled),
        facts=facts,
        bounds_km=region.bounds_km,
        minutes=inputs.minutes,
        start=start,
        zero=inputs.zero,
        time_zone=inputs.zone,
        space=space,
        zones=zones,
        zone_facts=zone_facts(zones, inputs, region, transit.stations if transit else []),
        transit=transit,
        open_stations=stations,
        requests=with_needs(requests, facts, space, pace),
        service=service,
        roster=roster,
        shifts=shifts,
        projection=region.projection,
        skipped=dict(skipped),
        notes=reading.notes + reading.guesses,
        columns=reading.columns,
        pace=pace,
        speed_fit=fit,
        road_source=inputs.roads.source if inputs.roads else RoadSource(),
    )


def _region(bounds: Box | None, inputs: Inputs) -> Region:
    """The paper's square, unless there are trips, roads, zones alone, or a file in degrees."""
    files_decide = bool(inputs.demand or inputs.roads or (inputs.areas and not inputs.lines))
    files_decide |= any(layer.geographic for layer in inputs.layers)
    bounds = bounds or (None if files_decide else PAPER_BOUNDS)
    return settle_region(bounds, inputs.layers, inputs.reading.note)
